"""The one walk-forward driver: when a model is refitted, and which rows it may see.

Refit dates come from the calendar and from rows up to that date, never from the end of the data
or the range asked for. That is why one day at a time gives the same results as one long run.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import Literal, get_args

import numpy as np
import pandas as pd

Schedule = Literal["daily", "weekly", "monthly", "yearly"]
SCHEDULES: tuple[Schedule, ...] = get_args(Schedule)


@dataclass(frozen=True)
class Expanding:
    """A window that keeps its first row: the first of all, or the first on or after `since`."""

    since: date | None = None

    def first_row(self, dates: pd.DatetimeIndex) -> int:
        return int(dates.searchsorted(pd.Timestamp(self.since, tz=dates.tz))) if self.since else 0


@dataclass(frozen=True)
class Refit:
    """A fit on rows [start, stop), in force at the closes of rows [stop - 1, until)."""

    date: pd.Timestamp
    start: int
    stop: int
    until: int
    is_expanding: bool = False

    @property
    def window(self) -> slice:
        return slice(self.start, self.stop)

    @property
    def closes(self) -> slice:
        return slice(self.stop - 1, self.until)


def refits(
    dates: pd.DatetimeIndex,
    window: int,
    schedule: Schedule,
    since: date | None = None,
    expanding: Expanding | None = None,
) -> list[Refit]:
    """Refit on the first day with a full window, then on the first day of each new period.

    With `since`, the list begins at the refit in force on the eve of that date. An `expanding`
    window is full at `window` rows, and grows from there.
    """
    _require_ascending(dates)
    origin = expanding.first_row(dates) if expanding else 0
    if len(dates) < (full := origin + window):
        return []
    period = _period_numbers(dates, schedule)
    rows = np.flatnonzero(np.diff(period)) + 1
    rows = np.concatenate([[full - 1], rows[rows >= full]])
    if since is not None:
        eve = dates.searchsorted(pd.Timestamp(since)) - 1
        rows = rows[max(np.searchsorted(rows, eve, side="right") - 1, 0) :]
    untils = [*rows[1:].tolist(), len(dates)]
    return [
        Refit(day, origin if expanding else row + 1 - window, row + 1, until, bool(expanding))
        for day, row, until in zip(dates[rows], rows.tolist(), untils, strict=True)
    ]


def month_ends(first: date, last: date) -> pd.DatetimeIndex:
    """Each month's last weekday from `first` to `last`. Unlike a trading day, it is known early."""
    return pd.date_range(first, last, freq="BME")


def month_end_of(dates: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """The last weekday of each weekday's month."""
    return dates + pd.offsets.BMonthEnd(0)


def trailing(dates: pd.DatetimeIndex, as_of: date, window: int) -> slice:
    """The last `window` rows known at the close of `as_of`; fewer if history is short."""
    stop = int(dates.searchsorted(pd.Timestamp(as_of), side="right"))
    return slice(max(stop - window, 0), stop)


def in_periods(dates: pd.DatetimeIndex, periods: Iterable[tuple[date, date]]) -> np.ndarray:
    """Whether each date lies in any of the periods, their first and last days included."""
    within = np.zeros(len(dates), bool)
    for first, last in periods:
        within |= (dates >= pd.Timestamp(first)) & (dates <= pd.Timestamp(last))
    return within


def require_sound_returns(returns: pd.Series) -> None:
    _require_ascending(returns.index)
    if np.isinf(returns).any():
        raise ValueError("some returns are infinite; set them to NaN to skip them")


def _period_numbers(dates: pd.DatetimeIndex, schedule: Schedule) -> np.ndarray:
    if schedule not in SCHEDULES:
        raise ValueError(f"refit must be one of {', '.join(SCHEDULES)}, not {schedule!r}")
    frequency = {"daily": "D", "weekly": "W", "monthly": "M", "yearly": "Y"}[schedule]
    return dates.tz_localize(None).to_period(frequency).asi8


def _require_ascending(dates: pd.DatetimeIndex) -> None:
    if not isinstance(dates, pd.DatetimeIndex):
        raise TypeError("returns need a DatetimeIndex; convert theirs with pandas.to_datetime")
    if not (dates.is_monotonic_increasing and dates.is_unique):
        raise ValueError("dates must ascend without repeats; sort them and drop the duplicates")
