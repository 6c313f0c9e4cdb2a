"""Arithmetic on matrices with a row per month and a column per stock, where NaN is missing."""

import numpy as np
from numpy.typing import ArrayLike

from riskmodels.conventions import FloatArray

_EXACT_FIT = 1e-10


def lagged(values: FloatArray, months: int = 1, fill: float = np.nan) -> FloatArray:
    moved = np.full(values.shape, fill, dtype=float)
    moved[months:] = values[: max(len(values) - months, 0)]
    return moved


def ratio(numerator: ArrayLike, denominator: ArrayLike) -> FloatArray:
    """NaN where there is nothing to divide by."""
    return np.divide(numerator, np.where(np.equal(denominator, 0), np.nan, denominator))


def weighted_mean(values: FloatArray, weights: FloatArray) -> FloatArray:
    """Of each row, over the stocks that have both."""
    products = values * weights
    is_known = np.isfinite(products)
    return ratio(products.sum(axis=1, where=is_known), weights.sum(axis=1, where=is_known))


def slope_t_statistic(
    n: FloatArray, x: FloatArray, y: FloatArray, xx: FloatArray, xy: FloatArray, yy: FloatArray
) -> FloatArray:
    """Of least squares with a constant, from the sums. NaN where a line fits exactly."""
    spread, covariation = xx - ratio(x * x, n), xy - ratio(x * y, n)
    slope = ratio(covariation, np.where(spread > _EXACT_FIT * xx, spread, np.nan))
    unexplained = yy - ratio(y * y, n) - slope * covariation
    unexplained = np.where((n > 2) & (unexplained > _EXACT_FIT * yy), unexplained, np.nan)
    return slope / np.sqrt(ratio(unexplained, (n - 2) * spread))
