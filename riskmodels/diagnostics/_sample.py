"""How every diagnostic reads its sample."""

import numpy as np
from numpy.typing import ArrayLike

from riskmodels.conventions import FloatArray

_ROUNDING = 1e-12


def known_values(sample: ArrayLike) -> FloatArray:
    values = np.asarray(sample, dtype=float)
    if values.ndim != 1:
        raise ValueError(f"a sample is one series; got shape {values.shape}")
    if np.isinf(values).any():
        raise ValueError("some values are infinite; set them to NaN to skip them")
    return values[~np.isnan(values)]


def varies(values: FloatArray) -> bool:
    """Whether the values differ by more than rounding."""
    return values.size > 1 and bool(np.ptp(values) > _ROUNDING * np.abs(values).max())
