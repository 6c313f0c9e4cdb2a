"""Loads the user's factors, and regresses the momentum returns on them and on markets."""

from dataclasses import dataclass, replace
from datetime import date
from functools import partial

import pandas as pd

from assets.engine.cadence import DECADE
from assets.engine.stage import Context, Job, Output, Stage, Task, Unit, per_task
from assets.market_data.indices import ALL_RETURNS, returns_of
from assets.momentum.performance import TrackRecord
from assets.momentum.positions import MOMENTUM_POSITIONS
from assets.series.factors import factor_file_job, read_factors
from assets.settings import Settings
from assets.settings.momentum import FactorModel, FactorSeries
from riskmodels.momentum import factor_regressions
from riskmodels.momentum.factors import TESTED_LEGS
from warehouse.store import Store
from warehouse.tables import momentum as tables
from warehouse.tables.record import DELIVERIES, SERVED_SERIES


def _file_units(settings: Settings) -> list[Unit[FactorSeries]]:
    prices = [ref for unit in MOMENTUM_POSITIONS.units(settings) for ref in unit.inputs]
    return [Unit({"series": s.name}, s, prices) for s in settings.momentum.series if prices]


@dataclass(frozen=True)
class _Spec:
    start: date
    model: FactorModel
    symbols: tuple[str, ...]
    """The markets and indices among its factors and conditions. The rest come from files."""


def _units(settings: Settings) -> list[Unit[_Spec]]:
    units = []
    for model in settings.momentum.regressions:
        names = {*model.factors, *model.conditions}
        symbols = tuple(sorted(names & set(settings.symbols)))
        inputs = returns_of(settings, symbols)
        inputs += [(MOMENTUM_FACTORS.name, name) for name in sorted(names - set(symbols))]
        spec = _Spec(settings.start, model, symbols)
        units += [
            Unit({"regression": model.name}, spec, [*unit.inputs, *inputs])
            for unit in MOMENTUM_POSITIONS.following_units(settings)
        ]
    return units


def _job(context: Context, task: Task[_Spec]) -> Job:
    record = TrackRecord.read(context, task, task.spec.start, DECADE)
    series = _read_series(context.store, task.spec, record.span.last)
    return partial(_regress, task.spec.model, record, series)


def _read_series(store: Store, spec: _Spec, last: date) -> pd.DataFrame:
    """Every factor and condition, with a row per month end."""
    series = read_factors(store, tables.MOMENTUM_FACTORS, spec.symbols, spec.start, last)
    names = dict.fromkeys([*spec.model.factors, *spec.model.conditions])
    return series.reindex(columns=list(names)).astype(float)


def _regress(model: FactorModel, record: TrackRecord, series: pd.DataFrame) -> Output:
    factors = series[list(model.factors)].shift(model.lag)
    conditions = series[list(model.conditions)]
    if model.strategies:
        chosen = record.returns["strategy"].isin(model.strategies)
        record = replace(record, returns=record.returns[chosen])
    options = {"legs": model.legs or TESTED_LEGS, "extremes": model.extremes}
    rows = record.as_of_each(factor_regressions, factors=factors, conditions=conditions, **options)
    empty = [] if record.dates.empty else series.columns[series.isna().all()].tolist()
    note = f"there are no values of {', '.join(empty)}" if empty else None
    return Output({tables.MOMENTUM_REGRESSIONS: rows}, note, record.span)


MOMENTUM_FACTORS = Stage(
    description="Monthly factors from the user's files. An edit rebuilds the regressions after it.",
    tables=(tables.MOMENTUM_FACTORS, DELIVERIES, SERVED_SERIES),
    upstream=ALL_RETURNS,
    is_source=True,
    units=_file_units,
    jobs=per_task(partial(factor_file_job, tables.MOMENTUM_FACTORS, "")),
)

MOMENTUM_REGRESSIONS = Stage(
    description="Alphas and betas of the momentum strategies, plain and conditional.",
    tables=(tables.MOMENTUM_REGRESSIONS,),
    upstream=(*ALL_RETURNS, MOMENTUM_POSITIONS, MOMENTUM_FACTORS),
    units=_units,
    jobs=per_task(_job),
    monthly=True,
)
