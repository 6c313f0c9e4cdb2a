"""A law whose quantiles lie part of the way from a sample's own to those of a Student t."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from riskmodels._reductions import mean_of, variance_of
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
        own -= mean_of(own)
        spread = max(math.sqrt(variance_of(own)), _LEAST_SPREAD)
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
        return self._tail(self.knots, _Levels.of(len(self.knots), p))

    def _both_tails(self, p: FloatArray) -> FloatArray:
        levels = _usual_levels(len(self.knots), tuple(p.tolist()))
        tails = [self._tail(knots, levels) for knots in (self.knots, -self.knots[::-1])]
        return np.array(tails).swapaxes(0, 1)

    def _tail(self, knots: FloatArray, levels: "_Levels") -> tuple[FloatArray, FloatArray]:
        knots, pooled, areas = knots[: len(levels.knots)], levels.knots, levels.knot_areas
        quantile = _along(levels.quantile, pooled, knots, self.scale)
        # Each piece stretches the area under the pooled cdf by its slope.
        pieces = (knots[1:] - knots[:-1]) / (pooled[1:] - pooled[:-1]) * (areas[1:] - areas[:-1])
        stretched = self.scale * areas[0] + np.concatenate([[0.0], pieces.cumsum()])
        return quantile, quantile - _along(levels.area, areas, stretched, self.scale) / levels.p


class _Levels(NamedTuple):
    """The pooled t at some tail probabilities, and at as many of its knots as they reach."""

    p: FloatArray
    quantile: FloatArray
    area: FloatArray
    knots: FloatArray
    knot_areas: FloatArray

    @classmethod
    def of(cls, n: int, p: FloatArray) -> Self:
        knots, areas = _pooled_knots(n)
        reach = math.ceil(p.max(initial=0) * (n + 1)) + 1
        return cls(p, *_pooled_area(p), knots[:reach], areas[:reach])


@lru_cache(maxsize=16)
def _usual_levels(n: int, p: tuple[float, ...]) -> _Levels:
    return _Levels.of(n, np.array(p))


def _along(x: FloatArray, xs: FloatArray, ys: FloatArray, outer_slope: float) -> FloatArray:
    return np.interp(x, xs, ys) + outer_slope * (x - x.clip(xs[0], xs[-1]))


def _pooled_area(p: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The pooled quantile, and the area under the cdf up to it."""
    quantile, mean_below = _POOLED._lower_tail(p)
    return quantile, p * (quantile - mean_below)


@lru_cache(maxsize=16)
def _pooled_knots(n: int) -> tuple[FloatArray, FloatArray]:
    return _pooled_area(np.arange(1, n + 1) / (n + 1))
