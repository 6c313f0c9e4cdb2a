"""What the score-driven (GAS) copulas share: the recursion's terms and the search for them.

A state f sets the day's dependence and follows the score of the day's observation:

    f[t + 1] = level + beta * (f[t] - level) + alpha * score[t] / sqrt(information[t])

It starts at `level`, so alpha = 0 gives a constant copula.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Final, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from riskmodels.conventions import OK, FloatArray
from riskmodels.dependence.base import checked_uniforms

MAX_ALPHA: Final = 0.5
MAX_BETA: Final = 0.9999
NO_DYNAMICS: Final = "no better than constant"

_START_ALPHAS: Final = (0.01, 0.03, 0.1)
_START_BETAS: Final = (0.5, 0.9, 0.98, 0.997)
_CLIMBS: Final = 2
_STEP: Final = 1e-6
_NO_GAIN: Final = 1e-6


@dataclass(frozen=True, kw_only=True)
class GasCopula(ABC):
    alpha: float
    beta: float

    def __post_init__(self) -> None:
        if not (0 <= self.alpha < math.inf and 0 <= self.beta < 1):
            raise ValueError(
                f"alpha is at least 0 and beta lies in [0, 1); got {self.alpha} and {self.beta}"
            )

    @abstractmethod
    def _run(self, u: FloatArray, v: FloatArray) -> dict[str, FloatArray]: ...

    def run(self, u: ArrayLike, v: ArrayLike) -> pd.DataFrame:
        """Row t holds the copula forecast for observation t, and its `log_density` there.

        One more row follows, for the day after the sample.
        """
        u, v = checked_uniforms(u, v)
        if u.ndim != 1 or u.shape != v.shape:
            raise ValueError(f"u and v are series of one length; got {u.shape} and {v.shape}")
        columns = self._run(u, v)
        return pd.DataFrame(columns | {"log_density": np.append(columns["log_density"], np.nan)})


class GasFit(NamedTuple):
    """`log_likelihood` is never below that of the constant copula on the same window."""

    copula: GasCopula
    log_likelihood: float
    constant_log_likelihood: float
    status: str


class Coordinate(NamedTuple):
    """A parameter of the search. `scale` is a typical standard error."""

    start: float
    lower: float
    upper: float
    scale: float


class Peak(NamedTuple):
    alpha: float
    beta: float
    others: list[float]
    height: float
    status: str


def climb(
    log_likelihood: Callable[..., float], others: Sequence[Coordinate], to_beat: float
) -> Peak | None:
    """Maximise `log_likelihood(alpha, beta, *others)`. None if it gains nothing on `to_beat`.

    The likelihood often has a peak of short memory and one of long, so each starting beta gets its
    best alpha, and the highest two are climbed. Beta is searched as -ln(1 - beta).
    """
    from scipy.optimize import minimize

    longest = -math.log1p(-MAX_BETA)
    box = [Coordinate(0, 0, MAX_ALPHA, 0.02), Coordinate(0, 0, longest, 1), *others]
    start, lower, upper, scale = np.array(box).T

    def depth(point: FloatArray) -> float:
        alpha, memory, *rest = (point * scale).tolist()
        return to_beat - log_likelihood(alpha, -math.expm1(-memory), *rest)

    def depth_and_slope(point: FloatArray) -> tuple[float, FloatArray]:
        here = depth(point)
        ahead = np.array([depth(moved) for moved in point + _STEP * np.eye(len(point))])
        return here, (ahead - here) / _STEP

    def best_start(beta: float) -> tuple[float, list[float]]:
        points = [[alpha, -math.log1p(-beta), *start[2:]] / scale for alpha in _START_ALPHAS]
        return min((depth(point), point.tolist()) for point in points)

    bounds = np.column_stack([lower / scale, upper / scale])
    options = {"ftol": 1e-8, "gtol": 1e-3}
    climbs = [
        minimize(depth_and_slope, x, jac=True, method="L-BFGS-B", bounds=bounds, options=options)
        for _, x in sorted(map(best_start, _START_BETAS))[:_CLIMBS]
    ]
    best = min(climbs, key=lambda found: found.fun)
    alpha, memory, *rest = np.clip(best.x * scale, lower, upper).tolist()
    gain = -depth(best.x)
    if alpha == 0 or not gain > _NO_GAIN:
        return None
    status = OK
    if not best.success:
        status = "search did not converge"
    elif math.isclose(alpha, MAX_ALPHA):
        status = "alpha at its cap"
    elif math.isclose(memory, longest):
        status = "beta at its cap"
    return Peak(alpha, -math.expm1(-memory), rest, to_beat + gain, status)
