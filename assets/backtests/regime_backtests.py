"""The backtests again, on the calm days and the stressed days apart."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial

import numpy as np
import pandas as pd

from assets.backtests.battery import Trial, result_rows
from assets.backtests.outcomes import Outcomes, read_outcomes
from assets.engine.cadence import year_ends_and_latest
from assets.engine.stage import Context, Job, Output, Stage, Task, Unit, per_task
from assets.forecasts.forecasters import FORECASTERS, forecast_units
from assets.settings import Settings
from assets.settings.backtests import Battery
from riskmodels.walk_forward import in_periods
from warehouse.span import Span
from warehouse.tables import backtests as tables


@dataclass(frozen=True)
class _Spec:
    start: date
    battery: Battery
    stress_periods: tuple[tuple[date, date], ...]


def _units(settings: Settings) -> list[Unit[_Spec]]:
    spec = _Spec(settings.start, settings.backtests.battery, settings.backtests.stress_periods)
    units = forecast_units(settings) if spec.stress_periods else []
    return [Unit(unit.scope, spec, unit.inputs) for unit in units]


def _job(context: Context, task: Task[_Spec]) -> Job:
    span, dates = year_ends_and_latest(task, task.spec.start)
    since = task.spec.battery.since
    scored = read_outcomes(context.store, task.symbol, task.models, span.last, since)
    return partial(_compute, task, span, dates, scored)


def _compute(
    task: Task[_Spec], span: Span, dates: pd.DatetimeIndex, scored: Sequence[Outcomes]
) -> Output:
    if dates.empty or not scored:
        return Output(span=span)
    trials = [_by_regime(one, task.spec, dates) for one in scored]
    rows = result_rows(trials, {"regime": ["calm", "stress"], "date": dates}, task.spec.battery)
    return Output({tables.REGIME_BACKTESTS: rows[rows["n"] > 0]}, span=span)


def _by_regime(scored: Outcomes, spec: _Spec, dates: pd.DatetimeIndex) -> Trial:
    """With the calm days put first, each regime's days up to a date are one span."""
    days = scored.days
    stressed = in_periods(days, spec.stress_periods)
    starts = np.repeat([0, (~stressed).sum()], len(dates))
    counts = [days[regime].searchsorted(dates, side="right") for regime in (~stressed, stressed)]
    calm_first = scored.in_order(np.argsort(stressed, kind="stable"))
    return Trial(calm_first, starts, starts + np.concatenate(counts))


REGIME_BACKTESTS = Stage(
    description="The backtests on all calm days and on all stressed days so far, year by year.",
    tables=(tables.REGIME_BACKTESTS,),
    upstream=FORECASTERS,
    units=_units,
    jobs=per_task(_job),
    by_symbol=True,
    monthly=True,
)
