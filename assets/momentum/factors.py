"""Reads the user's factor files, and regresses the momentum returns on them and on markets."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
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
from assets.series.history import SeriesFile, dated_rows
from assets.series.intake import SeriesRecord, origin_of
from assets.settings import Settings
from assets.settings.momentum import FactorModel, FactorSeries
from riskmodels.exchange_rates.transforms import AS_GIVEN, LOG_CHANGE
from riskmodels.momentum import factor_regressions, monthly_values
from riskmodels.momentum.factors import TESTED_LEGS
from warehouse.declarations import Table
from warehouse.span import Span
from warehouse.store import Store
from warehouse.tables import momentum as tables
from warehouse.tables.record import DELIVERIES, SERVED_SERIES


def _file_units(settings: Settings) -> list[Unit[FactorSeries]]:
    prices = [ref for unit in MOMENTUM_POSITIONS.units(settings) for ref in unit.inputs]
    return [Unit({"series": s.name}, s, prices) for s in settings.momentum.series if prices]


def factor_file_job(table: Table, prefix: str, context: Context, task: Task[FactorSeries]) -> Job:
    """On record, the series has `prefix` before its name."""
    series, entry = task.spec, dict[Table, pd.DataFrame]()
    stored = context.store.read(table, series=series.name).set_index("date")["value"]
    record = SeriesRecord(context, prefix + series.name, "factors", origin_of(series, series.path))
    try:
        with failing_alone(series.path):
            entry, note = record.take_in(_read(series, context.folder), partial(_codes, series))
        if note:
            raise SourceError(note)
        values = _monthly(series, record.in_use)
    except SourceError as error:
        # The old values go out of use too: they may be those of another file or column.
        values, note = stored.iloc[:0], str(error).rstrip(".")
    values = values[values.index <= pd.Timestamp(task.through)]
    old, new = stored.align(values)
    changed = [day.date() for day in old.index[old != new]]
    span = Span(min([task.span.first, task.through + timedelta(1), *changed]), task.through)
    rows = {log: own.assign(symbol=prefix + series.name) for log, own in entry.items()}
    rows[table] = values.rename_axis("date").reset_index(name="value")
    return partial(Output, rows, note, span)


def _read(series: FactorSeries, folder: Path) -> SeriesFile:
    sheet = read_sheet(folder / Path(series.path).expanduser(), series)
    column, keys = sheet.require(series.column or series.name), dated_rows(sheet)
    values = sheet.numbers(column, percent=0.01 * _whole(series))
    if series.kind == "return":
        for line in values.index[values <= -_whole(series)][:1]:
            raise sheet.error(
                f"{column!r} loses 100% or more. Check unit, and leave missing values blank.", line
            )
    return SeriesFile.of(sheet, keys, values.to_frame(column))


def _whole(series: FactorSeries) -> float:
    return 100 if series.unit == "percent" else 1


def _codes(series: FactorSeries, given: pd.Series) -> pd.Series:
    """Only prices can be rebased."""
    return pd.Series(LOG_CHANGE if series.kind == "price" else AS_GIVEN, given.index)


def _monthly(series: FactorSeries, rows: pd.DataFrame) -> pd.Series:
    place = f"{series.path}: {series.column or series.name!r}"
    try:
        monthly = monthly_values(rows.set_index("date")["value"] / _whole(series), series.kind)
    except ValueError as error:
        raise SourceError(f"{place}: {error}.") from None
    if monthly.empty:
        raise SourceError(f"{place} covers no whole month. Check the column and its kind.")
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
        prices = panel.live_marks(ends)
        series = series.join(prices / prices.shift() - 1)
    return series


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
