"""Laws of the form `T(Z)`, where `T` rises and `Z` is standard normal."""

from abc import abstractmethod

import numpy as np
from numpy.polynomial.legendre import leggauss
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from riskmodels.conventions import FloatArray
from riskmodels.distributions._checks import checked_probabilities
from riskmodels.distributions._roots import invert
from riskmodels.distributions.base import Law

_SCORES = np.linspace(-40, 40, 321)  # beyond these, a normal probability rounds to 0 or 1

# One Gauss-Legendre rule gives every ES to rounding. The closed forms cancel near the normal law,
# and Johnson's bounded family has none.
_HALF_DEPTH = 8.0
_NODES, _WEIGHTS = leggauss(128)
_DEPTHS = _HALF_DEPTH * (_NODES + 1)
_DEPTH_WEIGHTS = _HALF_DEPTH * _WEIGHTS / np.sqrt(2 * np.pi)


class TransformedNormal(Law):
    @abstractmethod
    def _transform(self, z: FloatArray) -> FloatArray: ...

    @abstractmethod
    def _slope(self, z: FloatArray) -> FloatArray:
        """The derivative of the transform."""

    def cdf(self, x: ArrayLike) -> FloatArray:
        x = np.asarray(x, dtype=float)
        table = self._transform(_SCORES)
        inside = (x > table[0]) & (x < table[-1])
        z = np.asarray(np.interp(x, table, _SCORES, left=-np.inf, right=np.inf))
        z[inside] = invert(
            lambda z: (self._transform(z), self._slope(z)), x[inside], z[inside], -40.0, 40.0
        )
        return ndtr(z)

    def quantile(self, p: ArrayLike) -> FloatArray:
        return self._transform(ndtri(checked_probabilities(p)))

    def _lower_tail(self, p: FloatArray) -> tuple[FloatArray, FloatArray]:
        z = ndtri(p)
        quantile, below = self._transform(z), z[..., None] - _DEPTHS
        shortfall = np.maximum(quantile[..., None] - self._transform(below), 0)
        weights = _DEPTH_WEIGHTS * np.exp(-0.5 * below**2 - np.log(p)[..., None])
        return quantile, quantile - (shortfall * weights).sum(axis=-1)
