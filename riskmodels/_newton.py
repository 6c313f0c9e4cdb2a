"""Newton's method under linear inequality constraints, for a handful of parameters.

Numba's cache watches only the file of the function it holds. After an edit here, delete
`__pycache__` so that the kernels that call this code are compiled again.
"""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from riskmodels._kernels import njit
from riskmodels.conventions import FloatArray

_MAX_CUTS = 30
_ON_BOUNDARY = 1e-13
_SUFFICIENT_DECREASE = 1e-4
_ROUNDING = 1e-10  # of a sum of some thousands of terms
_TIE = 1e-7  # rounding must not choose between starts, or the units of the returns would
# Unless it is given, numba takes this from the first caller, and rounding depends on who that was.
_FASTMATH = {"reassoc", "contract"}


# Inlining resolves the two callbacks at compile time, which keeps the caller cacheable.
@njit(inline="always")
def minimise(
    objective: Callable[[FloatArray, Any], float],
    derivatives: Callable[[FloatArray, Any, FloatArray, FloatArray], None],
    data: Any,
    point: FloatArray,
    normals: FloatArray,
    limits: FloatArray,
    tolerance: float,
    max_steps: int = 100,
) -> tuple[float, bool]:
    """Move a feasible `point`, in place, to a local minimum with `normals @ point >= limits`.

    `derivatives(point, data, gradient, hessian)` fills its last two arguments. It always follows
    `objective(point, data)` at the same point, so it may use what that call left in `data`.
    The search converges when a step promises less than `tolerance`. Returns the minimum and
    whether it did.
    """
    size = len(point)
    gradient, hessian = np.empty(size), np.empty((size, size))
    step, trial = np.empty(size), np.empty(size)
    value = objective(point, data)
    converged = False
    for _ in range(max_steps):
        derivatives(point, data, gradient, hessian)
        decrease, length = _feasible_step(point, gradient, hessian, normals, limits, step)
        if not np.isfinite(decrease):
            break
        if decrease < tolerance:
            # The last step is small enough to take on trust, and doubles the digits of the answer.
            _advance(point, step, length, point)
            value -= decrease * length * (1.0 - 0.5 * length)
            converged = True
            break
        accepted = False
        for _cut in range(_MAX_CUTS):
            _advance(point, step, length, trial)
            trial_value = objective(trial, data)
            if trial_value <= value - _SUFFICIENT_DECREASE * length * decrease + _ROUNDING:
                _advance(point, step, length, point)
                value, accepted = trial_value, True
                break
            length *= 0.3
        if not accepted:
            break
    return value, converged


def multistart(
    objective: Callable[[FloatArray, Any], float],
    derivatives: Callable[[FloatArray, Any, FloatArray, FloatArray], None],
    data: Any,
    starts: Iterable[ArrayLike],
    constraints: FloatArray,
    tolerance: float = 1e-10,
    max_steps: int = 100,
) -> FloatArray | None:
    """The lowest of the minima reached from feasible starts, or None if no search converges.

    Each row of `constraints` is a normal and then a limit, for `normal @ point >= limit`.
    The driver runs in Python: compiling it for each model would cost seconds and save microseconds.
    """
    run = minimise.py_func
    normals, limits = constraints[:, :-1].copy(), constraints[:, -1].copy()
    best, lowest = None, np.inf
    for start in starts:
        point = np.array(start, dtype=np.float64)
        with np.errstate(all="ignore"):  # a trial step may overflow, and is then cut
            value, converged = run(
                objective, derivatives, data, point, normals, limits, tolerance, max_steps
            )
        if converged and value < lowest - _TIE:
            best, lowest = point, value
    return best


@njit(cache=True, error_model="numpy", fastmath=_FASTMATH)
def _feasible_step(
    point: FloatArray,
    gradient: FloatArray,
    hessian: FloatArray,
    normals: FloatArray,
    limits: FloatArray,
    step: FloatArray,
) -> tuple[float, float]:
    """Fill `step`; return the objective's rate of descent along it and the feasible share of it.

    Few constraints bind at once, so every choice of which to hold is tried. The steepest step
    that crosses none of the others wins, and it is zero only where the KKT conditions hold.
    """
    rows, count = np.empty((len(limits) + 1, len(point))), 0  # one allocation for both uses
    for i in range(len(limits)):
        if _dot(normals[i], point) - limits[i] <= _ON_BOUNDARY:
            for j in range(len(point)):
                rows[count, j] = normals[i, j]
            count += 1
    binding, candidate = rows[:count], rows[count]

    best = -np.inf
    for held in range(1 << count):  # a bit for each binding constraint
        decrease = _step_on_face(gradient, hessian, binding, held, candidate)
        for i in range(count):
            if not held >> i & 1 and _dot(binding[i], candidate) < 0.0:
                decrease = -np.inf
        if decrease > best:
            best = decrease
            for j in range(len(step)):
                step[j] = candidate[j]

    length = 1.0
    for i in range(len(limits)):
        slack, approach = _dot(normals[i], point) - limits[i], -_dot(normals[i], step)
        if slack > _ON_BOUNDARY and approach > 0.0:
            length = min(length, slack / approach)
    return best, length


@njit(cache=True, error_model="numpy", fastmath=_FASTMATH)
def _step_on_face(
    gradient: FloatArray, hessian: FloatArray, normals: FloatArray, held: int, step: FloatArray
) -> float:
    """Fill `step` with the Newton step along the `held` constraints; return its rate of descent.

    The step is a sum over conjugate directions. Taking each curvature by its size makes it lead
    downhill even where the Hessian is indefinite.
    """
    size = len(step)
    basis, product = np.eye(size), np.empty(size)
    free = size
    for i in range(len(normals)):
        if held >> i & 1:
            free = _restrict(basis, free, normals[i])

    step[:] = 0.0
    decrease = 0.0
    for i in range(free):
        for k in range(size):
            product[k] = _dot(hessian[k], basis[i])
        curvature, slope = _dot(product, basis[i]), _dot(gradient, basis[i])
        if abs(curvature) < _ROUNDING:
            curvature = _ROUNDING
        _advance(step, basis[i], -slope / abs(curvature), step)
        decrease += slope**2 / abs(curvature)
        for j in range(i + 1, free):
            _advance(basis[j], basis[i], -_dot(product, basis[j]) / curvature, basis[j])
    return decrease


@njit(cache=True, error_model="numpy", fastmath=_FASTMATH)
def _restrict(basis: FloatArray, free: int, normal: FloatArray) -> int:
    """Make the leading `free` rows span only what is orthogonal to `normal`; return their count."""
    pivot, largest = 0, 0.0
    for i in range(free):
        overlap = _dot(basis[i], normal)
        if abs(overlap) > abs(largest):
            pivot, largest = i, overlap
    if largest == 0.0:
        return free
    for i in range(free):
        if i != pivot:
            _advance(basis[i], basis[pivot], -_dot(basis[i], normal) / largest, basis[i])
    for i in range(pivot, free - 1):
        for k in range(len(normal)):
            basis[i, k] = basis[i + 1, k]
    return free - 1


# At this size a call to BLAS, or a temporary array, costs more than the arithmetic.
@njit(cache=True, forceinline=True, fastmath=_FASTMATH)
def _dot(left: FloatArray, right: FloatArray) -> float:
    total = 0.0
    for i in range(len(left)):
        total += left[i] * right[i]
    return total


@njit(cache=True, forceinline=True, fastmath=_FASTMATH)
def _advance(origin: FloatArray, direction: FloatArray, length: float, out: FloatArray) -> None:
    for i in range(len(origin)):
        out[i] = origin[i] + length * direction[i]
