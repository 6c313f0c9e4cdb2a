"""Newton's method from several starts, driven from Python.

Compiling the driver again for each model would cost seconds and save microseconds.
"""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from riskmodels._newton import minimise
from riskmodels.conventions import FloatArray

_minimise = getattr(minimise, "py_func", minimise)  # plain already where numba is switched off

_TOLERANCE = 1e-10
_TIE = 1e-7  # rounding must not choose between starts, or the units of the returns would


def best_point(
    objective: Callable[[FloatArray, Any], float],
    derivatives: Callable[[FloatArray, Any, FloatArray, FloatArray], None],
    data: Any,
    starts: Iterable[ArrayLike],
    constraints: FloatArray,
) -> FloatArray | None:
    """The lowest of the minima reached from feasible starts, or None if no search converges.

    Each row of `constraints` is a normal and then a limit, for `normal @ point >= limit`.
    """
    normals, limits = constraints[:, :-1].copy(), constraints[:, -1].copy()
    best, lowest = None, np.inf
    for start in starts:
        point = np.array(start, dtype=np.float64)
        with np.errstate(all="ignore"):  # a trial step may overflow, and is then cut
            value, converged = _minimise(
                objective, derivatives, data, point, normals, limits, _TOLERANCE
            )
        if converged and value < lowest - _TIE:
            best, lowest = point, value
    return best
