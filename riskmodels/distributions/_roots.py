"""The inverse of a rising function, for many values at once."""

from collections.abc import Callable

import numpy as np

from riskmodels.conventions import FloatArray

_MAX_ITERATIONS = 200
# Shares of the first bracket. A Newton step doubles the digits, so it may stop sooner.
_NEWTON_TOLERANCE, _BISECTION_TOLERANCE = 1e-10, 1e-15


def invert(
    value_and_slope: Callable[[FloatArray], tuple[FloatArray, FloatArray]],
    target: FloatArray,
    start: FloatArray,
    lowest: float,
    highest: float,
) -> FloatArray:
    """Newton's method between two bounds, bisecting wherever a step does not narrow them.

    Each root stops moving once it is found, so it does not depend on what else is asked for.
    """
    x, low, high = start, np.full(target.shape, lowest), np.full(target.shape, highest)
    found = np.zeros(target.shape, dtype=bool)
    span = highest - lowest
    with np.errstate(all="ignore"):  # a step that is not finite becomes a bisection
        for _ in range(_MAX_ITERATIONS):
            value, slope = value_and_slope(x)
            short = value < target
            low, high = np.where(short, x, low), np.where(short, high, x)
            newton, width = x + (target - value) / slope, high - low
            step = np.abs(newton - x)
            close = step <= _NEWTON_TOLERANCE * span
            x = np.where(found, x, np.where(close | (step < width / 2), newton, low + width / 2))
            found = found | close | (width <= _BISECTION_TOLERANCE * span)
            if found.all():
                break
    return x
