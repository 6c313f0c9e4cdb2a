"""The square-root rule, with two corrections that a window of daily gains supplies.

Risk drifts back from today's level to the window's. And gains do not add up as independent normal
ones do: they trend or reverse, and a fall may raise the volatility of the days after it.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from riskmodels.conventions import SIDES, FloatArray, loss_sign
from riskmodels.distributions.empirical import empirical_es

LONGEST_HORIZON = 20

# Chosen on the sample's futures before 2013.
_PERSISTENCE = 0.98
_PRIOR_DAYS = 1000
_SHAPE_TAIL_PROB = 0.05
_DECAY, _WINDOW_WEIGHT = 0.95, 0.15


@dataclass(frozen=True, eq=False)
class Windows:
    """Each row holds the daily gains up to one day, oldest first. No row may be flat."""

    gains: FloatArray

    def scale(self, one_day: FloatArray, tail_probs: FloatArray, horizon: int) -> FloatArray:
        """Risk has the axes window, (VaR, ES), side and tail probability, before and after."""
        today = np.mean(_PERSISTENCE ** np.arange(horizon))
        daily = np.sqrt(today * one_day**2 + (1 - today) * self._usual_risk(tail_probs) ** 2)
        return np.sqrt(horizon) * daily * self._shape(horizon)[:, None, :, None]

    def _usual_risk(self, tail_probs: FloatArray) -> FloatArray:
        """By historical simulation. Near a tail probability of one half, VaR may be a gain."""
        sizes = tail_probs * self.gains.shape[1]
        var = [[losses[:, int(size)] for size in sizes] for losses in self._ranked_losses]
        es = [[empirical_es(losses, size) for size in sizes] for losses in self._ranked_losses]
        return np.maximum(np.moveaxis(np.array([var, es]), -1, 0), 0)

    def _shape(self, horizon: int) -> FloatArray:
        """By side: how far the window's tail grew faster than the square root, shrunk to one.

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
        """As it stood on the eve of each day."""
        from scipy.signal import lfilter

        squares = self._centred**2
        level = squares.mean(axis=1, keepdims=True)
        recent, _ = lfilter([0, 1 - _DECAY], [1, -_DECAY], squares, zi=level)
        return np.sqrt(_WINDOW_WEIGHT * level + (1 - _WINDOW_WEIGHT) * recent)

    @cached_property
    def _daily_es(self) -> FloatArray:
        return _wide_es(self._centred / self._volatility)


def _ranked_by_side(gains: FloatArray) -> list[FloatArray]:
    """Each side's losses, the largest first."""
    ranked = np.sort(gains, axis=1)
    return [-ranked if loss_sign(side) < 0 else ranked[:, ::-1] for side in SIDES]


def _wide_es(gains: FloatArray) -> FloatArray:
    size = _SHAPE_TAIL_PROB * gains.shape[1]
    return np.column_stack([empirical_es(losses, size) for losses in _ranked_by_side(gains)])
