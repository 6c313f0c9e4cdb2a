"""The matrix recursion behind every DCC model, and behind RiskMetrics."""

import numpy as np

from riskmodels._kernels import njit
from riskmodels.conventions import FloatArray


def matrix_path(
    shocks: FloatArray, start: FloatArray, intercept: FloatArray, a: float, b: float, g: float = 0.0
) -> FloatArray:
    """`Q[t + 1] = intercept + a e e' + g n n' + b Q[t]` with `e = shocks[t]`, `n = min(e, 0)`."""
    path = np.empty((len(shocks) + 1, *start.shape))
    path[0] = start
    _fill_path(np.ascontiguousarray(shocks), np.ascontiguousarray(intercept), a, b, g, path)
    return path


@njit(cache=True)
def _fill_path(
    shocks: FloatArray, intercept: FloatArray, a: float, b: float, g: float, path: FloatArray
) -> None:
    days, size = shocks.shape
    for t in range(days):
        for i in range(size):
            plain, fall = a * shocks[t, i], g * min(shocks[t, i], 0.0)
            for j in range(size):
                news = plain * shocks[t, j] + fall * min(shocks[t, j], 0.0)
                path[t + 1, i, j] = intercept[i, j] + news + b * path[t, i, j]


@njit(cache=True, error_model="numpy", fastmath={"reassoc", "contract"})
def determinants_and_distances(path: FloatArray, shocks: FloatArray, out: FloatArray) -> None:
    """Each day's `ln |R|` and `e' R^-1 e` into the rows of `out`, where R is Q with unit diagonal.

    NumPy's stacked Cholesky and solve take several times as long on matrices this small.
    """
    days, size = shocks.shape
    root, solved, inverse = np.empty((size, size)), np.empty(size), np.empty(size)
    for t in range(days):
        determinant, distance = 1.0, 0.0
        for i in range(size):
            pivot = path[t, i, i]
            rest = shocks[t, i] * np.sqrt(pivot)
            for j in range(i):
                cell = path[t, i, j]
                for k in range(j):
                    cell -= root[i, k] * root[j, k]
                root[i, j] = cell = cell * inverse[j]
                pivot -= cell * cell
                rest -= cell * solved[j]
            inverse[i] = 1.0 / np.sqrt(pivot)
            solved[i] = rest * inverse[i]
            determinant *= pivot / path[t, i, i]
            distance += solved[i] * solved[i]
        out[0, t], out[1, t] = np.log(determinant), distance
