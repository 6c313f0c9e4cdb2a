"""Reads the user's factor files, and regresses the momentum returns on them and on markets."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import partial
from pathlib import Path

import pandas as pd

from assets.engine.cadence import DECADE
from assets.engine.stage import Context, Job, Output, Stage, Task, Unit, per_task
from assets.errors import SourceError, failing_alone
from assets.files import read_sheet
from assets.market_data.indices import ALL_RETURNS, returns_of
from assets.market_data.reading import read_panel
from assets.momentum.performance import TrackRecord
from assets.momentum.positions import MOMENTUM_POSITIONS
from assets.settings import Settings
from assets.settings.momentum import FactorModel, FactorSeries
from riskmodels.momentum import factor_regressions, monthly_values
from warehouse.declarations import Table
from warehouse.span import Span
from warehouse.store import Store
from warehouse.tables import momentum as tables


def _file_units(settings: Settings) -> list[Unit[FactorSeries]]:
    prices = [ref for unit in MOMENTUM_POSITIONS.units(settings) for ref in unit.inputs]
    return [Unit({"series": s.name}, s, prices) for s in settings.momentum.series if prices]


def factor_file_job(table: Table, context: Context, task: Task[FactorSeries]) -> Job:
    name, note = task.spec.name, None
    stored = context.store.read(table, series=name).set_index("date")["value"]
    try:
        with failing_alone(task.spec.path):
            values = _read(task.spec, context.folder)
    except SourceError as error:
        # The old values go too: they may be those of another file or column.
        values, note = stored.iloc[:0], str(error).rstrip(".")
    values = values[values.index <= pd.Timestamp(task.through)]
    old, new = stored.align(values)
    changed = [day.date() for day in old.index[old != new]]
    span = Span(min([task.span.first, task.through + timedelta(1), *changed]), task.through)
    rows = values.rename_axis("date").reset_index(name="value")
    return partial(Output, {table: rows}, note, span)


def _read(series: FactorSeries, folder: Path) -> pd.Series:
    sheet = read_sheet(folder / Path(series.path).expanduser(), series)
    column, days = series.column or series.name, sheet.dates()
    in_percent = series.unit == "percent"
    values = sheet.numbers(column, percent=1 if in_percent else 0.01) / (100 if in_percent else 1)
    for line in days.index[days.duplicated()][:1]:
        raise sheet.error(f"{days[line]:%Y-%m-%d} is there twice. Keep one row a date.", line)
    if series.kind == "return":
        for line in values.index[values <= -1][:1]:
            raise sheet.error(
                f"{column!r} loses 100% or more. Check unit, and leave missing values blank.", line
            )
    try:
        monthly = monthly_values(values.set_axis(pd.DatetimeIndex(days)), series.kind)
    except ValueError as error:
        raise sheet.error(f"in {column!r}, {error}.") from None
    if monthly.empty:
        raise sheet.error(f"{column!r} covers no whole month. Check the column and its kind.")
    return monthly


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


def read_factors(
    store: Store, table: Table, symbols: Sequence[str], start: date, last: date
) -> pd.DataFrame:
    """The table's series and these markets' returns, with a row per month end."""
    rows = store.read(table, Span(last=last))
    # From early enough for any lag.
    ends = pd.date_range(start - pd.DateOffset(years=2), last, freq="BME")
    series = rows.pivot(index="date", columns="series", values="value").reindex(ends)
    if symbols and not (panel := read_panel(store, symbols, last)).levels.empty:
        marks = panel.marks(ends)
        prices = marks.where(panel.is_trading(ends) & (marks > 0))
        series = series.join(prices / prices.shift() - 1)
    return series


def _regress(model: FactorModel, record: TrackRecord, series: pd.DataFrame) -> Output:
    factors = series[list(model.factors)].shift(model.lag)
    conditions = series[list(model.conditions)]
    rows = record.as_of_each(factor_regressions, factors=factors, conditions=conditions)
    empty = [] if record.dates.empty else series.columns[series.isna().all()].tolist()
    note = f"there are no values of {', '.join(empty)}" if empty else None
    return Output({tables.MOMENTUM_REGRESSIONS: rows}, note, record.span)


MOMENTUM_FACTORS = Stage(
    description="Monthly factors from the user's files. An edit rebuilds the regressions after it.",
    tables=(tables.MOMENTUM_FACTORS,),
    upstream=ALL_RETURNS,
    is_source=True,
    units=_file_units,
    jobs=per_task(partial(factor_file_job, tables.MOMENTUM_FACTORS)),
)

MOMENTUM_REGRESSIONS = Stage(
    description="Alphas and betas of the momentum strategies, plain and conditional.",
    tables=(tables.MOMENTUM_REGRESSIONS,),
    upstream=(*ALL_RETURNS, MOMENTUM_POSITIONS, MOMENTUM_FACTORS),
    units=_units,
    jobs=per_task(_job),
    monthly=True,
)
