"""Tests the stored forecasts against what followed."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import groupby

import numpy as np
import pandas as pd

from assets.backtests.battery import Trial, result_rows
from assets.backtests.outcomes import Outcomes, read_outcomes
from assets.engine.cadence import whole_months
from assets.engine.stage import (
    Check,
    CheckResult,
    Context,
    Job,
    Output,
    Stage,
    Task,
    Unit,
    per_task,
)
from assets.forecasts.forecasters import FORECASTERS, forecast_units
from assets.settings import Settings
from assets.settings.backtests import Battery
from riskmodels.walk_forward import month_end_of
from warehouse.span import Span
from warehouse.store import Store
from warehouse.tables import backtests as tables
from warehouse.views.backtests import RED_LIGHTS

_RECENT_DAYS = 250


@dataclass(frozen=True)
class _Spec(Battery):
    by_year: bool | None = None


def _units(settings: Settings) -> list[Unit[_Spec]]:
    spec = _Spec(**vars(settings.backtests.battery), by_year=settings.backtests.by_year or None)
    return [Unit(unit.scope, spec, unit.inputs) for unit in forecast_units(settings)]


def _job(context: Context, task: Task[_Spec]) -> Job:
    span = whole_months(task)
    scored = read_outcomes(context.store, task.symbol, task.models, span.last, task.spec.since)
    return partial(_compute, task, span, scored)


def _compute(task: Task[_Spec], span: Span, scored: Sequence[Outcomes]) -> Output:
    frames = []
    # Most models forecast the same days, and are laid out together.
    for _, group in groupby(scored, key=lambda one: one.days.asi8.tobytes()):
        alike = list(group)
        days = alike[0].days
        if (dates := _evaluation_dates(days, span)).empty:
            continue
        stops = days.searchsorted(dates, side="right")
        starts = {f"{_RECENT_DAYS}d": np.maximum(stops - _RECENT_DAYS, 0), "all": 0 * stops}
        if task.spec.by_year:
            starts["year"] = days.year.searchsorted(dates.year)
        bounds = np.concatenate(list(starts.values())), np.tile(stops, len(starts))
        trials = [Trial(one, *bounds) for one in alike]
        frames.append(result_rows(trials, {"span": list(starts), "date": dates}, task.spec))
    return Output({tables.BACKTESTS: pd.concat(frames)} if frames else {}, span=span)


def _evaluation_dates(days: pd.DatetimeIndex, span: Span) -> pd.DatetimeIndex:
    """The end of each month with an outcome, or the latest outcome while that month runs."""
    ends = month_end_of(days[days >= pd.Timestamp(span.first)]).unique()
    return ends.where(ends <= pd.Timestamp(span.last), days[-1])


def _no_red_light(store: Store, span: Span) -> CheckResult:
    red = store.query(f"SELECT DISTINCT symbol FROM ({RED_LIGHTS}) ORDER BY 1")
    return CheckResult(red.empty, {"markets": ", ".join(red["symbol"]) or "none"})


BACKTESTS = Stage(
    description="Coverage, independence and ES tests over the last 250 days and all history.",
    tables=(tables.BACKTESTS,),
    upstream=FORECASTERS,
    units=_units,
    jobs=per_task(_job),
    checks=(
        Check("no_red_light", "No forecast in latest_risk is in the red zone.", _no_red_light),
    ),
    by_symbol=True,
    comes_with="books",
)
