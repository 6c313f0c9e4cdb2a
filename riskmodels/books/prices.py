"""One market's prices as a book needs them: its own series, and its contracts if it has any."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from riskmodels.conventions import BoolArray, FloatArray, IntArray
from riskmodels.series.returns import HOLIDAY_RUN

SERIES = 0
"""In place of a contract: the market's own series."""

_FIRST_WEEKDAY = np.datetime64("1970-01-01")
_TYPICAL_DAYS = 20
# A contract that doubles or halves against the rest of its curve in a day is a bad tick.
_LARGEST_STRAY = np.log(2)


def weekday_numbers(dates: pd.Index | pd.Series | np.ndarray) -> IntArray:
    """Weekdays since 1970, so that a difference counts weekdays. A weekend counts as its Friday."""
    days = np.asarray(dates).astype("datetime64[D]")
    return np.busday_count(_FIRST_WEEKDAY, np.busday_offset(days, 0, roll="backward"))


def weekday_dates(numbers: IntArray) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(np.busday_offset(_FIRST_WEEKDAY, numbers))


class Quotes(NamedTuple):
    """The latest known at each of some days; NaN before the first."""

    price: FloatArray
    level: FloatArray
    """The price, rescaled so that only true moves change it."""
    typical: FloatArray
    """The mean size of the last month's prices."""
    weekday: FloatArray
    """The number of the price's own day."""
    doubts: FloatArray
    """How many doubtful moves the series has had so far."""


@dataclass(frozen=True, eq=False)
class MarketPrices:
    series: pd.DataFrame
    """By date: close, adjusted_close, and whether the move to it is doubtful."""
    curve: pd.DataFrame = field(default_factory=pd.DataFrame)
    """By date, a column of prices for each delivery month, in order."""

    @classmethod
    def of(cls, closes: pd.Series, curve: pd.DataFrame | None = None) -> Self:
        series = closes.dropna().to_frame("close").assign(adjusted_close=closes, doubtful=False)
        return cls(series) if curve is None else cls(series, curve)

    @cached_property
    def weekdays(self) -> IntArray:
        return weekday_numbers(self.series.index)

    def quotes(self, contract: int, weekdays: IntArray) -> Quotes:
        if contract == SERIES:
            days = self.weekdays
            price, level, doubtful = self._columns
        else:
            is_listed = self._contracts == contract
            days, price = self.weekdays[:0], np.empty(0)
            if is_listed.any():
                column = self._prices[:, is_listed.argmax()]
                days, price = self.weekdays[~np.isnan(column)], column[~np.isnan(column)]
            level, doubtful = price, np.diff(days, prepend=days[:1]) > HOLIDAY_RUN + 1
        known = days.searchsorted(weekdays, side="right")
        sums, since = np.append(0, np.abs(price).cumsum()), np.maximum(known - _TYPICAL_DAYS, 0)
        typical = (sums[known] - sums[since]) / np.where(known, known - since, np.nan)
        price, level, weekday, doubts = (
            np.append(np.nan, values)[known] for values in (price, level, days, doubtful.cumsum())
        )
        return Quotes(price, level, typical, weekday, doubts)

    def places(self, contracts: IntArray, weekday: int) -> IntArray:
        """Columns of `moves`: 0 for the series, 1 for the nearest contract, 2 for the next."""
        row = self.weekdays.searchsorted(weekday, side="right") - 1
        listed = self._contracts[~np.isnan(self._prices[row])]
        return np.where(contracts == SERIES, 0, 1 + listed.searchsorted(contracts))

    @cached_property
    def is_one_day(self) -> BoolArray:
        """Whether the move to each date is an ordinary day's, though it may span a holiday."""
        skipped = np.diff(self.weekdays, prepend=self.weekdays[:1] - HOLIDAY_RUN - 2) - 1
        return (skipped <= HOLIDAY_RUN) & (self._columns[2] == 0)

    @cached_property
    def moves(self) -> FloatArray:
        """Log moves to each date, of the series and then of the contract at each place.

        A move never spans two contracts. It is NaN where it is not to be fitted, and so is the
        last column, which stands for every place beyond the end of the curve.
        """
        prices = np.column_stack([self._columns[1], self._prices])
        moves = np.diff(np.log(np.where(prices > 0, prices, np.nan)), axis=0, prepend=np.nan)
        moves[~self.is_one_day] = np.nan
        moves[np.abs(moves - moves[:, :1]) > _LARGEST_STRAY] = np.nan
        trades_on = ~np.isnan(np.diff(self._prices, axis=0, prepend=np.nan))
        rows, columns = trades_on.nonzero()
        places = trades_on.cumsum(axis=1)[rows, columns]
        by_place = np.full((len(moves), places.max(initial=0) + 2), np.nan)
        by_place[:, 0], by_place[rows, places] = moves[:, 0], moves[rows, columns + 1]
        return by_place

    @cached_property
    def _columns(self) -> FloatArray:
        return self.series[["close", "adjusted_close", "doubtful"]].to_numpy(float).T

    @cached_property
    def _contracts(self) -> IntArray:
        return self.curve.columns.to_numpy(int)

    @cached_property
    def _prices(self) -> FloatArray:
        """On the series' dates alone, so that what validation withheld is withheld here too."""
        return self.curve.reindex(self.series.index).to_numpy(float)


Markets = Mapping[str, MarketPrices]
