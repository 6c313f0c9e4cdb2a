"""One market's prices as a book needs them: its own series, and its contracts if it has any."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from riskmodels.books.book import OLDEST
from riskmodels.conventions import BoolArray, FloatArray, IntArray
from riskmodels.futures.specifications import contract_dates
from riskmodels.series.returns import HOLIDAY_RUN

SERIES = 0
"""In place of a contract: the market's own series."""

OLDEST_WEEKDAYS = OLDEST.days - 2
"""An older price values nothing."""

_FIRST_WEEKDAY = np.datetime64("1970-01-01")
_TYPICAL_DAYS, _VOLATILITY_DAYS = 20, 60
# A contract that doubles or halves against the rest of its curve in a day is a bad tick.
_LARGEST_STRAY = np.log(2)


def weekday_numbers(dates: pd.Index | pd.Series | np.ndarray) -> IntArray:
    """Weekdays since 1970, so that a difference counts weekdays. A weekend counts as its Friday."""
    days = np.asarray(dates).astype("datetime64[D]")
    return np.busday_count(_FIRST_WEEKDAY, np.busday_offset(days, 0, roll="backward"))


def weekday_number(day: date) -> int:
    return int(weekday_numbers(np.array([np.datetime64(day)]))[0])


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
    is_stray: FloatArray
    """1 for a likely bad tick: a price of 0, or one that doubled or halved against its market."""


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
        if contract not in self._quotes_by_date:
            eve_and_dates = np.append(self.weekdays[:1] - 1, self.weekdays)
            self._quotes_by_date[contract] = np.array(self._quotes(contract, eve_and_dates))
        rows = self.weekdays.searchsorted(weekdays, side="right")
        return Quotes(*self._quotes_by_date[contract][:, rows])

    @cached_property
    def _quotes_by_date(self) -> dict[int, FloatArray]:
        """Many books ask for the same contracts, and each asks several times."""
        return {}

    def _quotes(self, contract: int, weekdays: IntArray) -> Quotes:
        price, level, doubtful = self._columns
        is_stray = price == 0
        if contract != SERIES:
            price = level = self._prices_of(contract)
            is_stray = self._strays(price)
            # A price that is missing while the market trades spoils that day's move and the next.
            doubtful = is_stray | self._follows_gap | np.isnan(np.diff(price, prepend=np.nan))
        doubts = np.append(np.nan, doubtful.cumsum())[self.weekdays.searchsorted(weekdays, "right")]
        rows = np.flatnonzero(~np.isnan(price))
        known = self.weekdays[rows].searchsorted(weekdays, side="right")
        sums = np.append(0, np.abs(price[rows]).cumsum())
        since = np.maximum(known - _TYPICAL_DAYS, 0)
        typical = (sums[known] - sums[since]) / np.where(known, known - since, np.nan)
        price, level, weekday, strays = (
            np.append(np.nan, values[rows])[known]
            for values in (price, level, self.weekdays, is_stray)
        )
        return Quotes(price, level, typical, weekday, doubts, strays)

    @cached_property
    def _follows_gap(self) -> BoolArray:
        return np.diff(self.weekdays, prepend=self.weekdays[:1]) > HOLIDAY_RUN + 1

    def listed(self, weekday: int, weekdays_back: int = 0) -> IntArray:
        """The contracts with a price on the market's latest day, or else within `weekdays_back`."""
        first, end = self.weekdays.searchsorted([weekday - weekdays_back, weekday + 1])
        rows = self._prices[first if weekdays_back else max(end - 1, 0) : end]
        return self._contracts[~np.isnan(rows).all(axis=0)]

    def places(self, contracts: IntArray, weekday: int, root: str | None = None) -> IntArray:
        """Columns of `moves`: 0 for the series, 1 for the nearest contract, 2 for the next.

        One that lacks the day's price keeps a place of its own, or its spreads would have no risk.
        Given the root, one that is not held and has had its last trade has left its place.
        """
        listed = np.union1d(self.listed(weekday), contracts[contracts != SERIES])
        if root and len(listed) and listed[0] not in contracts:
            _, last_trade = contract_dates(root, int(listed[0]))
            listed = listed[int(last_trade <= weekday_dates(np.array([weekday]))[0].date()) :]
        return np.where(contracts == SERIES, 0, 1 + listed.searchsorted(contracts))

    def usual_move(self, weekdays: IntArray) -> FloatArray:
        """The median size of the series' recent daily log moves, or NaN if it has few."""
        sizes = pd.Series(np.abs(self.moves[:, 0]))
        medians = sizes.rolling(_VOLATILITY_DAYS, min_periods=_TYPICAL_DAYS).median()
        return np.append(np.nan, medians)[self.weekdays.searchsorted(weekdays, side="right")]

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

    def _prices_of(self, contract: int) -> FloatArray:
        is_it = self._contracts == contract
        return self._prices[:, is_it.argmax()] if is_it.any() else np.full(len(self.series), np.nan)

    def _strays(self, prices: FloatArray) -> BoolArray:
        """A price of zero counts. A negative one does not, as no vendor writes it for a blank."""
        with np.errstate(divide="ignore", invalid="ignore"):
            own, usual = (np.diff(np.log(p), prepend=np.nan) for p in (prices, self._columns[1]))
            return (np.abs(own - usual) > _LARGEST_STRAY) | np.isinf(own)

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
