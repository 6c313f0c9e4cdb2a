"""The RiskMetrics exponentially weighted variance."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from riskmodels.conventions import FloatArray
from riskmodels.volatility._recursion import gaussian_log_likelihood, variance_path
from riskmodels.volatility._window import checked_returns, checked_window
from riskmodels.volatility.base import FilterFit, FilterPath, VolatilityFilter

# A long run of unchanged prices would otherwise decay the variance to zero.
_LEAST_SHARE_OF_START = 1e-8


@dataclass(frozen=True)
class Ewma(VolatilityFilter):
    """Zero mean, and `variance[t + 1] = decay * variance[t] + (1 - decay) * returns[t] ** 2`.

    Parameters: `decay`, which is given, and `start_variance`, the variance of the window.
    The forecast never falls below 1e-8 of the start variance.
    """

    decay: float = 0.94

    options = ("decay",)

    def __post_init__(self) -> None:
        if not 0.0 < self.decay < 1.0:
            raise ValueError(f"decay must lie between 0 and 1, such as 0.94, not {self.decay}")

    def fit(self, returns: FloatArray, ranges: FloatArray | None = None) -> FilterFit:
        window, _, variance = checked_window(returns, shortest=2)
        parameters = {"decay": self.decay, "start_variance": variance}
        log_likelihood = gaussian_log_likelihood(window, _variance(parameters, window)[:-1])
        return FilterFit(parameters, log_likelihood)

    def run(
        self, parameters: Mapping[str, float], returns: FloatArray, ranges: FloatArray | None = None
    ) -> FilterPath:
        variance = _variance(parameters, checked_returns(returns))
        return FilterPath(np.zeros(len(variance)), np.sqrt(variance))


def _variance(parameters: Mapping[str, float], returns: FloatArray) -> FloatArray:
    decay, start = parameters["decay"], parameters["start_variance"]
    variance = variance_path(returns, 0.0, 1.0 - decay, decay, start)
    return np.maximum(variance, _LEAST_SHARE_OF_START * start)
