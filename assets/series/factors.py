"""Monthly factors from the user's files and from markets, for momentum and for news."""

from collections.abc import Sequence
from datetime import date, timedelta
from functools import partial
from pathlib import Path

import pandas as pd

from assets.engine.stage import Context, Job, Output, Task
from assets.errors import SourceError, failing_alone
from assets.files import read_sheet
from assets.market_data.reading import read_panel
from assets.series.history import SeriesFile, dated_rows
from assets.series.intake import SeriesRecord, origin_of
from assets.settings.momentum import FactorSeries
from riskmodels.exchange_rates.transforms import AS_GIVEN, LOG_CHANGE
from riskmodels.momentum import monthly_values
from warehouse.declarations import Table
from warehouse.span import Span
from warehouse.store import Store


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
