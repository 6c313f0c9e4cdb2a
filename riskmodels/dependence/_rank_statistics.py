"""What `model_free` measures on each resample. u and v are ranks, centred on zero."""

import math

import numpy as np

from riskmodels._kernels import njit
from riskmodels.conventions import FloatArray, IntArray


def centred_ranks(groups: IntArray) -> FloatArray:
    """Average rank / (n + 1), less a half, from each value's place among the distinct ones."""
    counts = np.bincount(groups)
    return ((counts.cumsum() - (counts + len(groups)) / 2) / (len(groups) + 1)).take(groups)


@njit(cache=True, error_model="numpy")
def corner_counts(u: FloatArray, v: FloatArray, steps: int) -> FloatArray:
    """By corner and step from the edge to the median: days that enter the tail there.

    The first layer counts both markets together, and the second each on its own.
    """
    counts = np.zeros((2, 4, steps))
    for t in range(len(u)):
        # Steps are counted from the nearer edge, so that opposite tails are treated alike.
        first = int(steps - abs(u[t]) * (2 * steps) - 1e-9)
        second = int(steps - abs(v[t]) * (2 * steps) - 1e-9)
        u_high, v_high = int(u[t] > 0), int(v[t] > 0)
        counts[0, u_high + 2 * (u_high ^ v_high), max(first, second)] += 1
        counts[1, u_high, first] += 1
        counts[1, u_high + 2, first] += 1
        counts[1, v_high, second] += 1
        counts[1, 3 - v_high, second] += 1
    return counts


@njit(cache=True, error_model="numpy")
def correlation_shifts(u: FloatArray, v: FloatArray) -> FloatArray:
    """Element k is the correlation of the ranks from row k on, less that of the rows before."""

    def correlation(n: int, a: float, b: float, aa: float, bb: float, ab: float) -> float:
        return (n * ab - a * b) / math.sqrt((n * aa - a * a) * (n * bb - b * b))

    n = len(u)
    all_a = all_b = all_aa = all_bb = all_ab = 0.0
    for t in range(n):
        x, y = u[t], v[t]
        all_a, all_b = all_a + x, all_b + y
        all_aa, all_bb, all_ab = all_aa + x * x, all_bb + y * y, all_ab + x * y
    shifts = np.empty(n)
    a = b = aa = bb = ab = 0.0
    for t in range(n):
        after = correlation(n - t, all_a - a, all_b - b, all_aa - aa, all_bb - bb, all_ab - ab)
        shifts[t] = after - correlation(t, a, b, aa, bb, ab)
        x, y = u[t], v[t]
        a, b, aa, bb, ab = a + x, b + y, aa + x * x, bb + y * y, ab + x * y
    return shifts
