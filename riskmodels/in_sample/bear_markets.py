"""Bear markets, dated with hindsight by the rules of Pagan and Sossounov (2003)."""

from itertools import pairwise
from typing import NamedTuple

import pandas as pd

from riskmodels.conventions import FloatArray

# In months.
_WINDOW, _MARGIN, _SHORTEST_CYCLE, _SHORTEST_PHASE = 8, 6, 16, 4
_LARGE_MOVE = 0.2


class _Turn(NamedTuple):
    month: int
    sign: int
    """1 for a peak, and -1 for a trough."""
    level: float

    @property
    def height(self) -> float:
        return self.sign * self.level


def bear_markets(prices: pd.Series) -> list[tuple[pd.Timestamp, pd.Timestamp]]:
    """The first and last day of each fall from a month-end peak to a month-end trough.

    A fall that is under way at either end of the prices is cut off there.
    """
    known = prices.dropna()
    ends = known[~known.index.to_period("M").duplicated(keep="last")]
    if not (turns := _turning_points(ends.to_numpy(float))):
        return []
    edges = [(ends.index[turn.month], turn.sign) for turn in turns]
    edges = [(known.index[0], -turns[0].sign), *edges, (known.index[-1], 0)]
    return [
        (known.index[known.index > peak][0], trough)
        for (peak, sign), (trough, _) in pairwise(edges)
        if sign > 0
    ]


def _turning_points(levels: FloatArray) -> list[_Turn]:
    turns = [
        _Turn(month, sign, levels[month])
        for month in range(_MARGIN, len(levels) - _MARGIN)
        for sign in (1, -1)
        if sign * levels[month] == (sign * _around(levels, month)).max()
    ]
    while (censored := _censor(turns := _alternating(turns), levels)) is not None:
        turns.remove(censored)
    return turns


def _around(levels: FloatArray, month: int) -> FloatArray:
    return levels[max(month - _WINDOW, 0) : month + _WINDOW + 1]


def _alternating(turns: list[_Turn]) -> list[_Turn]:
    """Of peaks that follow one another the highest stays, and of troughs the lowest."""
    kept: list[_Turn] = []
    for turn in turns:
        if not kept or kept[-1].sign != turn.sign:
            kept.append(turn)
        elif turn.height > kept[-1].height:
            kept[-1] = turn
    return kept


def _censor(turns: list[_Turn], levels: FloatArray) -> _Turn | None:
    """The first turn that breaks a rule: at an end, in too short a cycle, or too short a phase."""
    for end in (0, -1):
        if turns and turns[end].height <= turns[end].sign * levels[end]:
            return turns[end]
    for turn, next_alike in zip(turns, turns[2:], strict=False):
        if next_alike.month - turn.month < _SHORTEST_CYCLE:
            return min(next_alike, turn, key=lambda each: each.height)
    for turn, following in pairwise(turns):
        is_small = abs(following.level - turn.level) < _LARGE_MOVE * abs(turn.level)
        if following.month - turn.month < _SHORTEST_PHASE and is_small:
            return following
    return None
