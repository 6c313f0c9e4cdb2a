"""How much of a single day's move is believed, and how much of it is expected again."""

import numpy as np

from riskmodels._reductions import mean_of
from riskmodels.conventions import FloatArray

_LARGEST_SHOCK, _LARGEST_CARRY_OVER = 3.0, 0.2
_ONE_OFF_SIZE, _DAYS_PER_ONE_OFF = 12.0, 250


def shocks(z: FloatArray) -> FloatArray:
    """Standardised returns, cut so that no single day makes a trend."""
    return z.clip(-_LARGEST_SHOCK, _LARGEST_SHOCK)


def carry_over(z: FloatArray, window: int, pooled: float, prior_days: int) -> float:
    """The share of a day's shock that is expected again, shrunk towards the `pooled` share."""
    past = shocks(z[:window])
    slope = (past[1:] @ past[:-1] + prior_days * pooled) / (past @ past + prior_days)
    return min(max(float(slope), -_LARGEST_CARRY_OVER), _LARGEST_CARRY_OVER)


def without_one_offs(moves: FloatArray) -> FloatArray:
    """Cuts moves far beyond the usual size, unless they come more than about once a year."""
    sizes = np.abs(moves)
    largest = _ONE_OFF_SIZE * mean_of(sizes)
    allowed = 1 + len(sizes) // _DAYS_PER_ONE_OFF
    if np.count_nonzero(sizes > largest) > allowed:
        largest = np.sort(sizes)[-allowed - 1]
    return moves.clip(-largest, largest)
