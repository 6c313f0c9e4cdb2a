"""Least squares from sums of products, for many spans at once."""

import numpy as np

from riskmodels.conventions import FloatArray, IntArray

# A regressor is dropped when those before it explain all but this share of its sum of squares.
_COLLINEAR = 1e-10


def explained_squares(products: FloatArray) -> tuple[FloatArray, IntArray]:
    """`y'X(X'X)^+X'y` and the rank of X, by elimination.

    `products[i, j]` holds each span's sum of variable i times variable j, with y last. Only the
    upper triangle is read.
    """
    left, regressors = products.copy(), len(products) - 1
    explained = np.zeros(products.shape[-1])
    rank = np.zeros(products.shape[-1], dtype=np.int64)
    for i in range(regressors):
        new = left[i, i] > _COLLINEAR * products[i, i]
        row = left[i, i + 1 :]
        slopes = row / np.where(new, left[i, i], np.inf)
        left[i + 1 :, i + 1 :] -= slopes[:, None] * row
        explained += slopes[-1] * row[-1]
        rank += new
    return explained, rank
