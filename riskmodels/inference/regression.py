"""Least squares with the standard errors of Newey and West (1987)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtr

from riskmodels.conventions import FitError, FloatArray


@dataclass(frozen=True)
class Regression:
    """The arrays hold the constant first, then a value for each regressor."""

    estimate: FloatArray
    standard_error: FloatArray
    t_statistic: FloatArray
    p_value: FloatArray
    """Two-sided, from Student's t."""
    residual_sd: float
    adjusted_r2: float


def regress(values: ArrayLike, regressors: ArrayLike | None = None) -> Regression:
    """Regress on a constant and the columns given. With none, this tests the mean.

    Errors allow for `floor(4 (n / 100) ** (2 / 9))` lags. Raises `FitError` where none exist.
    """
    y = np.asarray(values, dtype=float)
    given = [] if regressors is None else [np.asarray(regressors, dtype=float)]
    x = np.column_stack([np.ones(len(y)), *given])
    n, terms = x.shape
    if not (np.isfinite(y).all() and np.isfinite(x).all()):
        raise ValueError("the series must be finite; drop the missing periods first")
    if n <= terms:
        raise FitError(f"needs more than {terms} periods")
    if np.ptp(y) == 0:
        raise FitError("the returns never vary")
    # Columns of one size keep the fit accurate whatever their units.
    scale = np.maximum(np.linalg.norm(x, axis=0), np.finfo(float).tiny)
    left, sizes, right = np.linalg.svd(x / scale, full_matrices=False)
    if sizes[-1] <= 1e-8:
        raise FitError("a regressor is constant or a mix of the others")
    projection = right.T @ (1 / sizes[:, None] * left.T)
    estimate = projection @ y
    residuals = y - x / scale @ estimate
    unexplained = float(residuals @ residuals) / (n - terms)
    total = float(y.var(ddof=1))
    if unexplained < 1e-20 * total:
        raise FitError("the regressors explain the returns exactly")
    error = np.sqrt(n * long_run_variance((projection * residuals).T, newey_west_lags(n)))
    t = estimate / error
    by_term = estimate / scale, error / scale, t, 2 * stdtr(n - terms, -np.abs(t))
    return Regression(*by_term, unexplained**0.5, 1 - unexplained / total)


def newey_west_lags(n: int) -> int:
    return int(4 * (n / 100) ** (2 / 9))


def long_run_variance(scores: FloatArray, lags: int) -> FloatArray:
    """Of series with mean zero and time as the first axis, with Bartlett weights."""
    total = np.sum(scores**2, axis=0)
    for lag in range(1, lags + 1):
        total += 2 * (1 - lag / (lags + 1)) * np.sum(scores[lag:] * scores[:-lag], axis=0)
    return total / len(scores)
