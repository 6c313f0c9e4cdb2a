"""AR(1)-GARCH(1,1) by Gaussian quasi-likelihood."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from riskmodels.conventions import FitError, FloatArray
from riskmodels.volatility._garch_search import search
from riskmodels.volatility._recursion import gaussian_log_likelihood, variance_path
from riskmodels.volatility._window import checked_returns, checked_window
from riskmodels.volatility.base import FilterFit, FilterPath, VolatilityFilter

_SHORTEST_WINDOW = 50
_COLLAPSED = 0.01  # of the window's standard deviation
_SECOND_TRY = "second try: arch"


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
        window, mean, variance = checked_window(returns, _SHORTEST_WINDOW)
        lags, sd = int(self.autoregressive), math.sqrt(variance)
        point, objective, converged = search(window, mean, sd, lags)
        if converged:
            units = (len(window) - lags) * math.log(math.tau * variance)
            fit = FilterFit(_in_return_units(point, mean, variance), -0.5 * (objective + units))
        else:
            fit = self._second_try(window, mean, variance)
        # When a window ends in a long run of equal returns, the likeliest risk is none at all.
        ends_stale = window[-1] == window[-2]
        if ends_stale and self.run(fit.parameters, window).sigma[-1] < _COLLAPSED * sd:
            raise FitError("stale prices collapse the variance")
        return fit

    def run(
        self, parameters: Mapping[str, float], returns: FloatArray, ranges: FloatArray | None = None
    ) -> FilterPath:
        returns = checked_returns(returns)
        lags = int(self.autoregressive)
        mu = np.empty(len(returns) + 1)
        mu[0] = np.nan if lags else parameters["const"]
        mu[1:] = parameters["const"] + parameters["ar"] * returns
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
        from arch.univariate import ARX, GARCH

        lags = int(self.autoregressive)
        scaled = (window - mean) / math.sqrt(variance)
        # arch edits the warning filters as it fits; this puts them back.
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            try:
                model = ARX(scaled, lags=lags, volatility=GARCH(), rescale=False)
                result = model.fit(disp="off", show_warning=False, backcast=1.0)
            except ValueError as error:
                raise FitError("GARCH did not converge") from error
        if result.convergence_flag != 0 or not math.isfinite(result.loglikelihood):
            raise FitError("GARCH did not converge")
        point = result.params.to_numpy()
        parameters = _in_return_units(point if lags else np.insert(point, 1, 0.0), mean, variance)
        path = self.run(parameters, window)
        shocks, sigma = window[lags:] - path.mu[lags:-1], path.sigma[lags:-1]
        return FilterFit(parameters, gaussian_log_likelihood(shocks, sigma**2), _SECOND_TRY)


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
