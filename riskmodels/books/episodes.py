"""What each market, and each place on its curve, did between two past closes."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Final, NamedTuple

import numpy as np
import pandas as pd

from riskmodels.books.prices import SERIES, MarketPrices, Markets, weekday_numbers
from riskmodels.books.scenarios import Factor
from riskmodels.books.shocks import Outcome
from riskmodels.conventions import FloatArray
from riskmodels.series.returns import HOLIDAY_RUN
from riskmodels.statuses import DOUBTFUL_MOVES, incomplete


@dataclass(frozen=True)
class Episode:
    """From the close of one day to the close of another."""

    first: date
    last: date

    @property
    def weekdays(self) -> np.ndarray:
        return weekday_numbers(np.array([self.first, self.last]))


BUILT_IN: Final = {
    "Lehman 2008": Episode(date(2008, 9, 12), date(2008, 10, 10)),
    "Gold crash 2013": Episode(date(2013, 4, 11), date(2013, 4, 15)),
    "OPEC 2014": Episode(date(2014, 11, 26), date(2014, 12, 16)),
    "Covid 2020": Episode(date(2020, 2, 21), date(2020, 3, 23)),
    "Negative oil 2020": Episode(date(2020, 4, 17), date(2020, 4, 20)),
    "Ukraine 2022": Episode(date(2022, 2, 23), date(2022, 3, 8)),
}


class _Path(NamedTuple):
    returns: FloatArray
    """Of the series, and then of each place on the curve."""
    doubts: int


@dataclass(frozen=True, eq=False)
class Replay:
    """An episode with its prices. Each market's returns are worked out once, for all days."""

    episode: Episode
    markets: Markets

    def outcome(self, places: dict[Factor, int]) -> Outcome:
        """For factors at these places on today's curves, where 0 is a market's series."""
        returns, lacking, short, doubtful = {}, set(), set(), set()
        for factor, place in places.items():
            if (path := self._paths.get(factor.market)) is None:
                lacking.add(factor.market)
                continue
            returns[factor] = path.returns[min(place, len(path.returns) - 1)]
            if place >= len(path.returns):
                short.add(factor.market)
            if path.doubts:
                doubtful.add(factor.market)
        faults = {
            "left out, with no prices through the episode": lacking,
            "had fewer contracts in the episode, so the furthest stands for later ones": short,
        }
        remarks = [incomplete(", ".join(sorted(own)), why) for why, own in faults.items() if own]
        if doubtful:
            remarks.append(DOUBTFUL_MOVES.format(", ".join(sorted(doubtful))))
        return Outcome(returns, remarks)

    @cached_property
    def _paths(self) -> dict[str, _Path]:
        found = {market: _path(prices, self.episode) for market, prices in self.markets.items()}
        return {market: path for market, path in found.items() if path is not None}


def _path(prices: MarketPrices, episode: Episode) -> _Path | None:
    """None unless it has a price at both ends, or just before a holiday there."""
    ends = prices.quotes(SERIES, episode.weekdays)
    is_covered = (episode.weekdays - ends.weekday <= HOLIDAY_RUN).all()
    levels = prices.series["adjusted_close"][
        (prices.weekdays >= ends.weekday[0]) & (prices.weekdays <= ends.weekday[1])
    ]
    # A price that never changes is a vendor's filling, or a roll that hides the move.
    if not is_covered or levels.nunique() < 2 or ends.level[0] == 0:
        return None
    of_series = (ends.level[1] / ends.level[0] - 1) * np.sign(ends.price[0])
    returns = np.append(of_series, _by_place(prices.curve.reindex(levels.index)))
    return _Path(returns, int(ends.doubts[1] - ends.doubts[0]))


def _by_place(curve: pd.DataFrame) -> FloatArray:
    """The gain of a lot that is rolled to stay at each place, over its first price.

    Adding price changes is right through a negative price, and keeps a spread's legs matched.
    """
    if curve.empty:
        return np.empty(0)
    # A day without a quote must not move the later contracts up a place.
    prices = curve.ffill(limit_area="inside").to_numpy(float)
    changes = np.diff(prices, axis=0)
    is_missing = np.isnan(changes)
    nearest = is_missing.argsort(axis=1, kind="stable")[:, : (~is_missing).sum(axis=1).min()]
    gains, first = np.take_along_axis(changes, nearest, axis=1).sum(axis=0), prices[0, nearest[0]]
    return (gains / np.abs(np.where(first, first, np.nan)))[np.cumprod(first != 0) > 0]
