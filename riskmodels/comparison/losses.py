"""Checks on a frame of daily losses, with a column for each model."""

import numpy as np
import pandas as pd

from riskmodels.conventions import FloatArray

_SAME = 1e-10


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
