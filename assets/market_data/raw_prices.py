"""Loads every source and stores what is new or changed."""

import pickle
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta
from functools import partial
from tempfile import SpooledTemporaryFile
from typing import NamedTuple

import pandas as pd

from assets.engine.stage import Check, CheckResult, Context, Job, Output, Stage, Task, Unit
from assets.errors import SourceError, UserError, failing_alone
from assets.market_data.intake import Intake, take_in, without_delivery
from assets.market_data.restatements import first_change, revision_rows
from assets.quality.calendars import days_missed
from assets.settings import Settings
from assets.settings.markets import Cash, Market
from assets.sources import SOURCE_TABLES, SOURCES
from assets.sources.base import Delivery, LoadRequest
from riskmodels.statuses import HOLIDAY_BAR
from warehouse.declarations import Table
from warehouse.span import Span
from warehouse.store import Store
from warehouse.tables import market_data as tables
from warehouse.tables.futures import CARRY, CONTRACT_PRICES
from warehouse.tables.record import DELIVERIES, SERVED_CONTRACT_PRICES, SERVED_PRICES

_DAY = timedelta(days=1)
_OVER_A_MONTH = timedelta(days=40)
_BYTES_IN_MEMORY = 64 * 2**20


def _units(settings: Settings) -> list[Unit[Market]]:
    series = [*settings.markets, *filter(None, [settings.cash])]
    return [Unit({"symbol": market.symbol}, market) for market in series]


def _jobs(context: Context, tasks: Sequence[Task[Market]]) -> Iterator[Job]:
    """No market can be stored before all are read, since the furthest sets the horizon."""
    wanted, reaches = max(task.through for task in tasks), []
    with SpooledTemporaryFile(_BYTES_IN_MEMORY, dir=str(context.folder)) as waiting:
        for task in tasks:
            intake = _take_in(context, task)
            pickle.dump(_as_data(intake), waiting)
            if not isinstance(task.spec, Cash):
                reaches.append(_Reach.of(intake, wanted))
        horizon = _horizon(reaches, wanted)
        waiting.seek(0)
        for task in tasks:
            yield _reconcile(context, task, pickle.load(waiting), horizon)


def _as_data(intake: Intake) -> Intake:
    """Without the source's functions, which have done their work."""
    if (served := intake.delivery) is None:
        return intake
    return replace(
        intake, delivery=Delivery(served.prices, served.basis, served.caveat, served.tables)
    )


def _take_in(context: Context, task: Task[Market]) -> Intake:
    market = task.spec
    in_use = context.store.read(tables.RAW_PRICES, symbol=market.symbol)

    def stored(table: Table) -> pd.DataFrame:
        rows = context.store.read(table, symbol=market.symbol)
        status = context.store.read(tables.SOURCE_STATUS, symbol=market.symbol)
        return rows if _origin(status) == market.origin else rows.iloc[:0]

    try:
        with failing_alone(market.origin):
            request = LoadRequest(context.folder, task.through, stored)
            delivery = SOURCES[market.source].load(market, request)
            if delivery.prices["close"].isna().all():
                raise SourceError(f"{market.origin} holds no prices. Check the file or the ticker.")
            return take_in(context, market, in_use, delivery)
    except SourceError as error:
        return without_delivery(context, market, in_use, str(error))


class _Reach(NamedTuple):
    last_priced: pd.Timestamp | None
    failure: str | None
    """Set only for a market that has nothing at all."""

    @classmethod
    def of(cls, intake: Intake, wanted: date) -> "_Reach":
        if intake.delivery is None and intake.history.empty:
            return cls(None, str(intake.failure))
        priced = Span(last=wanted).clip(intake.history.dropna(subset="close"))
        return cls(priced["date"].max() if len(priced) else None, None)


def _horizon(reaches: Sequence[_Reach], wanted: date) -> date:
    """The last weekday to build. No month end is passed before some market has got there."""
    if all(reach.failure for reach in reaches):
        raise UserError("\n".join(dict.fromkeys(str(reach.failure) for reach in reaches)))
    latest = max(filter(None, (reach.last_priced for reach in reaches)), default=wanted)
    return pd.offsets.BDay().rollback(pd.Timestamp(latest)).date()


def read_horizon(store: Store) -> date:
    """How far the markets are loaded, which is as far as any other source is taken."""
    reached = "SELECT max(through_date) AS day FROM coverage WHERE asset = ?"
    return store.query(reached, RAW_PRICES.name)["day"][0].date()


def first_to_rebuild(task: Task, horizon: date) -> date:
    """For a source whose past has not changed."""
    if task.span.first > horizon + _DAY:
        # The market that led is gone. Results kept for the latest month end must be made again.
        return horizon + _DAY - _OVER_A_MONTH
    return task.span.first


