"""The search that all DCC fits share, in coordinates where a box keeps Q positive definite."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from riskmodels._lbfgs import maximise
from riskmodels.conventions import OK, FloatArray
from riskmodels.dcc.dynamics import Dynamics
from riskmodels.statuses import DCC_NOT_CONVERGED

_UNIT = 0.01
_MEMORY_CAP = -math.log(1e-3)

NEWS_BOUNDS = (0.0, 0.4 / _UNIT)
BOUNDS = (NEWS_BOUNDS, (0.0, _MEMORY_CAP))
# The likelihood often has one peak at a short memory and another at a long one.
STARTS = tuple((news, memory) for news in (0.3, 1.0, 3.0) for memory in (1.0, 3.0, 5.0))


def dynamics_at(constant: Dynamics, news: float, memory: float, fall_news: float = 0.0) -> Dynamics:
    """`a` and the load of `g` are news in hundredths; `b` is `1 - exp(-memory)` of what is left."""
    a, load, g = _UNIT * news, _UNIT * fall_news, 0.0
    if load:
        ratios = np.linalg.eigvals(np.linalg.solve(constant.target, constant.fall_target))
        g = load / max(ratios.real.max(), _UNIT)
    return replace(constant, a=float(a), b=-math.expm1(-memory) * float(1 - a - load), g=float(g))


def point_of(dynamics: Dynamics) -> tuple[float, float]:
    """The coordinates of symmetric dynamics."""
    return dynamics.a / _UNIT, min(-math.log1p(-dynamics.b / (1 - dynamics.a)), _MEMORY_CAP)


def is_interior(dynamics: Dynamics, margin: float) -> bool:
    """Whether symmetric dynamics are clear of every bound of the search."""
    news, memory = point_of(dynamics)
    is_capped = news > NEWS_BOUNDS[1] - margin or memory > _MEMORY_CAP - margin
    return min(dynamics.a, dynamics.b) > margin and not is_capped


def search(
    log_likelihood: Callable[[FloatArray], Any],
    start: ArrayLike,
    bounds: ArrayLike,
    with_gradient: bool = False,
    tolerance: float = 1e-9,
) -> tuple[FloatArray, float, str]:
    """The best point, its log-likelihood and a status."""
    point, best, converged = maximise(
        log_likelihood, start, bounds, with_gradient, tolerance, max_iterations=300, flat_slope=0.1
    )
    return point, best, OK if converged else DCC_NOT_CONVERGED
