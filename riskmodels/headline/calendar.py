"""Regressors made from the date of a close, each with a mean square of about one.

The next trading day is not known at a close, so a Friday stands for the weekend that follows it,
and an event is marked on the weekday before it is due.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from riskmodels.conventions import BoolArray, FloatArray

_CYCLE_DAYS = 146_097  # 400 years, after which dates and weekdays repeat
_BLOCK_DAYS = 2048
_THURSDAY, _FRIDAY = 3, 4
_MARKED_IN_A_CYCLE = {
    "jobs_report": 4800,
    "quarter_end": 2058,
    "month_end": 6174,
    "gas_expiry": 6170,
    "crude_expiry": 6168,
}


def calendar_rows(dates: ArrayLike, names: tuple[str, ...]) -> dict[str, FloatArray]:
    """For each named pattern, a row for each of its regressors. Dates have no time zone."""
    days = np.asarray(dates, dtype="datetime64[D]").view(np.int64)
    first, last = int(days.min()) // _BLOCK_DAYS, int(days.max()) // _BLOCK_DAYS
    rows = _regressors(first * _BLOCK_DAYS, (last + 1) * _BLOCK_DAYS)
    columns = days - first * _BLOCK_DAYS
    return {name: rows[name].take(columns, axis=1) for name in names}


@lru_cache(maxsize=32)
def _regressors(first: int, stop: int) -> dict[str, FloatArray]:
    """Kept for whole blocks of days, since date arithmetic would be much of a refit's cost."""
    days = np.arange(first, stop).astype("datetime64[D]")
    events = _events(np.busday_offset(days, 1, roll="backward"))
    return {
        "weekday": math.sqrt(5) * (_weekdays(days) == np.arange(7)[:, None]),
        "year": _waves(days, "Y", harmonics=1),
        "seasons": _waves(days, "Y", harmonics=2),
        "month": _waves(days, "M", harmonics=3),
        **{
            name: is_due[None] / math.sqrt(_MARKED_IN_A_CYCLE[name] / _CYCLE_DAYS)
            for name, is_due in events.items()
        },
    }


def _events(days: np.ndarray) -> dict[str, BoolArray]:
    """The weekdays on which reports and the expiries of energy futures fall, holidays aside."""
    month = days.astype("datetime64[M]")
    first, following = month.astype(days.dtype), (month + 1).astype(days.dtype)
    weekdays_left = np.busday_count(days, following)
    return {
        "jobs_report": (_weekdays(days) == _FRIDAY) & ((days - first).astype(int) < 7),
        "quarter_end": (weekdays_left == 1) & (month.astype(int) % 3 == 2),
        "month_end": weekdays_left == 1,
        "gas_expiry": weekdays_left == 3,
        "crude_expiry": days == np.busday_offset(first + 24, -3, roll="backward"),
    }


def _weekdays(days: np.ndarray) -> np.ndarray:
    return (days.astype(int) + _THURSDAY) % 7  # day zero was 1970-01-01


def _waves(days: np.ndarray, unit: str, harmonics: int) -> FloatArray:
    """Cosines and sines of the share of its year or month that each day has reached."""
    period = days.astype(f"datetime64[{unit}]")
    first, following = period.astype(days.dtype), (period + 1).astype(days.dtype)
    angles = math.tau * np.outer(np.arange(1, harmonics + 1), (days - first) / (following - first))
    return math.sqrt(2) * np.vstack([np.cos(angles), np.sin(angles)])
