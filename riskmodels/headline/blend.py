"""Variance as a fixed blend of four horizons. It estimates nothing but the window's level."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from riskmodels.conventions import FloatArray
from riskmodels.headline.moves import shocks, without_one_offs
from riskmodels.volatility.horizons import average, daily_variance, level_and_start, trend

_LEVEL_WEIGHT = 0.10
_FAST_WEIGHT, _FAST_DECAY = 0.10, 0.6
_MEDIUM_WEIGHT, _MEDIUM_DECAY = 0.45, 0.89
_SLOW_WEIGHT, _SLOW_DECAY = 0.35, 0.986
_TREND_WEIGHT, _TREND_DECAY = 0.07, 0.975
_LARGEST_SURPRISE = 4.0


@dataclass(frozen=True)
class Blend:
    """Each array has a value for every close. Volatilities are for the return that follows it."""

    z: FloatArray
    """The day's own return over the blend on its eve."""
    level: float
    fast: FloatArray
    medium: FloatArray
    volatility: FloatArray

    @classmethod
    def of(cls, returns: FloatArray, ranges: FloatArray, window: int) -> Self:
        """The first `window` days set the level. Raises `FitError` if they are flat."""
        variances = daily_variance(returns, ranges, window)
        level, start = level_and_start(without_one_offs(np.sqrt(variances[:window])) ** 2)
        fast = average(variances, _FAST_DECAY, start)
        # A lone shock is soon forgotten. A lasting storm lifts the cap by its second day.
        capped = np.minimum(variances, _LARGEST_SURPRISE**2 * np.maximum(fast[:-1], level))
        medium, slow = average(capped, _MEDIUM_DECAY, start), average(capped, _SLOW_DECAY, start)
        blend = np.sqrt(
            _LEVEL_WEIGHT * level
            + _FAST_WEIGHT * fast
            + _MEDIUM_WEIGHT * medium
            + _SLOW_WEIGHT * slow
        )
        return cls(
            returns / blend[:-1], level**0.5, np.sqrt(fast[1:]), np.sqrt(medium[1:]), blend[1:]
        )

    def with_trend(self) -> FloatArray:
        """The volatility, raised after a long run in either direction."""
        run = trend(shocks(self.z), _TREND_DECAY)[1:]
        return self.volatility * np.sqrt(1 + _TREND_WEIGHT * run**2)
