"""AR(1)-GARCH(1,1) by Gaussian quasi-likelihood."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from riskmodels.conventions import FloatArray
from riskmodels.volatility._autoregression import (
    SECOND_TRY,
    SHORTEST_WINDOW,
    mean_path,
    point_from_arch,
    refuse_collapse,
)
from riskmodels.volatility._garch_search import search
from riskmodels.volatility._recursion import gaussian_log_likelihood, variance_path
from riskmodels.volatility._window import checked_returns, checked_window
from riskmodels.volatility.base import FilterFit, FilterPath, VolatilityFilter


@dataclass(frozen=True)
class Garch(VolatilityFilter):
    """AR(1)-GARCH(1,1), fitted by Gaussian quasi-likelihood to 50 returns or more.

        mu[t] = const + ar * returns[t - 1]
        sigma[t]**2 = omega + alpha * (returns[t - 1] - mu[t - 1])**2 + beta * sigma[t - 1]**2

    The constraints are those of `arch`: omega > 0, alpha >= 0, beta >= 0, alpha + beta <= 1.
    The first return serves only as a lag. The sixth parameter, `start_variance`, is the variance
    of the window and starts the recursion as `backcast` does in `arch`.
    With `autoregressive=False`, `ar` is zero and every return is fitted.

    If the search does not converge, `arch` has a second try and the status says so. A window
    that ends in so many unchanged prices that the fitted volatility collapses raises `FitError`.
    """

    autoregressive: bool = True

    def fit(self, returns: FloatArray, ranges: FloatArray | None = None) -> FilterFit:
        window, mean, variance = checked_window(returns, SHORTEST_WINDOW)
        lags, sd = int(self.autoregressive), math.sqrt(variance)
        point, objective, converged = search(window, mean, sd, lags)
        if converged:
            units = (len(window) - lags) * math.log(math.tau * variance)
            fit = FilterFit(_in_return_units(point, mean, variance), -0.5 * (objective + units))
        else:
            fit = self._second_try(window, mean, variance)
        refuse_collapse(self, fit.parameters, window)
        return fit

    def run(
        self, parameters: Mapping[str, float], returns: FloatArray, ranges: FloatArray | None = None
    ) -> FilterPath:
        returns = checked_returns(returns)
        lags = int(self.autoregressive)
        mu = mean_path(parameters, returns, lags)
        variance = variance_path(
            (returns - mu[:-1])[lags:],
            parameters["omega"],
            parameters["alpha"],
            parameters["beta"],
            parameters["start_variance"],
        )
        sigma = np.full_like(mu, np.nan)
        sigma[lags:] = np.sqrt(variance)
        return FilterPath(mu, sigma)

    def _second_try(self, window: FloatArray, mean: float, variance: float) -> FilterFit:
        from arch.univariate import GARCH

        lags = int(self.autoregressive)
        scaled = (window - mean) / math.sqrt(variance)
        parameters = _in_return_units(
            point_from_arch(scaled, lags, GARCH(), "GARCH"), mean, variance
        )
        path = self.run(parameters, window)
        shocks, sigma = window[lags:] - path.mu[lags:-1], path.sigma[lags:-1]
        return FilterFit(parameters, gaussian_log_likelihood(shocks, sigma**2), SECOND_TRY)


def _in_return_units(point: FloatArray, mean: float, variance: float) -> dict[str, float]:
    const, ar, omega, alpha, beta = point.tolist()
    # A step that ends on a boundary may overshoot it by a rounding error.
    alpha = min(max(alpha, 0.0), 1.0)
    beta = min(max(beta, 0.0), 1.0 - alpha)
    return {
        "const": const * math.sqrt(variance) + (1.0 - ar) * mean,
        "ar": ar,
        "omega": omega * variance,
        "alpha": alpha,
        "beta": beta,
        "start_variance": variance,
    }
