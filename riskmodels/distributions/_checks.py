"""Input checks that all laws share."""

import numpy as np
from numpy.typing import ArrayLike

from riskmodels.conventions import FitError, FloatArray


def checked_sample(sample: ArrayLike, min_size: int) -> FloatArray:
    values = _long_enough(sample, min_size)
    _require_spread(values, values.min(), values.max())
    return values


def sorted_sample(sample: ArrayLike, min_size: int) -> FloatArray:
    """A sorted copy, checked like any sample. Its extremes then need no search."""
    values = np.sort(_long_enough(sample, min_size))
    _require_spread(values, values[0], values[-1])
    return values


def _require_spread(values: FloatArray, lowest: float, highest: float) -> None:
    if not (-np.inf < lowest and highest < np.inf):
        raise FitError(f"{np.sum(~np.isfinite(values))} of {values.size} values not finite")
    if lowest == highest:
        raise FitError(f"all {values.size} values are equal")


def _long_enough(sample: ArrayLike, min_size: int) -> FloatArray:
    values = np.asarray(sample, dtype=float)
    if values.ndim != 1:
        raise ValueError(f"a sample is one series; got shape {values.shape}")
    if values.size < min_size:
        raise FitError(f"sample of {values.size}, needs {min_size}")
    return values


def checked_probabilities(p: ArrayLike) -> FloatArray:
    probabilities = np.asarray(p, dtype=float)
    if not ((probabilities >= 0) & (probabilities <= 1)).all():
        raise ValueError(f"probabilities lie in [0, 1]; got {p!r}")
    return probabilities
