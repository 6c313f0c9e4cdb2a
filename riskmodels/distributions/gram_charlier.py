"""The Gram-Charlier law, held to the region where it is a density (Jondeau and Rockinger 2001)."""

import math
from dataclasses import dataclass, field
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from riskmodels._newton import multistart
from riskmodels.conventions import OK, FitError, FloatArray
from riskmodels.distributions._checks import checked_sample
from riskmodels.distributions._solved_quantiles import SolvedQuantiles
from riskmodels.distributions.normal import Normal
from riskmodels.statuses import HELD_POSITIVE, LARGEST_KURTOSIS

_MIN_SIZE = 20
_START = (0.0, 0.03)
_HEAVY_D4 = 0.15
_NEAR_EDGE = 0.985  # of the largest d3 that a d4 allows
_LEAST_D4, _MOST_D4 = 5e-4, 0.166
_MAX_STEPS = 1000  # along the edge, a step passes one corner at most
_TOLERANCE = 1e-12  # of the log-likelihood
_ROUNDING = 1e-12


def _frontier(points: int) -> tuple[FloatArray, FloatArray]:
    """The `d3 >= 0` and `d4` at which the density touches zero at `-1 / u`, by rising `d4`."""
    u = np.linspace(0, 1 / math.sqrt(3), points)
    denominator = 1 - 3 * u**2 + 9 * u**4 + 9 * u**6
    return 4 * u**3 * np.abs(1 - 3 * u**2) / denominator, 3 * u**4 * (1 - u**2) / denominator


def _sides(d3: FloatArray, d4: FloatArray) -> FloatArray:
    """The inward unit normal and the limit of each side of the polygon, anticlockwise."""
    corners = np.column_stack([np.r_[d3, -d3[-2::-1]], np.r_[d4, d4[-2::-1]]])
    normals = np.diff(corners, axis=0)[:, ::-1] * (-1, 1)
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    return np.column_stack([normals, (normals * corners[:-1]).sum(axis=1)])


# The region is convex, so the polygon through these points lies inside it.
_MAX_D3, _D4 = _frontier(400)
_CONSTRAINTS = _sides(_MAX_D3, _D4)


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
        if not _slack(self.d3, self.d4) >= -_ROUNDING:
            raise ValueError(f"the density is negative somewhere for {self}; use `fit`")

    @classmethod
    def fit(cls, sample: FloatArray) -> Self:
        d3, d4 = _maximum_likelihood(checked_sample(sample, _MIN_SIZE)).tolist()
        if d4 > _HEAVY_D4:
            return cls(d3, d4, LARGEST_KURTOSIS)
        on_edge = _slack(d3, d4) < _ROUNDING
        return cls(d3, d4, HELD_POSITIVE if on_edge else OK)

    @property
    def parameters(self) -> dict[str, float]:
        return {"d3": self.d3, "d4": self.d4}

    def log_density(self, x: ArrayLike) -> FloatArray:
        _, he3, he4 = _hermite(np.asarray(x, dtype=float))
        return Normal().log_density(x) + np.log1p(self.d3 * he3 + self.d4 * he4)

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


def is_near_edge(d3: float, d4: float) -> bool:
    """Whether the pair is at the edge of the region, or where a search stops just short of it."""
    is_inside = _LEAST_D4 < d4 < _MOST_D4 and abs(d3) < _NEAR_EDGE * np.interp(d4, _D4, _MAX_D3)
    return not is_inside


def shape_status(d3: float, d4: float) -> str:
    if d4 > _HEAVY_D4:
        return LARGEST_KURTOSIS
    return HELD_POSITIVE if is_near_edge(d3, d4) else OK


def shape_errors(law: GramCharlier, sample: FloatArray) -> FloatArray:
    """The standard errors of `d3` and `d4`, fitted to this sample. NaN near the edge."""
    if is_near_edge(law.d3, law.d4):
        return np.full(2, np.nan)
    gradient, hessian = np.empty(2), np.empty((2, 2))
    _derivatives(np.array([law.d3, law.d4]), np.array(_hermite(sample)[1:]), gradient, hessian)
    return np.sqrt(np.linalg.inv(hessian).diagonal())


def _hermite(x: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The probabilists' polynomials of degrees 2, 3 and 4."""
    he2 = x * x - 1
    he3 = x * (he2 - 2)
    return he2, he3, x * he3 - 3 * he2


def _slack(d3: float, d4: float) -> float:
    """Positive inside the region, 0 on its edge and negative outside."""
    return min(float(np.interp(d4, _D4, _MAX_D3)) - abs(d3), d4, 1 / 6 - d4)


def _maximum_likelihood(x: FloatArray) -> FloatArray:
    """The likelihood is concave, so one start is enough."""
    terms = np.array(_hermite(x)[1:])
    point = multistart(
        _objective, _derivatives, terms, [_START], _CONSTRAINTS, _TOLERANCE, _MAX_STEPS
    )
    if point is None:
        raise FitError("Gram-Charlier likelihood did not converge")
    return np.where(np.abs(point) < 1e-15, 0.0, point)  # the normal law is a corner: hit it exactly


def _objective(point: FloatArray, terms: FloatArray) -> float:
    return -float(np.log(1 + point @ terms).sum())


def _derivatives(
    point: FloatArray, terms: FloatArray, gradient: FloatArray, hessian: FloatArray
) -> None:
    scores = terms / (1 + point @ terms)
    gradient[:], hessian[:] = -scores.sum(axis=1), scores @ scores.T
