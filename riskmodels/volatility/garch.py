"""AR(1)-GARCH(1,1) by Gaussian quasi-likelihood."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from riskmodels.conventions import FloatArray
from riskmodels.volatility._autoregression import AutoregressiveFilter
from riskmodels.volatility._garch_search import search
from riskmodels.volatility._recursion import variance_path
from riskmodels.volatility.base import FilterFit


@dataclass(frozen=True)
class Garch(AutoregressiveFilter):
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

    options = ("autoregressive",)
    _ARCH_PROCESS = "GARCH", 0

    @property
    def _lags(self) -> int:
        return int(self.autoregressive)

    def _first_try(self, window: FloatArray, mean: float, variance: float) -> FilterFit | None:
        lags = self._lags
        point, objective, converged = search(window, mean, math.sqrt(variance), lags)
        if not converged:
            return None
        units = (len(window) - lags) * math.log(math.tau * variance)
        return FilterFit(self._parameters(point, mean, variance), -0.5 * (objective + units))

    def _in_return_units(self, values: list[float], variance: float) -> dict[str, float]:
        omega, alpha, beta = values
        # A step that ends on a boundary may overshoot it by a rounding error.
        alpha = min(max(alpha, 0.0), 1.0)
        return {"omega": omega * variance, "alpha": alpha, "beta": min(max(beta, 0.0), 1.0 - alpha)}

    def _variance(self, parameters: Mapping[str, float], shocks: FloatArray) -> FloatArray:
        omega, alpha, beta = parameters["omega"], parameters["alpha"], parameters["beta"]
        return variance_path(shocks, omega, alpha, beta, parameters["start_variance"])
