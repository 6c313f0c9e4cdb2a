"""Maximum likelihood for a mixture of two normal laws, on a sample with mean 0 and variance 1.

EM needs thousands of steps when the sample is nearly normal, so the search is by Newton's method.
A point holds the mean and log deviation of each component, then the log odds of the second.
"""

import math

import numpy as np

from riskmodels._kernels import njit
from riskmodels._newton import minimise
from riskmodels.conventions import FloatArray

MIN_SD = 0.05
_MAX_SD, _MAX_LOG_ODDS = 100.0, 12.0
_START = np.array([0.0, math.log(0.8), 0.0, math.log(1.6), math.log(0.2 / 0.8)])
_NORMALS = np.concatenate([np.eye(5)[[1, 3, 4]], -np.eye(5)[[1, 3, 4]]])
_LIMITS = np.array(
    [*[math.log(MIN_SD)] * 2, -_MAX_LOG_ODDS, *[-math.log(_MAX_SD)] * 2, -_MAX_LOG_ODDS]
)
_TOLERANCE = 1e-9


def fit_mixture(x: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray, bool]:
    """Weights, means and deviations at the peak above the start, and whether it was reached."""
    point = _START.copy()
    converged = _maximise(x, np.empty_like(x), point)
    weight = 1 / (1 + math.exp(-point[4]))
    return np.array([1 - weight, weight]), point[[0, 2]], np.exp(point[[1, 3]]), converged


@njit(cache=True, error_model="numpy")
def _maximise(x: FloatArray, shares: FloatArray, point: FloatArray) -> bool:
    return minimise(_objective, _derivatives, (x, shares), point, _NORMALS, _LIMITS, _TOLERANCE)[1]


@njit(cache=True, error_model="numpy")
def _objective(point: FloatArray, data: tuple[FloatArray, FloatArray]) -> float:
    """Minus the log-likelihood, less a constant. Keeps the second component's share of each day."""
    x, shares = data
    precision_1, precision_2 = math.exp(-point[1]), math.exp(-point[3])
    total, product = -x.size * math.log1p(math.exp(point[4])), 1.0
    for t in range(x.size):
        z_1, z_2 = (x[t] - point[0]) * precision_1, (x[t] - point[2]) * precision_2
        log_1, log_2 = -point[1] - 0.5 * z_1 * z_1, point[4] - point[3] - 0.5 * z_2 * z_2
        odds = math.exp(-abs(log_1 - log_2))
        shares[t] = (1.0 if log_2 > log_1 else odds) / (1 + odds)
        total += max(log_1, log_2)
        product *= 1 + odds  # one logarithm for many terms
        if product > 1e100:
            total += math.log(product)
            product = 1.0
    return -total - math.log(product)


@njit(cache=True, error_model="numpy")
def _derivatives(
    point: FloatArray,
    data: tuple[FloatArray, FloatArray],
    gradient: FloatArray,
    hessian: FloatArray,
) -> None:
    """The Hessian is that for known labels, less the information lost with them (Louis 1982)."""
    x, shares = data
    precision_1, precision_2 = math.exp(-point[1]), math.exp(-point[3])
    weight = 1 / (1 + math.exp(-point[4]))
    gradient[:] = 0.0
    hessian[:] = 0.0
    count = 0.0
    for t in range(x.size):
        z_1, z_2 = (x[t] - point[0]) * precision_1, (x[t] - point[2]) * precision_2
        # The gradient of the log odds that this day belongs to the second component.
        tilt = (-z_1 * precision_1, 1 - z_1 * z_1, z_2 * precision_2, z_2 * z_2 - 1, 1.0)
        share = shares[t]
        count += share
        for i in range(5):
            gradient[i] += tilt[i] * (1 - share if i < 2 else -share)
            for j in range(5):
                hessian[i, j] -= share * (1 - share) * tilt[i] * tilt[j]
    for i, days, precision in ((0, x.size - count, precision_1), (2, count, precision_2)):
        hessian[i, i] += days * precision * precision
        hessian[i, i + 1] -= 2 * gradient[i]
        hessian[i + 1, i] -= 2 * gradient[i]
        hessian[i + 1, i + 1] += 2 * (days - gradient[i + 1])
    gradient[4] += x.size * weight
    hessian[4, 4] += x.size * weight * (1 - weight)
