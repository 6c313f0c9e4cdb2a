"""The square-root rule, corrected by the last week's forecasts and a window of daily gains.

Risk drifts back from today's level to the window's. And gains do not add up as independent normal
ones do: they trend or reverse, and a fall may raise the volatility of the days after it.
"""

from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property

import numpy as np
import pandas as pd

from riskmodels.conventions import SIDES, FloatArray, loss_sign
from riskmodels.distributions.empirical import empirical_es

LONGEST_HORIZON = 20
WEEK = timedelta(days=7)
"""How far back a day's figures read the one-day forecasts."""

# Chosen on the sample's futures before 2013.
_PERSISTENCE = 0.98
_PRIOR_DAYS = 1000
_SHAPE_TAIL_PROB = 0.05
_DECAY, _WINDOW_WEIGHT = 0.95, 0.15


def scaled_risk(
    one_day: FloatArray, week: FloatArray, usual: FloatArray, shape: FloatArray, horizon: int
) -> FloatArray:
    """Tomorrow has its own forecast, and the later days start from the week's."""
    kept = np.sum(_PERSISTENCE ** np.arange(1, horizon))
    return shape * np.sqrt(one_day**2 + kept * week**2 + (horizon - 1 - kept) * usual**2)


def week_risk(one_day: FloatArray, volatility: FloatArray, days: pd.DatetimeIndex) -> FloatArray:
    """The last week's forecasts at today's volatility. Both have a row for each of the days.

    A model may know that tomorrow is a Monday, or brings a report. That is not so of later days.
    """
    sigma = volatility[:, None]
    squares = pd.DataFrame((one_day.reshape(len(days), -1) / sigma) ** 2, days)
    return (sigma * np.sqrt(squares.rolling(WEEK).mean().to_numpy())).reshape(one_day.shape)


@dataclass(frozen=True, eq=False)
class Windows:
    """Each row holds the daily gains up to one day, oldest first. No row may be flat."""

    gains: FloatArray

    @property
    def next_volatility(self) -> FloatArray:
        return self._volatility[:, -1]

    def usual_risk(self, tail_probs: FloatArray) -> FloatArray:
        """By window, (VaR, ES), side and tail probability.

        It is that of historical simulation, but for a VaR that would be a gain.
        """
        sizes = tail_probs * self.gains.shape[1]
        var = [[losses[:, int(size)] for size in sizes] for losses in self._ranked_losses]
        es = [[empirical_es(losses, size) for size in sizes] for losses in self._ranked_losses]
        return np.maximum(np.moveaxis(np.array([var, es]), -1, 0), 0)

    def shape(self, horizon: int) -> FloatArray:
        """By window and side: the tail's growth over that of the square root, shrunk to one.

        One wide tail serves every level, since a window holds few stretches that do not overlap.
        """
        days = self.gains.shape[1]
        totals = np.pad(self._centred.cumsum(axis=1), [(0, 0), (1, 0)])
        sums = totals[:, horizon:] - totals[:, :-horizon]
        longer = _wide_es(sums / self._volatility[:, : days - horizon + 1])
        growth = longer / np.where(self._daily_es > 0, self._daily_es, np.nan)
        # Even a series that takes back every move is as risky over many days as over one.
        return (np.maximum(growth, 1) / np.sqrt(horizon)) ** (days / (days + _PRIOR_DAYS))

    @cached_property
    def _centred(self) -> FloatArray:
        """The window's drift is mostly noise, which the horizon would multiply."""
        return self.gains - self.gains.mean(axis=1, keepdims=True)

    @cached_property
    def _ranked_losses(self) -> list[FloatArray]:
        return _ranked_by_side(self._centred)

    @cached_property
    def _volatility(self) -> FloatArray:
        """As it stood on the eve of each day, and after the last."""
        from scipy.signal import lfilter

        squares = self._centred**2
        level = squares.mean(axis=1, keepdims=True)
        recent, _ = lfilter([1 - _DECAY], [1, -_DECAY], squares, zi=_DECAY * level)
        return np.sqrt(_WINDOW_WEIGHT * level + (1 - _WINDOW_WEIGHT) * np.hstack([level, recent]))

    @cached_property
    def _daily_es(self) -> FloatArray:
        return _wide_es(self._centred / self._volatility[:, :-1])


def _ranked_by_side(gains: FloatArray) -> list[FloatArray]:
    """Each side's losses, the largest first."""
    ranked = np.sort(gains, axis=1)
    return [-ranked if loss_sign(side) < 0 else ranked[:, ::-1] for side in SIDES]


def _wide_es(gains: FloatArray) -> FloatArray:
    size = _SHAPE_TAIL_PROB * gains.shape[1]
    return np.column_stack([empirical_es(losses, size) for losses in _ranked_by_side(gains)])
