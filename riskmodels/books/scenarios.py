"""The one set of scenarios: each risk factor's last moves, rescaled to today's volatility.

A factor is a market's series or one of its contracts. A contract's past moves are those of
whichever contract stood at its place on the curve. All of a market's factors share one volatility,
since a volatility for each month would add false noise to their spreads.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import time
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

import numpy as np
import pandas as pd

from riskmodels.books.clustering import clustering_of
from riskmodels.books.filling import filled
from riskmodels.books.prices import SERIES, MarketPrices, Markets, weekday_dates
from riskmodels.conventions import BoolArray, FitError, FloatArray, IntArray
from riskmodels.dependence.pairs import synchronise

FEWEST_MOVES = 60
"""A factor with fewer of its own in the window is not measured."""

REACH = 2
"""The window's moves must lie within this many times as many weekdays."""


class Factor(NamedTuple):
    market: str
    contract: int = SERIES


@dataclass(frozen=True, eq=False)
class ScenarioSet:
    """A row for each past day, oldest first, and a column for each factor."""

    factors: Sequence[Factor]
    dates: pd.DatetimeIndex
    past: FloatArray
    """Log moves as they were."""
    scaled: FloatArray
    """Each over the volatility of its day, times today's."""
    own_moves: IntArray
    """How many of each factor's moves are its own, and not filled in."""

    @property
    def is_measured(self) -> BoolArray:
        return self.own_moves >= FEWEST_MOVES


def scenario_set(
    markets: Markets,
    factors: Sequence[Factor],
    weekday: int,
    window: int,
    closes: Mapping[str, time] | None = None,
    roots: Mapping[str, str] | None = None,
) -> ScenarioSet:
    """At the close of a numbered weekday. `FitError` if no market has `window` moves by then.

    The set also has the series of every market named. `closes` gives closing times, by which
    markets are synchronised, and `roots` the exchanges' roots, which tell when contracts expire.
    """
    factors = sorted({*factors, *(Factor(factor.market) for factor in factors)})
    weekdays = np.arange(weekday - REACH * window + 1, weekday + 1)
    parts = [
        _on_weekdays(markets[market], list(own), weekdays, (roots or {}).get(market))
        for market, own in groupby(factors, key=lambda factor: factor.market)
    ]
    moves, is_closed = zip(*parts, strict=True)
    rows, past = _between_shared_days(np.hstack(moves), np.any(is_closed, axis=0))
    if len(rows) < window:
        raise FitError(f"needs {window} returns, and its markets have {len(rows)}")
    rows, past = rows[-window:], past[-window:]

    is_series = np.array([factor.contract == SERIES for factor in factors])
    sigma = np.column_stack([_volatility(column.tobytes()) for column in past[:, is_series].T])
    sigma = sigma[:, is_series.cumsum() - 1]
    z = past / sigma[:-1]
    own_moves = np.isfinite(z).sum(axis=0)
    z = filled(np.where(own_moves >= FEWEST_MOVES, z, 0.0), FEWEST_MOVES)
    if closes:
        z = _synchronised(z, factors, closes)
    sigma = np.nan_to_num(sigma)
    dates = weekday_dates(weekdays[rows])
    return ScenarioSet(factors, dates, z * sigma[:-1], z * sigma[-1], own_moves)


def _on_weekdays(
    prices: MarketPrices, factors: Sequence[Factor], weekdays: IntArray, root: str | None
) -> tuple[FloatArray, BoolArray]:
    """Moves, NaN where they are unknown and 0 on holidays; and which days are holidays."""
    known = prices.weekdays.searchsorted(weekdays[-1], side="right")
    following = prices.weekdays[:known].searchsorted(weekdays)
    rows = np.minimum(following, known - 1)
    is_priced = prices.weekdays[rows] == weekdays
    is_closed = ~is_priced & (following < known) & prices.is_one_day[rows]
    places = prices.places(np.array([factor.contract for factor in factors]), weekdays[-1], root)
    moves = prices.moves[:, np.minimum(places, prices.moves.shape[1] - 1)][rows]
    moves[~is_priced] = np.where(is_closed[~is_priced], 0.0, np.nan)[:, None]
    return moves, is_closed


def _between_shared_days(moves: FloatArray, is_closed: BoolArray) -> tuple[IntArray, FloatArray]:
    """Across one market's holiday every market's moves are summed, or a hedge would lose a leg."""
    ends = np.flatnonzero(~is_closed)
    sums = np.add.reduceat(moves, np.append(0, ends[:-1] + 1))
    is_known = ~np.isnan(sums).all(axis=1)
    return ends[is_known], sums[is_known]


@lru_cache(maxsize=256)  # Books share markets, and a what-if asks before and after its trade.
def _volatility(packed_moves: bytes) -> FloatArray:
    """Before each move and after the last; NaN for a series that is too short, or flat."""
    moves = np.frombuffer(packed_moves)
    is_known = ~np.isnan(moves)
    try:
        return clustering_of(moves[is_known]).volatility[np.append(0, is_known.cumsum())]
    except FitError:
        return np.full(len(moves) + 1, np.nan)


def _synchronised(
    z: FloatArray, factors: Sequence[Factor], closes: Mapping[str, time]
) -> FloatArray:
    """Each market takes in the spillover from the later-closing one that leads it most."""
    series = {
        f.market: at for at, f in enumerate(factors) if f.contract == SERIES and f.market in closes
    }
    result = z.copy()
    for market, at in series.items():
        if later := [column for other, column in series.items() if closes[other] > closes[market]]:
            leader = later[np.abs(z[1:, at] @ z[:-1, later]).argmax()]
            own = [column for column, factor in enumerate(factors) if factor.market == market]
            result[:, own] = synchronise(z[:, own].T, z[None, :, leader]).T
    return result
