"""Stored forecasts beside their outcomes, as everything that scores a model reads them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, Self

import numpy as np
import pandas as pd

from assets.backtests.stand_ins import STAND_INS, read_stand_ins
from riskmodels.backtesting import ForecastRecord
from riskmodels.conventions import BoolArray, FloatArray, IntArray
from warehouse.span import BEGINNING
from warehouse.store import Store
from warehouse.views.forecasts import HOLDS_NOTHING, OUTCOMES

# The view forecast_outcomes in its parts. Texts and joins on every row cost ten times as much.
_MOVES = f"""
    SELECT symbol, date, outcome_date, move FROM ({OUTCOMES})
    WHERE symbol IN ($symbols) AND date IS NOT NULL AND outcome_date BETWEEN ? AND ?
    ORDER BY outcome_date
"""
_FORECASTS = f"""
    SELECT list_position($2, model) - 1 AS model, side = 'short' AS is_short, tail_prob, date,
           var, es, nullif(status, 'ok') AS status
    FROM risk_forecasts
    WHERE symbol = $1 AND list_contains($2, model) AND date <= $3 AND NOT {HOLDS_NOTHING}
"""
_PITS = """
    SELECT list_position($2, model) - 1 AS model, date, pit FROM forecast_pits
    WHERE symbol = $1 AND list_contains($2, model) AND date <= $3
"""
_SIMPLE_MODELS = "SELECT DISTINCT symbol, model FROM simple_forecasts WHERE symbol IN ($symbols)"
_SIMPLE_OUTCOMES = """
    SELECT o.model, side, tail_prob, o.date, outcome_date, loss, var, es, status,
           CASE side WHEN 'long' THEN 1 - pit ELSE pit END AS pit
    FROM simple_outcomes o
    LEFT JOIN forecast_pits p ON p.symbol = $1 AND p.model = o.model AND p.date = outcome_date
    WHERE o.symbol = $1 AND list_contains($2, o.model) AND outcome_date BETWEEN $3 AND $4
    ORDER BY o.model, side, tail_prob, outcome_date
"""
_SIDES = np.array(["long", "short"])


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


def read_outcomes(
    store: Store, symbol: str, models: Sequence[str], last: date, since: date | None = None
) -> list[Outcomes]:
    """A model that has rows in simple_forecasts is scored on those."""
    first = since or BEGINNING
    simple = sorted(set(store.query_symbol(symbol, _SIMPLE_MODELS)["model"]) & set(models))
    usual = sorted(set(models) - set(simple))
    scored = _read_usual(store, symbol, usual, first, last) if usual else []
    if simple and len(rows := store.query(_SIMPLE_OUTCOMES, symbol, simple, first, last)):
        stand_ins = read_stand_ins(store, symbol, rows)
        scored += records_of(rows, stand_ins, ["model", "side", "tail_prob"])
    return scored


def _read_usual(
    store: Store, symbol: str, models: list[str], first: date, last: date
) -> list[Outcomes]:
    moves = store.query_symbol(symbol, _MOVES, first, last)
    made, ended, move = (moves[name].to_numpy() for name in ("date", "outcome_date", "move"))
    rows = store.query(_FORECASTS, symbol, models, last)
    dates, var, es = (rows[name].to_numpy() for name in ("date", "var", "es"))
    pits = _pits_on(ended, store.query(_PITS, symbol, models, last), len(models))
    stand_ins = _stand_ins(store, symbol, rows)
    scored = []
    for (model, is_short, tail_prob), own in _groups(rows, ["model", "is_short", "tail_prob"]):
        tested, at = _matched(made, dates[own])
        if len(at := own[at]):
            key = {
                "model": models[model],
                "side": str(_SIDES[int(is_short)]),
                "tail_prob": tail_prob,
            }
            loss, pit = move[tested], pits[model, tested]
            loss, pit = (loss, pit) if is_short else (-loss, 1 - pit)
            scored.append(_outcomes(key, ended[tested], loss, var[at], es[at], pit, stand_ins[at]))
    return scored


def records_of(rows: pd.DataFrame, stand_ins: BoolArray, by: list[str]) -> list[Outcomes]:
    """Each record's rows must be in order of date."""
    columns = [rows[name].to_numpy() for name in ("outcome_date", "loss", "var", "es", "pit")]
    return [
        _outcomes(dict(zip(by, labels, strict=True)), *(c[own] for c in columns), stand_ins[own])
        for labels, own in _groups(rows, by)
    ]


def _outcomes(key: Mapping[str, Any], *columns: np.ndarray) -> Outcomes:
    days, loss, var, es, pit, stand_ins = columns
    # A move through a price of zero has no log return, and so no PIT. It is off the scale.
    off_scale = np.isnan(pit) & ~np.isnan(var) & np.logical_or.accumulate(~np.isnan(pit))
    record = ForecastRecord(loss, var, es, key["tail_prob"], np.where(off_scale, loss > var, pit))
    return Outcomes(key, pd.DatetimeIndex(days), record, stand_ins)


def _groups(rows: pd.DataFrame, by: list[str]) -> list[tuple[tuple, IntArray]]:
    """Each group's labels and positions. Quick where its rows lie in long runs."""
    columns = [rows[name].to_numpy() for name in by]
    is_start = np.arange(len(rows)) == 0
    for column in columns:
        is_start[1:] |= column[1:] != column[:-1]
    starts = np.flatnonzero(is_start)
    runs = rows[by].iloc[starts].groupby(by)
    owners = np.repeat(runs.ngroup().to_numpy(), np.diff(starts, append=len(rows)))
    groups = np.split(np.argsort(owners, kind="stable"), np.bincount(owners).cumsum())[:-1]
    return [(tuple(column.item(own[0]) for column in columns), own) for own in groups]


def _matched(wanted: np.ndarray, dates: np.ndarray) -> tuple[IntArray, IntArray]:
    """Which of the `wanted` are among the distinct `dates`, and where."""
    wanted, dates = wanted.view(np.int64), dates.view(np.int64)
    order = np.argsort(dates, kind="stable")
    at = order.take(dates[order].searchsorted(wanted), mode="clip")
    found = np.flatnonzero(dates[at] == wanted)
    return found, at[found]


def _pits_on(days: np.ndarray, rows: pd.DataFrame, models: int) -> FloatArray:
    """A row for each model."""
    pits = np.full((models, len(days)), np.nan)
    dates, pit = rows["date"].to_numpy(), rows["pit"].to_numpy()
    for (model,), own in _groups(rows, ["model"]):
        found, at = _matched(days, dates[own])
        pits[model, found] = pit[own[at]]
    return pits


def _stand_ins(store: Store, symbol: str, rows: pd.DataFrame) -> BoolArray:
    flags = np.zeros((len(rows), len(STAND_INS)), dtype=bool)
    if (has_remark := rows["status"].notna().to_numpy()).any():
        remarked = rows[has_remark]
        sides = _SIDES[remarked["is_short"].to_numpy(int)]
        flags[has_remark] = read_stand_ins(store, symbol, remarked.assign(side=sides))
    return flags
