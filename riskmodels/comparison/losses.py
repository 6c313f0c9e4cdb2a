"""Daily scores of forecasts. Lower is better."""

import numpy as np
import pandas as pd

from riskmodels.conventions import FloatArray

_SAME = 1e-10


def fz0_loss(loss: FloatArray, var: FloatArray, es: FloatArray, tail_prob: float) -> FloatArray:
    """The loss of Patton, Ziegel and Chen (2019), which scores VaR and ES together.

    A change of units shifts it, so only differences mean anything.
    """
    return (var + np.maximum(loss - var, 0) / tail_prob) / es + np.log(es) - 1


def tick_loss(loss: FloatArray, var: FloatArray, tail_prob: float) -> FloatArray:
    return tail_prob * (var - loss) + np.maximum(loss - var, 0)


def checked(losses: pd.DataFrame) -> FloatArray:
    values = losses.to_numpy(float)
    if not np.isfinite(values).all():
        raise ValueError("some losses are missing or infinite; keep the days that all models share")
    if len(values) < 2 or losses.columns.empty or not losses.columns.is_unique:
        raise ValueError("losses need at least two days as rows, and one column for each model")
    return values


def identical(differences: FloatArray) -> np.ndarray:
    """For each column of daily loss differences, whether it is nothing but rounding."""
    return np.abs(differences).max(axis=0) <= _SAME