def _reconcile(context: Context, task: Task[Market], intake: Intake, horizon: date) -> Job:
    market, store, delivery = task.spec, context.store, intake.delivery
    stored = store.read(tables.RAW_PRICES, symbol=market.symbol)
    history = Span(last=horizon).clip(intake.history)
    first = first_to_rebuild(task, horizon)
    stored = Span(last=horizon).clip(stored)
    changed_from = first_change(stored, history)
    first = min(first, changed_from or first)
    rows = intake.entry | {tables.RAW_PRICES: history}
    if changed_from and len(touched := Span(changed_from).clip(stored)):
        rows[tables.PRICE_REVISIONS] = revision_rows(touched, history, intake.known, context.run_id)
    status = store.read(tables.SOURCE_STATUS, symbol=market.symbol)
    origin = _origin(status)
    if delivery or origin is None:
        rows[tables.MARKETS] = _market_row(market, delivery)
    if delivery:
        origin = market.origin
        is_retracted = history["close"].notna() & ~history["date"].isin(intake.served_days)
        is_retracted &= history["event"] != HOLIDAY_BAR  # It was never in use.
        rows[tables.RETRACTED_PRICES] = history.loc[is_retracted, ["date"]].drop_duplicates()
        rows |= {
            table: Span(last=horizon).clip(delivery.tables.get(table, pd.DataFrame()))
            for table in SOURCE_TABLES
        }
        first = min(first, _first_contract_change(store, market, rows[CONTRACT_PRICES]) or first)
        if delivery.tables.get(CARRY) is not None:
            rows[CARRY] = _with_earlier_carry(
                store, market, rows[CARRY], rows[tables.RETRACTED_PRICES]
            )
    # A backfill expects no particular day, but must not excuse one that a nightly has missed.
    was_due = status["due_date"].dt.date
    due = max([context.due_date or horizon, horizon, *was_due[was_due >= task.span.first]])
    rows[tables.SOURCE_STATUS] = _status_row(market, history, due).assign(
        origin=origin, failure=intake.failure, is_held=intake.is_held
    )
    return partial(Output, rows, span=Span(first, horizon))


def _first_contract_change(store: Store, market: Market, contracts: pd.DataFrame) -> date | None:
    """Books hold contracts that the market's own series never does."""
    if contracts.empty:
        return None
    stored = store.read(CONTRACT_PRICES, symbol=market.symbol)
    return first_change(stored, contracts[["date", "contract", "close"]])


def _with_earlier_carry(
    store: Store, market: Market, carry: pd.DataFrame, retracted: pd.DataFrame
) -> pd.DataFrame:
    """A table of held contracts names the neighbour only for the days that it still has."""
    stored = store.read(CARRY, symbol=market.symbol)
    kept = stored["date"].isin(retracted["date"]) & ~stored["date"].isin(carry["date"])
    return pd.concat([stored[kept], carry])


def _market_row(market: Market, delivery: Delivery | None) -> pd.DataFrame:
    row = market.model_dump(include={"name", "sector", "source", "calendar"})
    served = delivery or Delivery(pd.DataFrame({"date": [pd.NaT]}))
    caveats = [served.caveat]
    if (last := served.prices["date"].max()) > pd.Timestamp.now("UTC").tz_localize(None) + _DAY:
        caveats.append(f"Rows dated in the future, up to {last:%Y-%m-%d}, are not loaded.")
    caveat = " ".join(filter(None, caveats)) or None
    return pd.DataFrame([row | {"basis": served.basis, "caveat": caveat}])


def _origin(status: pd.DataFrame) -> str | None:
    return next(iter(status["origin"].dropna()), None)


def _status_row(market: Market, prices: pd.DataFrame, due: date) -> pd.DataFrame:
    last = prices["date"][prices["close"].notna()].tail(1)
    late = days_missed(market.calendar, last, pd.Series([pd.Timestamp(due + _DAY)]))
    return pd.DataFrame([{"due_date": due, "last_price_date": last.max(), "days_late": late.sum()}])


def _sources_are_current(store: Store, span: Span) -> CheckResult:
    behind = store.query(
        """SELECT symbol FROM source_status JOIN markets USING (symbol)
        WHERE failure IS NOT NULL OR (days_late > 0 AND source <> 'sample') ORDER BY symbol"""
    )
    return CheckResult(behind.empty, {"markets": ", ".join(behind["symbol"]) or "none"})


LAST_RUN_CHECK = Check(
    "last_run_published",
    "The latest run published. A run resets it; a sensor fails it if that run then fails or dies.",
    lambda store, span: CheckResult(True, {}),
)

RAW_PRICES = Stage(
    description="Prices as each source serves them. A changed past price rebuilds what follows it.",
    tables=(
        tables.RAW_PRICES,
        tables.MARKETS,
        tables.SOURCE_STATUS,
        tables.RETRACTED_PRICES,
        tables.PRICE_REVISIONS,
        *SOURCE_TABLES,
        DELIVERIES,
        SERVED_PRICES,
        SERVED_CONTRACT_PRICES,
    ),
    upstream=(),
    is_source=True,
    units=_units,
    jobs=_jobs,
    checks=(
        Check("sources_are_current", "No source failed, is held or is late.", _sources_are_current),
        LAST_RUN_CHECK,
    ),
)
