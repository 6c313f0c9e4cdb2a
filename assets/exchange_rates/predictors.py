"""Loads each file of predictors. An edit rebuilds the forecasts from the first month it reaches."""

from collections.abc import Iterator
from datetime import date, timedelta
from functools import partial

import numpy as np
import pandas as pd

from assets.engine.stage import (
    Context,
    Job,
    Output,
    Stage,
    Task,
    Unit,
    per_task,
)
from assets.errors import SourceError, failing_alone
from assets.exchange_rates.predictor_files import is_near_month_end, paths_of, read_predictors
from assets.market_data.raw_prices import RAW_PRICES, read_horizon
from assets.series.history import NO_VINTAGE, latest_codes
from assets.series.intake import SeriesRecord, digest_of, origin_of
from assets.settings import Settings
from assets.settings.exchange_rates import Predictors, matches
from assets.sources.status import none_failed, status_row
from riskmodels.exchange_rates.transforms import Vintage, releases
from riskmodels.walk_forward import month_end_of, month_ends
from warehouse.declarations import Table
from warehouse.span import Span
from warehouse.tables import exchange_rates as tables
from warehouse.tables.market_data import SOURCE_STATUS
from warehouse.tables.record import DELIVERIES, SERVED_SERIES


def _units(settings: Settings) -> list[Unit[Predictors]]:
    blocks = settings.exchange_rates.predictors if settings.exchange_rates else ()
    return [Unit({"symbol": block.name}, block) for block in blocks if block.path]


def _job(context: Context, task: Task[Predictors]) -> Job:
    block, horizon = task.spec, read_horizon(context.store)
    span = Span(min(task.span.first, horizon + timedelta(days=1)), horizon)
    record = SeriesRecord(context, block.name, "predictors", origin_of(block, str(block.path)))
    digest = digest_of(paths_of(block, context.folder), block)
    failures = context.store.read(SOURCE_STATUS, symbol=block.name)["failure"]
    is_as_before = failures.isna().tolist() == [True] and record.ends_with(digest)
    if is_as_before and month_ends(span.first, span.last).empty:
        return partial(Output, _status(block, horizon, None), span=span)
    entry, failure = dict[Table, pd.DataFrame](), None
    try:
        if not is_as_before:
            with failing_alone(block.path):
                served = read_predictors(block, context.folder)
                entry, failure = record.take_in(served, partial(_codes, block), digest)
    except SourceError as error:
        failure = str(error)
    known = Span(last=horizon).clip(_releases(record.in_use, block))
    stored = context.store.read(tables.EXCHANGE_RATE_PREDICTORS, symbol=block.name)
    span = Span(min(span.first, _first_change(stored, known)), horizon)
    rows = {tables.EXCHANGE_RATE_PREDICTORS: known} | entry | _status(block, horizon, failure)
    return partial(Output, rows, span=span)


def _status(block: Predictors, horizon: date, failure: str | None) -> dict[Table, pd.DataFrame]:
    return {SOURCE_STATUS: status_row(f"predictors: {block.path}", horizon, failure)}


def _codes(block: Predictors, given: pd.Series) -> pd.Series:
    """The settings overrule the file."""
    codes = given.copy() if block.transform is None else pd.Series(block.transform, given.index)
    for pattern, code in block.transforms.items():
        codes[[matches(name, pattern) for name in codes.index]] = code
    return codes


def _releases(history: pd.DataFrame, block: Predictors) -> pd.DataFrame:
    taken = list(filter(block.takes, history["series"].unique()))
    vintages = [one for one in _vintages(history, block, taken) if not one.levels.empty]
    if not vintages:
        return pd.DataFrame(columns=["series", "month", "date", "value"])
    return releases(vintages, block.lag)


def _vintages(history: pd.DataFrame, block: Predictors, taken: list[str]) -> Iterator[Vintage]:
    """Of a daily file, a month has its last value, unless that is from before its last ten days."""
    for day, rows in history[history["series"].isin(taken)].groupby("vintage"):
        levels = rows.pivot(index="date", columns="series", values="value")
        ends, is_near = month_end_of(levels.index), is_near_month_end(levels.index)
        known = day if day == NO_VINTAGE else day + pd.offsets.BMonthEnd(0)
        monthly = levels[is_near].groupby(ends[is_near]).last()
        yield Vintage(known, monthly, _codes(block, latest_codes(rows)))


def _first_change(stored: pd.DataFrame, known: pd.DataFrame) -> date:
    if stored.empty or known.empty:
        dates = known["date"] if stored.empty else stored["date"]
        return dates.min().date() if len(dates) else date.max
    both = stored.merge(known, "outer", ["series", "month", "date"], indicator=True)
    is_same = np.isclose(both["value_x"], both["value_y"], rtol=1e-10, atol=1e-13, equal_nan=True)
    changed = both["date"][~is_same | (both["_merge"] != "both")]
    return changed.min().date() if len(changed) else date.max


EXCHANGE_RATE_PREDICTORS = Stage(
    description="Each file's predictors, transformed, and dated when they are known.",
    tables=(tables.EXCHANGE_RATE_PREDICTORS, SOURCE_STATUS, DELIVERIES, SERVED_SERIES),
    upstream=(RAW_PRICES,),
    is_source=True,
    units=_units,
    jobs=per_task(_job),
    checks=(
        none_failed(
            "predictors_are_loaded",
            "No file was refused.",
            "predictors",
            "starts_with(origin, 'predictors: ')",
        ),
    ),
)
