"""Telling a change of unit, such as dollars to cents, from a true move."""

from typing import NamedTuple

import numpy as np
import pandas as pd

_TOLERANCE = 0.1
"""In powers of ten: a jump counts if it is within about a quarter of 10, 100, 1000, ..."""


class UnitJumps(NamedTuple):
    changes: np.ndarray
    """The power of ten by which each price differs from the one before; mostly 0."""
    spikes: np.ndarray
    """The first price in a new unit. On its day nobody can tell whether it will last."""


def unit_jumps(prices: pd.Series, accepted: pd.Series | None = None) -> UnitJumps:
    values = prices.to_numpy()
    changes = np.zeros(len(values))
    changes[1:] = _power_of_ten(values[1:], values[:-1])
    spikes = changes != 0
    if accepted is not None:
        spikes &= ~accepted.to_numpy()
    for row in np.flatnonzero(spikes):
        is_way_back = row >= 2 and spikes[row - 1] and changes[row] == -changes[row - 1]
        spikes[row] = not is_way_back
    return UnitJumps(changes, spikes)


def _power_of_ten(after: np.ndarray, before: np.ndarray) -> np.ndarray:
    positive = (after > 0) & (before > 0)
    decades = np.log10(np.where(positive, after, 1) / np.where(positive, before, 1))
    return np.where(np.abs(decades - decades.round()) < _TOLERANCE, decades.round(), 0)
