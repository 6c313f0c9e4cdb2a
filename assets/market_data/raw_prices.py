"""Loads every source and stores what is new or changed."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from functools import partial

import pandas as pd

from assets.engine.stage import Check, CheckResult, Context, Job, Output, Stage, Task, Unit
from assets.errors import SourceError, UserError
from assets.market_data.restatements import compare, number_occurrences, revision_rows
from assets.quality.calendars import days_missed
from assets.settings import Settings
from assets.settings.markets import Cash, Market
from assets.sources import SOURCE_TABLES, SOURCES
from assets.sources.base import Order, Served
from warehouse.declarations import Table
from warehouse.span import BEGINNING, Span
from warehouse.store import Store
from warehouse.tables import market_data as tables

_DAY = timedelta(days=1)


def _units(settings: Settings) -> list[Unit[Market]]:
    series = [*settings.markets, *filter(None, [settings.cash])]
    return [Unit({"symbol": market.symbol}, market) for market in series]


def _jobs(context: Context, tasks: Sequence[Task[Market]]) -> Iterator[Job]:
    loads = [_load(task, context) for task in tasks]
    prices = [load for t, load in zip(tasks, loads, strict=True) if not isinstance(t.spec, Cash)]
    horizon = _horizon(context.store, prices, max(task.through for task in tasks))
    for task, load in zip(tasks, loads, strict=True):
        yield _reconcile(context, task, load, horizon)


def _load(task: Task[Market], context: Context) -> Served | SourceError:
    market = task.spec

    def stored(table: Table) -> pd.DataFrame:
        rows = context.store.read(table, symbol=market.symbol)
        return rows if _stored_origin(context.store, market) == market.origin else rows.iloc[:0]

    try:
        served = SOURCES[market.source](market, Order(context.folder, task.through, stored))
    except SourceError as error:
        return error
    if served.prices["close"].isna().all():
        return SourceError(f"{market.origin} holds no prices. Check the file or the ticker.")
    return served


def _horizon(store: Store, loads: Sequence[Served | SourceError], wanted: date) -> date:
    """The last weekday to build. No month end is passed before some source has got there."""
    latest = [
        load.prices["date"][load.prices["close"].notna()].max().date()
        for load in loads
        if isinstance(load, Served)
    ]
    covered = store.query("SELECT through_date FROM coverage WHERE asset = ?", RAW_PRICES.name)
    if not latest and covered.empty:
        raise UserError("\n".join(dict.fromkeys(map(str, loads))))
    latest += [day.date() for day in covered["through_date"]]
    return pd.offsets.BDay().rollback(pd.Timestamp(min(wanted, max(latest)))).date()


def _reconcile(
    context: Context, task: Task[Market], load: Served | SourceError, horizon: date
) -> Job:
    market, store = task.spec, context.store
    stored = store.read(tables.RAW_PRICES, symbol=market.symbol)
    origin = _stored_origin(store, market)
    first = min(task.span.first, horizon + _DAY)
    rows = {}
    if isinstance(load, Served):
        served = Span(BEGINNING, horizon).clip(number_occurrences(load.prices))
        # Days missing from another file or ticker are not retracted: they never belonged to it.
        changes = compare(stored, served, keep_missing=origin == market.origin)
        first = min(first, changes.first_date or first)
        rows[tables.RETRACTED_PRICES] = changes.retracted
        rows[tables.PRICE_REVISIONS] = revision_rows(context, market.symbol, changes.revised)
        rows |= {
            table: Span(last=horizon).clip(load.tables.get(table, pd.DataFrame()))
            for table in SOURCE_TABLES
        }
        stored, origin = changes.prices, market.origin
    if isinstance(load, Served) or origin is None:
        rows[tables.MARKETS] = _market_row(market, load)
    rows[tables.RAW_PRICES] = stored
    failure = load.failure if isinstance(load, Served) else str(load)
    due = max(context.due_date or horizon, horizon)
    rows[tables.SOURCE_STATUS] = _status_row(market, stored, due).assign(
        origin=origin, failure=failure
    )
    labelled = {table: frame.assign(symbol=market.symbol) for table, frame in rows.items()}
    return partial(Output, labelled, span=Span(first, horizon))


def _market_row(market: Market, load: Served | SourceError) -> pd.DataFrame:
    row = market.model_dump(include={"name", "sector", "source", "calendar"})
    served = load if isinstance(load, Served) else Served(pd.DataFrame())
    return pd.DataFrame([row | {"basis": served.basis, "caveat": served.caveat}])


def _stored_origin(store: Store, market: Market) -> str | None:
    return next(
        iter(store.read(tables.SOURCE_STATUS, symbol=market.symbol)["origin"].dropna()), None
    )


def _status_row(market: Market, prices: pd.DataFrame, due: date) -> pd.DataFrame:
    last = prices["date"][prices["close"].notna()].tail(1)
    late = days_missed(market.calendar, last, pd.Series([pd.Timestamp(due + _DAY)]))
    return pd.DataFrame([{"due_date": due, "last_price_date": last.max(), "days_late": late.sum()}])


def _sources_are_current(store: Store, span: Span) -> CheckResult:
    behind = store.query(
        "SELECT symbol FROM source_status WHERE failure IS NOT NULL OR days_late > 0 ORDER BY 1"
    )
    return CheckResult(behind.empty, {"markets": ", ".join(behind["symbol"]) or "none"})


LAST_RUN_CHECK = Check(
    "last_run_published",
    "The latest run published. A run resets it; a sensor fails it if that run then fails or dies.",
    lambda store, span: CheckResult(True, {}),
)

RAW_PRICES = Stage(
    name="raw_prices",
    group="market_data",
    description="Prices as each source serves them. A changed past price rebuilds what follows it.",
    tables=(
        tables.RAW_PRICES,
        tables.MARKETS,
        tables.SOURCE_STATUS,
        tables.RETRACTED_PRICES,
        tables.PRICE_REVISIONS,
        *SOURCE_TABLES,
    ),
    upstream=(),
    is_source=True,
    units=_units,
    jobs=_jobs,
    checks=(
        Check("sources_are_current", "No source failed or is late.", _sources_are_current),
        LAST_RUN_CHECK,
    ),
)
