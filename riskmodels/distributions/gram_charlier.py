"""The Gram-Charlier law, held to the region where it is a density (Jondeau and Rockinger 2001)."""

import math
from dataclasses import dataclass, field
from typing import Self

import numpy as np
from scipy.special import ndtr, ndtri

from riskmodels.conventions import OK, FitError, FloatArray
from riskmodels.distributions._checks import checked_sample
from riskmodels.distributions._solved_quantiles import SolvedQuantiles

_MIN_SIZE = 20
_START = (0.0, 0.03)
_HEAVY_D4 = 0.15
_MAX_ITERATIONS = 100
_TOLERANCE = 1e-12  # of the log-likelihood
_ROUNDING = 1e-12


def _frontier(points: int) -> tuple[FloatArray, FloatArray]:
    """The `d3 >= 0` and `d4` at which the density touches zero at `-1 / u`, by rising `d4`."""
    u = np.linspace(0, 1 / math.sqrt(3), points)
    denominator = 1 - 3 * u**2 + 9 * u**4 + 9 * u**6
    return 4 * u**3 * np.abs(1 - 3 * u**2) / denominator, 3 * u**4 * (1 - u**2) / denominator


# The region is convex, so the polygon through these points lies inside it.
_MAX_D3, _D4 = _frontier(400)
_CORNERS = np.array([np.r_[_MAX_D3, -_MAX_D3[-2::-1]], np.r_[_D4, _D4[-2::-1]]])
_SIDES = np.diff(_CORNERS)


@dataclass(frozen=True)
class GramCharlier(SolvedQuantiles):
    """The normal density times `1 + d3 He3(x) + d4 He4(x)`, with mean 0 and variance 1.

    Skewness is `6 d3` and excess kurtosis `24 d4`, at most 4. `fit` maximises the likelihood
    over the pairs that keep the density positive. The status says when it ends on their edge, or
    so near the largest `d4` that the sample may need a heavier tail than this law has.
    """

    d3: float
    d4: float
    status: str = field(default=OK, compare=False)

    def __post_init__(self) -> None:
        if not _room(self.d3, self.d4) >= -_ROUNDING:
            raise ValueError(f"the density is negative somewhere for {self}; use `fit`")

    @classmethod
    def fit(cls, sample: FloatArray) -> Self:
        d3, d4 = _climb(checked_sample(sample, _MIN_SIZE)).tolist()
        if d4 > _HEAVY_D4:
            return cls(d3, d4, "Gram-Charlier near its largest kurtosis")
        on_edge = _room(d3, d4) < _ROUNDING
        return cls(d3, d4, "Gram-Charlier held to a positive density" if on_edge else OK)

    @property
    def parameters(self) -> dict[str, float]:
        return {"d3": self.d3, "d4": self.d4}

    def mirrored(self) -> "GramCharlier":
        return GramCharlier(-self.d3, self.d4, self.status)

    def _curves(self, x: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        d3, d4 = self.d3, self.d4
        he2, he3, he4 = _hermite(x)
        normal, below = np.exp(-0.5 * x * x) / math.sqrt(math.tau), ndtr(x)
        return (
            normal * (1 + d3 * he3 + d4 * he4),
            below - normal * (d3 * he2 + d4 * he3),
            x * below + normal * (1 + d3 * x + d4 * he2),
        )

    def _rough_quantile(self, p: FloatArray) -> FloatArray:
        return ndtri(p)

    @property
    def _reach(self) -> tuple[float, float]:
        return -40.0, 40.0


def _hermite(x: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The probabilists' polynomials of degrees 2, 3 and 4."""
    he2 = x * x - 1
    he3 = x * (he2 - 2)
    return he2, he3, x * he3 - 3 * he2


def _room(d3: float, d4: float) -> float:
    """Positive inside the region, 0 on its edge and negative outside."""
    return min(float(np.interp(d4, _D4, _MAX_D3)) - abs(d3), d4, 1 / 6 - d4)


def _climb(x: FloatArray) -> FloatArray:
    """Newton's method inside the region. The likelihood is concave, so it has one peak."""
    terms, point = np.array(_hermite(x)[1:]), np.array(_START)
    for _ in range(_MAX_ITERATIONS):
        scores = terms / (1 + point @ terms)
        gradient, curvature = scores.sum(axis=1), scores @ scores.T + _ROUNDING * np.eye(2)
        target = point + np.linalg.solve(curvature, gradient)
        if _room(*target) < 0:
            target = _best_on_edge(point, gradient, curvature)
        step = target - point
        if gradient @ step < _TOLERANCE:
            return target
        # A log-likelihood of this form surely rises while no term loses half its value.
        point = point + step * min(1.0, 0.5 / max(-(step @ scores).min(), _ROUNDING))
    raise FitError("Gram-Charlier likelihood did not converge")


def _best_on_edge(point: FloatArray, gradient: FloatArray, curvature: FloatArray) -> FloatArray:
    """Where the quadratic model of the likelihood around `point` is highest on the polygon."""
    offsets, bent = _CORNERS[:, :-1] - point[:, None], curvature @ _SIDES
    along = (gradient @ _SIDES - (bent * offsets).sum(axis=0)) / (bent * _SIDES).sum(axis=0)
    steps = offsets + along.clip(0, 1) * _SIDES
    gains = gradient @ steps - 0.5 * (steps * (curvature @ steps)).sum(axis=0)
    return point + steps[:, gains.argmax()]
