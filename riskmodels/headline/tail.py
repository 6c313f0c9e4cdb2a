"""A law whose quantiles lie part of the way from a sample's own to those of a Student t."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from riskmodels.conventions import FloatArray
from riskmodels.distributions import Law, StudentT
from riskmodels.distributions._checks import checked_probabilities
from riskmodels.headline.moves import without_one_offs

_POOLED = StudentT(nu=6.0)
_PRIOR_DAYS = 450
# The window's residuals are tamer than new ones, since the patterns were fitted to them.
_ALLOWANCE = 1.01
_LEAST_SPREAD = 0.5


@dataclass(frozen=True, eq=False)
class ShrunkQuantiles(Law):
    """A rising, piecewise linear function of the pooled t.

    The i-th of n `knots` is the quantile at i / (n + 1), the chance that a new draw falls below
    the i-th of a sample. Beyond the outer knots the slope is `scale`.
    """

    knots: FloatArray
    scale: float

    @classmethod
    def fit(cls, sample: FloatArray) -> Self:
        own = np.sort(without_one_offs(sample))
        own -= own.mean()
        spread = max(float(own.std()), _LEAST_SPREAD)
        weight = len(own) / (len(own) + _PRIOR_DAYS)
        knots = weight * own + (1 - weight) * spread * _pooled_knots(len(own))[0]
        return cls(_ALLOWANCE * knots, _ALLOWANCE * spread)

    @property
    def parameters(self) -> dict[str, float]:
        return {"scale": self.scale}

    def cdf(self, x: ArrayLike) -> FloatArray:
        pooled, _ = _pooled_knots(len(self.knots))
        return _POOLED.cdf(_along(np.asarray(x, dtype=float), self.knots, pooled, 1 / self.scale))

    def quantile(self, p: ArrayLike) -> FloatArray:
        pooled, _ = _pooled_knots(len(self.knots))
        return _along(_POOLED.quantile(checked_probabilities(p)), pooled, self.knots, self.scale)

    def mirrored(self) -> "ShrunkQuantiles":
        return ShrunkQuantiles(-self.knots[::-1], self.scale)

    def _lower_tail(self, p: FloatArray) -> tuple[FloatArray, FloatArray]:
        pooled, pooled_areas = _pooled_knots(len(self.knots))
        t, area = _pooled_area(p)
        quantile = _along(t, pooled, self.knots, self.scale)
        # Each piece stretches the area under the pooled cdf by its slope.
        areas = np.diff(self.knots) / np.diff(pooled) * np.diff(pooled_areas)
        stretched = self.scale * pooled_areas[0] + np.append(0.0, areas.cumsum())
        return quantile, quantile - _along(area, pooled_areas, stretched, self.scale) / p


def _along(x: FloatArray, xs: FloatArray, ys: FloatArray, outer_slope: float) -> FloatArray:
    return np.interp(x, xs, ys) + outer_slope * (x - x.clip(xs[0], xs[-1]))


def _pooled_area(p: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The pooled quantile, and the area under the cdf up to it."""
    quantile, mean_below = _POOLED._lower_tail(p)
    return quantile, p * (quantile - mean_below)


@lru_cache(maxsize=16)
def _pooled_knots(n: int) -> tuple[FloatArray, FloatArray]:
    return _pooled_area(np.arange(1, n + 1) / (n + 1))
