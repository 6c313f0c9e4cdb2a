"""A market's own habits: when it moves more than the blend expects, and whether moves carry on.

Each is a ridge regression on the window, shrunk to what commodities have in common.
"""

import math
from functools import cache

import numpy as np
import pandas as pd

from riskmodels.conventions import FloatArray
from riskmodels.volatility.horizons import Horizons, trend

# Each prior weighs as much as this many days without the pattern.
_PRIOR_DAYS = {"weekday": 1100, "season": 1900, "month": 2300, "leverage": 550, "reaction": 1900}
_LEVERAGE_DECAY = 0.9
_REACTION_SCALE = 3.0  # brings its spread near that of the other regressors
_LARGEST_SIZE, _LARGEST_SHOCK, _LARGEST_FACTOR = 4.5, 3.0, 2.0
_CYCLE_DAYS = 146_097  # 400 years, after which dates and weekdays repeat

_POOLED_CARRY_OVER, _CARRY_OVER_PRIOR_DAYS, _LARGEST_CARRY_OVER = 0.14, 1000, 0.2


def volatility_factors(
    z: FloatArray, dates: pd.DatetimeIndex, horizons: Horizons, window: int
) -> FloatArray:
    """What to multiply the blend by at each close, for the return that follows it.

    `z` holds the returns over the blend. The calendar is that of the close, since the next trading
    day is not known then: a Friday stands for the weekend that follows it.
    """
    regressors = {
        **_calendar(dates),
        "leverage": trend(_shocks(z), _LEVERAGE_DECAY)[None, 1:],
        "reaction": _REACTION_SCALE * (horizons.latest / horizons.blend)[None, 1:],
    }
    sizes = np.minimum(np.abs(z[1:window]), _LARGEST_SIZE)
    surprises = sizes / sizes.mean() - 1 if sizes.any() else sizes
    log_factors = np.zeros(len(z))
    for name, rows in regressors.items():
        centred = rows - rows[:, : window - 1].mean(axis=1, keepdims=True)
        past = centred[:, : window - 1]
        ridge = past @ past.T + _PRIOR_DAYS[name] * np.eye(len(rows))
        log_factors += np.linalg.solve(ridge, past @ surprises) @ centred
    return np.exp(log_factors).clip(1 / _LARGEST_FACTOR, _LARGEST_FACTOR)


def carry_over(z: FloatArray, window: int) -> tuple[float, FloatArray]:
    """The share of a day's move that is expected again, and the mean of `z` after each close."""
    shocks = _shocks(z)
    past = shocks[:window]
    evidence = past[1:] @ past[:-1] + _CARRY_OVER_PRIOR_DAYS * _POOLED_CARRY_OVER
    slope = evidence / (past @ past + _CARRY_OVER_PRIOR_DAYS)
    share = float(np.clip(slope, -_LARGEST_CARRY_OVER, _LARGEST_CARRY_OVER))
    return share, share * shocks


def _shocks(z: FloatArray) -> FloatArray:
    return z.clip(-_LARGEST_SHOCK, _LARGEST_SHOCK)


def _calendar(dates: pd.DatetimeIndex) -> dict[str, FloatArray]:
    """A row for each regressor, with a mean square of about one."""
    days = dates.tz_localize(None).to_numpy().astype("datetime64[D]").astype(int) % _CYCLE_DAYS
    return {name: rows.take(days, axis=1) for name, rows in _calendar_cycle().items()}


@cache
def _calendar_cycle() -> dict[str, FloatArray]:
    """Worked out once, since date arithmetic would otherwise be much of a refit's cost."""
    days = np.arange(_CYCLE_DAYS).astype("datetime64[D]")
    weekdays = (days.astype(int) + 3) % 7  # day zero, 1970-01-01, was a Thursday
    return {
        "weekday": math.sqrt(5) * (weekdays == np.arange(7)[:, None]),
        "season": _waves(days, "Y", harmonics=1),
        "month": _waves(days, "M", harmonics=3),
    }


def _waves(days: np.ndarray, unit: str, harmonics: int) -> FloatArray:
    """Cosines and sines of the share of its year or month that each day has reached."""
    period = days.astype(f"datetime64[{unit}]")
    first, following = period.astype(days.dtype), (period + 1).astype(days.dtype)
    angles = math.tau * np.outer(np.arange(1, harmonics + 1), (days - first) / (following - first))
    return math.sqrt(2) * np.vstack([np.cos(angles), np.sin(angles)])
