"""The breaches of many spans. Most tests read nothing else of the losses.

A test written on this form runs unchanged on a simulated model that is correct, at a cost that
grows with the breaches and not with the days.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from riskmodels.backtesting._spans import Spans
from riskmodels.backtesting.record import ForecastRecord
from riskmodels.backtesting.result import Remark, finite_losses, positive_es
from riskmodels.conventions import BoolArray, FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class Breaches:
    """The ascending `day` and the `loss` of each breach, on a line of days that `spans` index.

    `var` and `es` hold a value for each day. In a simulation they cover the first span only, and
    every other span repeats them.
    """

    tail_prob: float
    spans: Spans
    var: FloatArray
    es: FloatArray
    day: IntArray
    loss: FloatArray

    @classmethod
    def of_var(cls, record: ForecastRecord, spans: Spans) -> Self:
        kept = record.has_forecast
        loss, var, es = record.loss[kept], record.var[kept], record.es[kept]
        day = np.flatnonzero(loss > var)
        return cls(record.tail_prob, spans.among(kept), var, es, day, loss[day])

    @classmethod
    def of_pit(cls, record: ForecastRecord, spans: Spans) -> Self:
        """Each `loss` is how deep the PIT lies in the tail, from 0 at its edge to 1 at its end."""
        kept, p = record.has_forecast & ~np.isnan(record.pit), record.tail_prob
        depth = (record.pit[kept] - (1 - p)) / p
        day = np.flatnonzero(depth > 0)
        return cls(p, spans.among(kept), *depth_forecasts(depth.size), day, depth[day])

    @property
    def n(self) -> IntArray:
        return self.spans.lengths

    @cached_property
    def counts(self) -> IntArray:
        return self._whole.lengths

    @cached_property
    def finite_loss(self) -> FloatArray:
        """Zero where the loss is infinite. Use it with the obstacle `finite_losses`."""
        return np.where(np.isinf(self.loss), 0.0, self.loss)

    @cached_property
    def positive_es(self) -> FloatArray:
        """One where ES is not positive. Use it with the obstacle `divisible_by_es`."""
        return np.where(self.es > 0, self.es, 1.0)

    def finite_losses(self) -> Remark:
        return finite_losses(self.within().count(np.isinf(self.loss)))

    def divisible_by_es(self) -> Remark:
        return positive_es(self.count_days(self.es <= 0))

    def within(self, skip_first: int = 0, skip_last: int = 0) -> Spans:
        """Each span's breaches as indices into `day`, less those of some days at its ends."""
        first, last = self._whole.starts, self._whole.stops
        if skip_first:
            first = self.day.searchsorted(self.spans.starts + skip_first)
        if skip_last:
            last = self.day.searchsorted(self.spans.stops - skip_last)
        return Spans(first, np.maximum(last, first))

    def on_breach_days(self, daily: FloatArray, days_later: int = 0) -> FloatArray:
        return daily[(self.day + days_later) % max(daily.size, 1)]

    def lagged(self, values: FloatArray, lag: int) -> FloatArray:
        """For each breach, the value of the breach `lag` days before it, or zero if none."""
        earlier = self.day.searchsorted(self.day - lag)
        return np.where(self.day[earlier] == self.day - lag, values[earlier], 0.0)

    def count_days(self, flags: BoolArray) -> IntArray:
        return np.broadcast_to(self._distinct_spans.count(flags), self.n.shape)

    def total_over_days(self, daily: FloatArray, skip_first: int = 0) -> FloatArray:
        starts, stops = self._distinct_spans.starts, self._distinct_spans.stops
        totals = Spans(np.minimum(starts + skip_first, stops), stops).total(daily)
        return np.broadcast_to(totals, self.n.shape)

    @cached_property
    def _whole(self) -> Spans:
        return Spans(*map(self.day.searchsorted, (self.spans.starts, self.spans.stops)))

    @cached_property
    def _distinct_spans(self) -> Spans:
        repeated = (self.spans.stops > self.var.size).any()
        return Spans(self.spans.starts[:1], self.spans.stops[:1]) if repeated else self.spans


def depth_forecasts(days: int) -> tuple[FloatArray, FloatArray]:
    """The VaR and ES of depth in the tail, which a correct model makes uniform on (0, 1)."""
    return np.zeros(days), np.full(days, 0.5)
