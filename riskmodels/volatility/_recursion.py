"""The GARCH(1,1) variance recursion, of which EWMA is a special case."""

import math

import numpy as np

from riskmodels._kernels import njit
from riskmodels.conventions import FloatArray


@njit(cache=True, nogil=True)
def variance_path(
    shocks: FloatArray, omega: float, alpha: float, beta: float, start_variance: float
) -> FloatArray:
    """The variance forecast for each shock, and for the day after the last.

    `start_variance` stands in for both the squared shock and the variance before the sample.
    """
    variance = np.empty(len(shocks) + 1)
    variance[0] = omega + (alpha + beta) * start_variance
    for t in range(len(shocks)):
        variance[t + 1] = omega + alpha * shocks[t] ** 2 + beta * variance[t]
    return variance


def gaussian_log_likelihood(shocks: FloatArray, variance: FloatArray) -> float:
    return -0.5 * float(np.sum(np.log(math.tau * variance) + shocks**2 / variance))


# A what-if needs no other kernel, and is over before numba would have loaded.
@njit(cache=True, nogil=True, interpreted=1000)
def smoothed(news: FloatArray, beta: float, first: float) -> FloatArray:
    """`path[t + 1] = news[t] + beta * path[t]`, from `path[0] = first`."""
    path = np.empty(len(news) + 1)
    path[0] = latest = first
    for t, value in enumerate(news, 1):
        path[t] = latest = value + beta * latest
    return path
