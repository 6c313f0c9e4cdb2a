"""Tests the longer forecasts, and the square-root rule, on blocks that do not overlap."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import partial

import numpy as np
import pandas as pd

from assets.backtests.battery import Trial, result_rows
from assets.backtests.outcomes import Outcomes, records_of
from assets.backtests.stand_ins import read_stand_ins
from assets.engine.cadence import year_ends_and_latest
from assets.engine.stage import Context, Job, Output, Stage, Task, Unit, per_task
from assets.horizons.forecasts import HORIZON_FORECASTS
from assets.settings import Settings
from assets.settings.backtests import Battery
from warehouse.span import BEGINNING, Span
from warehouse.tables import horizons as tables

_NEED_PITS = {"du_escanciano_unconditional", "du_escanciano_conditional"}
_BLOCKS = """
    SELECT horizon, side, tail_prob, date, outcome_date, loss, status, NULL::DOUBLE AS pit,
           unnest(['scaled', 'square_root']) AS method,
           unnest([var, square_root_var]) AS var, unnest([es, square_root_es]) AS es
    FROM horizon_outcomes WHERE symbol = $1 AND outcome_date BETWEEN $2 AND $3
    ORDER BY outcome_date
"""


@dataclass(frozen=True)
class _Spec:
    start: date
    battery: Battery


def _units(settings: Settings) -> list[Unit[_Spec]]:
    battery = settings.backtests.battery
    tests = tuple(name for name in battery.tests if name not in _NEED_PITS)
    spec = _Spec(settings.start, replace(battery, tests=tests))
    units = HORIZON_FORECASTS.following_units(settings) if tests else []
    return [Unit(unit.scope, spec, unit.inputs) for unit in units]


def _job(context: Context, task: Task[_Spec]) -> Job:
    span, dates = year_ends_and_latest(task, task.spec.start)
    rows = context.store.query(
        _BLOCKS, task.symbol, task.spec.battery.since or BEGINNING, span.last
    )
    stand_ins = read_stand_ins(context.store, task.symbol, rows)
    scored = records_of(rows, stand_ins, ["horizon", "method", "side", "tail_prob"])
    return partial(_compute, task, span, dates, scored)


def _compute(
    task: Task[_Spec], span: Span, dates: pd.DatetimeIndex, scored: Sequence[Outcomes]
) -> Output:
    if dates.empty or not scored:
        return Output(span=span)
    starts = np.zeros(len(dates), dtype=np.int64)
    trials = [Trial(one, starts, one.days.searchsorted(dates, side="right")) for one in scored]
    rows = result_rows(trials, {"date": dates}, task.spec.battery)
    return Output({tables.HORIZON_BACKTESTS: rows[rows["n"] > 0]}, span=span)


HORIZON_BACKTESTS = Stage(
    description="Tests of the longer forecasts on all blocks so far, year by year.",
    tables=(tables.HORIZON_BACKTESTS,),
    upstream=(HORIZON_FORECASTS,),
    units=_units,
    jobs=per_task(_job),
    monthly=True,
)
