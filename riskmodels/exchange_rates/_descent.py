"""The elastic net along a fine grid of penalties, by coordinate descent.

scikit-learn's `enet_path` takes over ten times as long on FRED-MD, where it would be most of a run.
"""

import numpy as np
from numba import njit

from riskmodels.conventions import FloatArray

_MOST_SWEEPS = 1000


@njit(cache=True, error_model="numpy")
def descend(
    gram: FloatArray, moments: FloatArray, l1: FloatArray, l2: FloatArray, tolerance: float
) -> FloatArray:
    """A row for each pair of penalties, minimising b'Gb / 2 - m'b + l1 |b| + l2 b'b / 2.

    Each starts from the one before, and ends when no step moves the fit by `tolerance`.
    """
    path = np.zeros((len(l1), len(moments)))
    beta, slopes = np.zeros(len(moments)), moments.copy()
    for step in range(len(l1)):
        for _ in range(_MOST_SWEEPS):
            if _sweep(gram, beta, slopes, l1[step], l2[step]) < tolerance**2:
                break
        path[step] = beta
    return path


@njit(inline="always")
def _sweep(gram: FloatArray, beta: FloatArray, slopes: FloatArray, l1: float, l2: float) -> float:
    """Keeps `slopes` at m - Gb. Gives the largest squared move."""
    largest = 0.0
    for j in range(len(beta)):
        pull = slopes[j] + gram[j, j] * beta[j]
        if beta[j] != 0.0 or abs(pull) > l1:
            new = (pull - min(max(pull, -l1), l1)) / (gram[j, j] + l2)
            move, row = new - beta[j], gram[j]
            beta[j] = new
            for k in range(len(beta)):
                slopes[k] -= move * row[k]
            largest = max(largest, gram[j, j] * move * move)
    return largest
