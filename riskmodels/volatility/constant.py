"""No filter: every day has the mean and volatility of the window."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from riskmodels.conventions import FloatArray
from riskmodels.volatility._window import checked_returns, checked_window
from riskmodels.volatility.base import FilterFit, FilterPath, VolatilityFilter


@dataclass(frozen=True)
class Constant(VolatilityFilter):
    """Parameters: the window's mean `mu` and standard deviation `sigma` (divisor n - 1)."""

    @property
    def estimated(self) -> tuple[str, ...]:
        return ("mu", "sigma")

    def fit(self, returns: FloatArray, ranges: FloatArray | None = None) -> FilterFit:
        window, mean, variance = checked_window(returns, shortest=2)
        n = len(window)
        sigma = math.sqrt(variance * n / (n - 1))
        log_likelihood = -0.5 * (n * math.log(math.tau * sigma**2) + n - 1)
        return FilterFit({"mu": mean, "sigma": sigma}, log_likelihood)

    def run(
        self, parameters: Mapping[str, float], returns: FloatArray, ranges: FloatArray | None = None
    ) -> FilterPath:
        days = len(checked_returns(returns)) + 1
        return FilterPath(np.full(days, parameters["mu"]), np.full(days, parameters["sigma"]))
