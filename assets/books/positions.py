"""Loads each book's positions. An edit rebuilds the book from the first date that it changes."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import partial

import pandas as pd

from assets.books.intake import BookSource, origin_of, take_in
from assets.books.position_rows import Valued, valued
from assets.books.roll_ups import rolled_up
from assets.books.settled import first_unsettled
from assets.books.statements.markets import KnownMarkets
from assets.books.statements.prices import StoredPrices
from assets.books.statements.stated import typed
from assets.engine.stage import Context, Job, Output, Stage, Task, Unit
from assets.errors import SourceError, failing_alone
from assets.market_data.raw_prices import RAW_PRICES, read_horizon
from assets.settings import Settings
from assets.settings.books import leaves_of, with_inherited
from assets.sources.status import none_failed, status_row
from warehouse.declarations import Table
from warehouse.record import changed
from warehouse.span import BEGINNING, Span
from warehouse.store import Store
from warehouse.tables import books as tables
from warehouse.tables.market_data import MARKETS, SOURCE_STATUS
from warehouse.tables.record import DELIVERIES, SERVED_POSITIONS

_DAY = timedelta(days=1)


@dataclass
class _Load:
    """How one book came in."""

    valued: Valued | None = None
    entry: Mapping[Table, pd.DataFrame] = field(default_factory=dict)
    failure: str | None = None
    latest: date | None = None
    """The date of its last statement, if one is due each day."""
    days_late: int = 0
    caveat: str | None = None
    first: date = BEGINNING
    """Its rows before this day stand as they are stored."""


def _units(settings: Settings) -> list[Unit[BookSource]]:
    quotes, books = settings.quotes, settings.books
    return [
        Unit(
            {"symbol": book.name},
            BookSource(
                with_inherited(book, books, quotes),
                settings.start,
                quotes,
                settings.markets,
                tuple(leaf.name for leaf in leaves_of(book, books) if book.includes),
            ),
        )
        for book in books
    ]


def _jobs(context: Context, tasks: Sequence[Task[BookSource]]) -> Iterator[Job]:
    horizon = read_horizon(context.store)
    shared = tasks[0].spec
    markets = KnownMarkets(
        shared.markets, shared.quotes, context.folder, StoredPrices(context.store)
    )
    latest = min(horizon, *(task.span.first for task in tasks))
    unsettled = first_unsettled(context, [task.symbol for task in tasks], latest)
    outputs = _outputs(context, tasks, markets, horizon, unsettled)
    included = {name for task in tasks for name in task.spec.leaves}
    changes = [(outputs[name].span or Span()).first for name in included]
    if (earliest := min(changes, default=unsettled)) < unsettled:
        # A correction in one book needs what the others held on those days.
        outputs = _outputs(context, tasks, markets, horizon, earliest)
    for task in tasks:
        yield partial(Output, outputs[task.symbol].rows, span=outputs[task.symbol].span)


def _outputs(
    context: Context,
    tasks: Sequence[Task[BookSource]],
    markets: KnownMarkets,
    horizon: date,
    unsettled: date,
) -> dict[str, Output]:
    loads = {
        task.symbol: _load(context, task.spec, markets, horizon, unsettled)
        for task in tasks
        if not task.spec.leaves
    }
    for task in tasks:
        if task.spec.leaves:
            loads[task.symbol] = _roll_up(task.spec, loads, markets, unsettled)
    return {t.symbol: _reconcile(context.store, t, loads[t.symbol], horizon) for t in tasks}


def _load(
    context: Context, spec: BookSource, markets: KnownMarkets, horizon: date, unsettled: date
) -> _Load:
    load, book = _Load(), spec.book
    try:
        with failing_alone(book.path):
            intake = take_in(context, spec, markets, horizon, unsettled)
        history, load.entry, load.failure, is_daily, load.first = intake
        if load.first > BEGINNING:  # Its earliest statement may have settled its currency.
            stored = context.store.read(tables.BOOKS, symbol=book.name)
            book = book.model_copy(update={"currency": stored["currency"][0]})
        if load.failure is None:
            load.valued = valued(history, book, markets, spec.start)
    except SourceError as error:
        load.failure = str(error)
    if load.valued and is_daily:
        given = Span(last=horizon).clip(pd.concat([load.valued.positions, load.valued.statements]))
        if len(given):
            held = given["member"][given["date"] == given["date"].max()].dropna().unique()
            load.latest = given["date"].max().date()
            load.days_late = markets.days_traded(held, given["date"].max().date(), horizon)
    return load


def _roll_up(
    spec: BookSource, loads: Mapping[str, _Load], markets: KnownMarkets, first: date
) -> _Load:
    leaves = {name: loads[name] for name in spec.leaves}
    load = _Load(
        entry={tables.BOOK_MEMBERS: pd.DataFrame({"member": spec.book.includes})}, first=first
    )
    if failed := [name for name, leaf in leaves.items() if leaf.valued is None]:
        load.failure = f"it includes {', '.join(failed)}, whose positions did not load."
        return load
    try:
        parts = {name: leaf.valued for name, leaf in leaves.items() if leaf.valued}
        load.valued = rolled_up(spec.book, parts, markets, first)
    except SourceError as error:
        load.failure = str(error)
    if late := {name: leaf for name, leaf in leaves.items() if leaf.days_late}:
        worst = max(late.values(), key=lambda leaf: leaf.days_late)
        load.latest, load.days_late = worst.latest, worst.days_late
        dates = ", ".join(f"{name} ({leaf.latest})" for name, leaf in late.items())
        load.caveat = f"It includes positions older than the prices: {dates}."
    return load


def _reconcile(store: Store, task: Task[BookSource], load: _Load, horizon: date) -> Output:
    book = task.spec.book
    market = {"name": book.name, "source": "book", "basis": "simple returns of its positions"}
    market_row = dict.fromkeys(MARKETS.column_names) | market | {"caveat": load.caveat}
    status = status_row(origin_of(book), horizon, load.failure, load.latest, load.days_late)
    rows = {MARKETS: pd.DataFrame([market_row]), SOURCE_STATUS: status}
    rows |= {tables.BOOK_MEMBERS: pd.DataFrame({"member": []})} | dict(load.entry)
    compared = Span(load.first if load.valued else BEGINNING)
    stored = {
        table: typed(store.read(table, compared, symbol=book.name), table)
        for table in (tables.BOOK_POSITIONS, tables.BOOK_STATEMENTS)
    }
    first, last = min(task.span.first, horizon + _DAY), horizon
    if load.valued:
        positions, statements, currency, fraction_of = load.valued
        rows[tables.BOOKS] = pd.DataFrame([{"currency": currency, "fraction_of": fraction_of}])
        for (table, old), new in zip(stored.items(), (positions, statements), strict=True):
            rows[table] = Span(load.first, horizon).clip(new[old.columns])
            first = _earliest(first, changed(old, rows[table]))
    elif _can_be_valued(stored[tables.BOOK_POSITIONS], stored[tables.BOOK_STATEMENTS], task.spec):
        # Old positions would give a confident answer about the wrong book, so it stands still.
        last = first - _DAY
    else:
        first = min(_earliest(first, old) for old in stored.values())
    return Output(rows, span=Span(first, last))


def _earliest(first: date, rows: pd.DataFrame) -> date:
    return min(first, rows["date"].min().date()) if len(rows) else first


def _can_be_valued(positions: pd.DataFrame, statements: pd.DataFrame, spec: BookSource) -> bool:
    """Not once the settings have dropped a market or a rate that they need."""
    plain = positions["member"][~positions["date"].isin(statements["date"])]
    priced = statements["member"][statements["basis"].notna()].dropna()
    try:
        spec.book.currency_of({*plain, *priced}, spec.quotes)
    except ValueError:
        return False
    return not (positions.empty and statements.empty)


BOOK_POSITIONS = Stage(
    description="Each book's positions, from the settings, its statements or the books below it.",
    tables=(
        tables.BOOK_POSITIONS,
        tables.BOOK_STATEMENTS,
        tables.BOOKS,
        tables.BOOK_MEMBERS,
        tables.STATEMENT_FILES,
        MARKETS,
        SOURCE_STATUS,
        DELIVERIES,
        SERVED_POSITIONS,
    ),
    upstream=(RAW_PRICES,),
    is_source=True,
    units=_units,
    jobs=_jobs,
    checks=(
        none_failed(
            "books_are_loaded",
            "No book's positions were refused.",
            "books",
            "symbol IN (SELECT symbol FROM markets WHERE source = 'book')",
        ),
    ),
)
