"""The fit that GJR, EGARCH and APARCH share."""

import math
from abc import abstractmethod
from collections.abc import Mapping
from typing import Any

import numpy as np

from riskmodels.conventions import OK, FitError, FloatArray
from riskmodels.volatility._autoregression import (
    SECOND_TRY,
    SHORTEST_WINDOW,
    mean_path,
    point_from_arch,
    refuse_collapse,
)
from riskmodels.volatility._garch_search import search
from riskmodels.volatility._recursion import gaussian_log_likelihood
from riskmodels.volatility._window import checked_returns, checked_window
from riskmodels.volatility.base import FilterFit, FilterPath, VolatilityFilter


class AsymmetricFilter(VolatilityFilter):
    """An AR(1) mean and a variance recursion, fitted to the window scaled to unit variance.

    A point is (const, ar, omega, alpha, gamma, beta, ...), in the order of `arch`.
    """

    def fit(self, returns: FloatArray, ranges: FloatArray | None = None) -> FilterFit:
        window, mean, variance = checked_window(returns, SHORTEST_WINDOW)
        sd, name = math.sqrt(variance), type(self).__name__.upper()
        scaled = (window - mean) / sd
        symmetric, _, _ = search(window, mean, sd, 1)
        point, status = self._search(scaled, symmetric), OK
        if point is None:
            point, status = point_from_arch(scaled, 1, self._arch_process(), name), SECOND_TRY

        const, ar = point[:2].tolist()
        parameters = {"const": const * sd + (1.0 - ar) * mean, "ar": ar}
        shocks = (window - mean_path(parameters, window, 1)[:-1])[1:]
        parameters |= self._in_return_units(point, variance, shocks)
        log_likelihood = gaussian_log_likelihood(shocks, self._variance(parameters, shocks)[:-1])
        if not math.isfinite(log_likelihood):
            raise FitError(f"{name} did not converge")
        refuse_collapse(self, parameters, window)
        return FilterFit(parameters, log_likelihood, status)

    def run(
        self, parameters: Mapping[str, float], returns: FloatArray, ranges: FloatArray | None = None
    ) -> FilterPath:
        returns = checked_returns(returns)
        mu = mean_path(parameters, returns, 1)
        sigma = np.full_like(mu, np.nan)
        sigma[1:] = np.sqrt(self._variance(parameters, (returns - mu[:-1])[1:]))
        return FilterPath(mu, sigma)

    @abstractmethod
    def _search(self, scaled: FloatArray, symmetric: FloatArray) -> FloatArray | None:
        """The best point, given GARCH's (const, ar, omega, alpha, beta); None if there is none."""

    @abstractmethod
    def _arch_process(self) -> Any:
        """The same recursion in `arch`, for the second try."""

    @abstractmethod
    def _in_return_units(
        self, point: FloatArray, variance: float, shocks: FloatArray
    ) -> dict[str, float]:
        """All that `_variance` needs, from the point and the window's variance and shocks."""

    @abstractmethod
    def _variance(self, parameters: Mapping[str, float], shocks: FloatArray) -> FloatArray:
        """The variance forecast for each shock, and for the day after the last."""
