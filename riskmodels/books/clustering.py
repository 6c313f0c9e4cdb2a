"""How far a window's large moves come in runs, and a volatility that follows them that far."""

from typing import NamedTuple

import numpy as np

from riskmodels.conventions import FloatArray
from riskmodels.headline.blend import Blend

_LARGEST_SIZE, _RIDGE = 4.5, 1.0


class Clustering(NamedTuple):
    strength: float
    """1 where the size of a move keeps pace with the headline's blend; 0 where it ignores it."""
    volatility: FloatArray
    """Before each move and after the last: the blend, with that share of its swings."""


def clustering_of(moves: FloatArray) -> Clustering:
    """Raises `FitError` if the moves are flat."""
    blend = Blend.of(moves, np.nan * moves, len(moves))
    path = np.append(blend.level, blend.volatility)
    # In logs, so that one storm does not decide the slope.
    swings = np.log(path) - np.log(path[:-1]).mean()
    sizes = np.minimum(np.abs(moves) / path[:-1], _LARGEST_SIZE)
    slope = swings[:-1] @ (sizes / sizes.mean() - 1) / (swings[:-1] @ swings[:-1] + _RIDGE)
    excess = float(np.clip(slope, -1, 0))
    return Clustering(1 + excess, path * np.exp(excess * swings))
