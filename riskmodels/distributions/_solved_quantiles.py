"""Laws with a closed-form cdf, whose quantiles are found by root search."""

from abc import abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from riskmodels.conventions import FloatArray
from riskmodels.distributions._checks import checked_probabilities
from riskmodels.distributions._roots import invert
from riskmodels.distributions.base import Law


class SolvedQuantiles(Law):
    @abstractmethod
    def _curves(self, x: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The density, the cdf, and the area under the cdf up to `x`."""

    @abstractmethod
    def _rough_quantile(self, p: FloatArray) -> FloatArray: ...

    @property
    @abstractmethod
    def _reach(self) -> tuple[float, float]:
        """Two values beyond which the cdf rounds to 0 and to 1."""

    def cdf(self, x: ArrayLike) -> FloatArray:
        return np.clip(self._curves(np.clip(np.asarray(x, dtype=float), *self._reach))[1], 0, 1)

    def quantile(self, p: ArrayLike) -> FloatArray:
        p = checked_probabilities(p)
        quantile = np.where(p == 0, -np.inf, np.inf)
        lower, upper = (p > 0) & (p <= 0.5), (p > 0.5) & (p < 1)
        quantile[lower] = self._lower_tail(p[lower])[0]
        # A cdf near 1 has few digits left, so the upper half is solved in the mirror.
        quantile[upper] = -self.mirrored()._lower_tail(1 - p[upper])[0]
        return quantile

    def _lower_tail(self, p: FloatArray) -> tuple[FloatArray, FloatArray]:
        quantile = invert(self._log_cdf, np.log(p), self._rough_quantile(p), *self._reach)
        return quantile, quantile - np.maximum(self._curves(quantile)[2], 0) / p

    def _log_cdf(self, x: FloatArray) -> tuple[FloatArray, FloatArray]:
        density, cdf, _ = self._curves(x)
        return np.log(np.maximum(cdf, 0)), density / cdf
