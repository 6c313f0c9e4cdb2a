"""Exact quantile regression on one regressor, fast enough to refit on every span.

For a given slope, the tick loss at the best intercept is the sum of the largest residuals, once
the regressor is centred. That sum is convex and piecewise linear in the slope, so intersecting its
tangents reaches the minimum in a few steps, whatever ties the data hold.
"""

import math

import numpy as np

from riskmodels._kernels import njit
from riskmodels.conventions import FloatArray

_MAX_STEPS = 200
_FIRST_STEP, _ROUNDING = 0.05, 1e-13


@njit(cache=True, nogil=True)
def upper_quantile_line(x: FloatArray, y: FloatArray, tail_prob: float) -> tuple[float, float]:
    """The intercept and slope of the line with `tail_prob` of y above it, or NaN if none is found.

    `x` has mean 0 and variance 1.
    """
    mass = tail_prob * len(y)
    # The tangents `level + gradient * slope` on either side of the minimum; 0 is "none yet".
    left_level = left_gradient = right_level = right_gradient = 0.0
    slope = 0.0
    for _ in range(_MAX_STEPS):
        intercept, level, gradient = _tangent(x, y, slope, mass)
        bracketed = left_gradient < 0 < right_gradient
        above_bound = level - left_level + (gradient - left_gradient) * slope
        rounding = _ROUNDING * (abs(level) + abs(left_level) + mass * abs(slope))
        if gradient == 0 or (bracketed and above_bound <= rounding):
            return intercept, slope
        if gradient < 0:
            left_level, left_gradient = level, gradient
        else:
            right_level, right_gradient = level, gradient
        if left_gradient < 0 < right_gradient:
            slope = (left_level - right_level) / (right_gradient - left_gradient)
        else:
            slope = 2 * slope - math.copysign(_FIRST_STEP, gradient)
    return math.nan, math.nan


@njit(cache=True, nogil=True)
def _tangent(x: FloatArray, y: FloatArray, slope: float, mass: float) -> tuple[float, float, float]:
    """The smallest of the `mass` largest residuals, and their sums of y and of -x."""
    size = math.ceil(mass)
    # A heap of the largest residuals so far, with the smallest of them on top.
    residuals, rows = np.empty(size), np.empty(size, dtype=np.int64)
    for node in range(size):
        residuals[node], rows[node] = -math.inf, 0
    for row in range(len(y)):
        residual = y[row] - slope * x[row]
        if residual <= residuals[0]:
            continue
        node, child = 0, 1
        while child < size:
            if child + 1 < size:
                child += residuals[child + 1] < residuals[child]
            if residual <= residuals[child]:
                break
            residuals[node], rows[node] = residuals[child], rows[child]
            node, child = child, 2 * child + 1
        residuals[node], rows[node] = residual, row
    level = gradient = 0.0
    for node in range(size):
        weight = 1.0 if node else mass - (size - 1)
        level += weight * y[rows[node]]
        gradient -= weight * x[rows[node]]
    return residuals[0], level, gradient
