"""Variance as a fixed blend of several horizons. It estimates nothing but the window's level."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from riskmodels._reductions import mean_of
from riskmodels.conventions import FloatArray
from riskmodels.volatility._recursion import smoothed
from riskmodels.volatility._window import checked_returns, require_window

# Pooled over commodities before 2013, but the share of ranges over gold, equities and bonds.
# `headline-1` rests on these, and its numbers must never change.
_WINDOW_WEIGHT = 0.14
_WEIGHT_BY_DECAY = {0.9: 0.48, 0.985: 0.32}
_TREND_WEIGHT, _TREND_DECAY = 0.06, 0.97
_RANGE_SHARE = 0.7

_LATEST_DECAY = 0.8
_START_DAYS = 60
_LEAST_RANGES = 50


@dataclass(frozen=True)
class Horizons:
    """Volatility before each return and after the last: n + 1 values for n returns."""

    blend: FloatArray
    latest: FloatArray
    """That of about the last week alone."""

    @classmethod
    def of(cls, returns: FloatArray, ranges: FloatArray, window: int) -> Self:
        """The first `window` days set the level. Raises `FitError` if they are flat."""
        variances = daily_variance(returns, ranges, window)
        level, start = level_and_start(variances[:window])
        variance = _WINDOW_WEIGHT * level + _TREND_WEIGHT * trend(returns, _TREND_DECAY) ** 2
        for decay, weight in _WEIGHT_BY_DECAY.items():
            variance += weight * average(variances, decay, start)
        return cls(np.sqrt(variance), np.sqrt(average(variances, _LATEST_DECAY, start)))


def daily_variance(returns: FloatArray, ranges: FloatArray, window: int) -> FloatArray:
    """Squared returns, mixed with squared ranges that are rescaled to the same mean.

    Raises `FitError` if the first `window` returns are flat.
    """
    require_window(returns[:window], shortest=2)
    squares, known = checked_returns(returns) ** 2, ranges > 0
    paired = known[:window]
    if np.count_nonzero(paired) < _LEAST_RANGES or not (total := squares[:window][paired].sum()):
        return squares
    rescaled = ranges**2 * (total / (ranges[:window][paired] ** 2).sum())
    return np.where(known, squares + _RANGE_SHARE * (rescaled - squares), squares)


def level_and_start(variances: FloatArray) -> tuple[float, float]:
    """A window's mean variance, and the value from which its moving averages start."""
    level = mean_of(variances)
    return level, (level + mean_of(variances[:_START_DAYS])) / 2


def average(variances: FloatArray, decay: float, start: float) -> FloatArray:
    """The EWMA before each day and after the last."""
    return smoothed((1 - decay) * variances, decay, start)


def trend(returns: FloatArray, decay: float) -> FloatArray:
    """A decaying sum of the earlier returns, scaled to have their variance in a random walk."""
    return smoothed(math.sqrt(1 - decay**2) * returns, decay, 0.0)
