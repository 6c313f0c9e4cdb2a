"""The variance ratio of Lo and MacKinlay (1988), with its heteroskedasticity-robust z."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from riskmodels.conventions import FloatArray


class VarianceRatio(NamedTuple):
    ratio: FloatArray
    """Above 1 where returns persist, below 1 where they reverse."""
    z: FloatArray


def variance_ratio(log_returns: ArrayLike, q: int) -> VarianceRatio:
    """The variance of q-period returns over q times that of one period, along the last axis.

    It is built from autocorrelations, with no small-sample correction. A window that is flat or
    holds a NaN gives NaN.
    """
    returns = np.asarray(log_returns, dtype=float)
    if not 2 <= q < returns.shape[-1]:
        raise ValueError(f"q must be at least 2 and below the {returns.shape[-1]} returns, not {q}")
    deviations = returns - returns.mean(axis=-1, keepdims=True)
    # Demeaning a constant leaves rounding errors, which would look perfectly persistent.
    total = np.where(np.ptp(returns, axis=-1) > 1e-12, np.sum(deviations**2, axis=-1), np.nan)
    excess, variance = np.zeros_like(total), np.zeros_like(total)
    for lag in range(1, q):
        products = deviations[..., lag:] * deviations[..., :-lag]
        weight = 2 * (1 - lag / q) / total
        excess += weight * products.sum(axis=-1)
        variance += weight**2 * np.sum(products**2, axis=-1)
    return VarianceRatio(1 + excess, excess / np.sqrt(np.where(variance > 0, variance, np.nan)))
