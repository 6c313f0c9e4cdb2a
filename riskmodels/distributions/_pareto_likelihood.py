"""Maximum likelihood for the generalised Pareto law, with `xi >= -1`.

Given `theta = xi / scale`, the best `xi` is the mean of `log(1 + theta * y)`, which leaves a
search in one dimension (Grimshaw 1993). Excesses are divided by the largest, so `theta > -1`
and the result does not depend on units. The search variable is `t = log(1 + theta)`.
"""

import math

from riskmodels._kernels import njit
from riskmodels.conventions import FloatArray

# The profile can have several peaks. Each is bracketed on this grid, then refined.
_GRID = (-20.0, -10.0, -7.0, -5.0, -4.0, -3.0, -2.0, -1.0, 0.5, 2.0, 4.0, 7.0, 12.0, 20.0, 40.0)
_MAX_ITERATIONS = 100
_TOLERANCE = 1e-11


@njit(cache=True, error_model="numpy")
def _profile(y: FloatArray, t: float) -> tuple[float, float, float]:
    """The best `xi` and scale at `t`, and the slope of the mean log-likelihood in `t`."""
    theta = math.expm1(t)
    if abs(theta) < 1e-8:  # the exponential limit, where the general slope is 0 / 0
        mean = y.mean()
        return theta * mean, mean, (y * y).mean() / (2 * mean) - mean
    logs = slopes = 0.0
    for value in y:
        logs += math.log1p(theta * value)
        slopes += value / (1 + theta * value)
    xi, xi_theta = logs / y.size, slopes / y.size
    return xi, xi / theta, (1 + theta) * (1 / theta - xi_theta / xi - xi_theta)


@njit(cache=True, error_model="numpy")
def _peak(y: FloatArray, old: float, old_slope: float, new: float, new_slope: float) -> float:
    """Where the slope is zero between two points of opposite slope, by the Illinois method."""
    for _ in range(_MAX_ITERATIONS):
        t = new - new_slope * (new - old) / (new_slope - old_slope)
        if abs(t - new) < _TOLERANCE:
            return t
        slope = _profile(y, t)[2]
        if slope * new_slope < 0:
            old, old_slope = new, new_slope
        else:
            old_slope /= 2
        new, new_slope = t, slope
    return new


@njit(cache=True, error_model="numpy")
def fit_pareto(excesses: FloatArray) -> tuple[float, float]:
    """`xi` and scale for positive excesses; `xi` is infinite if the likelihood keeps rising."""
    largest = excesses.max()
    y = excesses / largest
    best_xi, best_scale, best_height = -1.0, 1.0, 0.0  # the boundary: uniform up to the largest
    slope = _profile(y, _GRID[0])[2]
    for i in range(1, len(_GRID)):
        last_slope, slope = slope, _profile(y, _GRID[i])[2]
        if last_slope > 0 >= slope:
            xi, scale, _ = _profile(y, _peak(y, _GRID[i - 1], last_slope, _GRID[i], slope))
            height = -math.log(scale) - xi - 1
            if height > best_height:
                best_xi, best_scale, best_height = xi, scale, height
    if slope > 0:
        return math.inf, math.nan
    return best_xi, best_scale * largest
