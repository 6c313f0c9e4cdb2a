"""Maximisation over one bounded parameter."""

from collections.abc import Callable

from riskmodels.conventions import FitError

_TOLERANCE = 1e-7
_STEP_INSIDE = 1e-6


def maximise_scalar(
    function: Callable[[float], float], lower: float, upper: float
) -> tuple[float, float]:
    """The maximiser of a function with one peak, and the maximum. A bound is returned exactly."""
    from scipy.optimize import minimize_scalar

    # Brent's method only creeps towards a bound, and half of all fits end on the lower one.
    at_lower = function(lower)
    if at_lower >= function(lower + _STEP_INSIDE):
        return lower, at_lower
    found = minimize_scalar(
        lambda x: -function(float(x)),
        bounds=(lower, upper),
        method="bounded",
        options={"xatol": _TOLERANCE},
    )
    if not found.success:
        raise FitError("likelihood search did not converge")
    at_upper = function(upper)
    if at_upper >= -found.fun:
        return upper, at_upper
    return float(found.x), -float(found.fun)
