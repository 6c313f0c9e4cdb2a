"""Stored forecasts beside their outcomes, as everything that scores a model reads them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from assets.backtests.stand_ins import read_stand_ins
from assets.settings.backtests import Battery
from riskmodels.backtesting import BacktestResult, ForecastRecord, run_backtests
from riskmodels.conventions import BoolArray, IntArray
from warehouse.store import Store

_OUTCOMES = """
    SELECT o.model, side, tail_prob, o.date, outcome_date, loss, var, es, status,
           CASE side WHEN 'long' THEN 1 - pit ELSE pit END AS pit
    FROM forecast_outcomes o
    LEFT JOIN forecast_pits p ON p.symbol = $1 AND p.model = o.model AND p.date = outcome_date
    WHERE o.symbol = $1 AND list_contains($2, o.model) AND outcome_date <= $3
    ORDER BY o.model, side, tail_prob, outcome_date
"""


class Tested(NamedTuple):
    """One record's backtests on some spans."""

    key: Mapping[str, Any]
    results: Mapping[str, BacktestResult]
    stand_ins: IntArray
    """A row for each span, and a count for each of `STAND_INS`."""


@dataclass(frozen=True)
class Outcomes:
    """One model's record for one side and tail probability."""

    key: Mapping[str, Any]
    """The columns that tell it from the symbol's other records."""
    days: pd.DatetimeIndex
    """The dates of the outcomes."""
    record: ForecastRecord
    stand_ins: BoolArray

    def in_order(self, order: IntArray) -> Self:
        own = self.record
        record = ForecastRecord(
            own.loss[order], own.var[order], own.es[order], own.tail_prob, own.pit[order]
        )
        return replace(self, days=self.days[order], record=record, stand_ins=self.stand_ins[order])

    def tested(self, starts: IntArray, stops: IntArray, battery: Battery) -> Tested:
        before = np.pad(self.stand_ins.cumsum(axis=0), [(1, 0), (0, 0)])
        results = run_backtests(
            self.record,
            starts,
            stops,
            tests=battery.tests,
            significance=battery.significance,
            simulations=battery.simulations,
        )
        return Tested(self.key, results, before[stops] - before[starts])


def read_outcomes(store: Store, symbol: str, models: Sequence[str], last: date) -> list[Outcomes]:
    rows = store.query(_OUTCOMES, symbol, list(models), last)
    return records_of(rows, read_stand_ins(store, symbol, rows), ["model", "side", "tail_prob"])


def records_of(rows: pd.DataFrame, stand_ins: BoolArray, by: list[str]) -> list[Outcomes]:
    """Each record's rows must be in order of date."""
    series = rows[["loss", "var", "es", "pit"]].to_numpy(float)
    days = pd.DatetimeIndex(rows["outcome_date"])
    scored = []
    for labels, where in rows.groupby(by).indices.items():
        key = dict(zip(by, labels, strict=True))
        loss, var, es, pit = series[where].T
        # A move through a price of zero has no log return, and so no PIT. It is off the scale.
        off_scale = np.isnan(pit) & ~np.isnan(var) & np.logical_or.accumulate(~np.isnan(pit))
        pit = np.where(off_scale, loss > var, pit)
        record = ForecastRecord(loss, var, es, key["tail_prob"], pit)
        scored.append(Outcomes(key, days[where], record, stand_ins[where]))
    return scored
