"""Takes what a book's source gives into its record."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

import pandas as pd

from assets.books.delivery import Delivered, deliver
from assets.books.history import (
    UNDATED,
    as_first_read,
    has_lost_its_end,
    with_delivery,
    with_statements,
)
from assets.books.position_rows import refusal_of
from assets.books.statements.accounts import MISSING
from assets.books.statements.markets import KnownMarkets
from assets.books.statements.stated import from_record
from assets.engine.stage import Context
from assets.errors import SourceError
from assets.settings.books import BookSettings, Quote
from assets.settings.markets import Market
from warehouse.declarations import Table
from warehouse.record import Record, Revision, changed
from warehouse.span import BEGINNING
from warehouse.tables.books import STATEMENT_FILES
from warehouse.tables.record import SERVED_POSITIONS


@dataclass(frozen=True)
class BookSource:
    book: BookSettings
    start: date
    quotes: Mapping[str, Quote]
    markets: tuple[Market, ...]
    leaves: tuple[str, ...] = ()
    """For a book of books, those with positions of their own."""


def origin_of(book: BookSettings) -> str:
    return f"book: {book.path or ' + '.join(book.includes or ['settings'])}"


class BookIntake(NamedTuple):
    history: pd.DataFrame
    """The positions in force, as they were given."""
    entry: dict[Table, pd.DataFrame]
    """Rows for the record."""
    refusal: str | None = None
    is_daily: bool = False
    first: date = BEGINNING
    """The history is whole from the last statement before this day."""


def take_in(
    context: Context, spec: BookSource, markets: KnownMarkets, horizon: date, unsettled: date
) -> BookIntake:
    """A file that the settings cannot value is held, and applied if they come to."""
    book, record = spec.book, Record(context.store, spec.book.name, "positions")
    files = context.store.read(STATEMENT_FILES, symbol=book.name)
    delivered = deliver(book, context.folder, spec.quotes, files, horizon)
    served, last = delivered.rows, record.last_applied
    first = BEGINNING
    if delivered.files is not None and book.omitted != "kept" and record.open_holds.empty:
        first = min([unsettled, *served["date"].dt.date[:1]])
    earlier = _date_before(context, book.name, first)
    if earlier == BEGINNING or _lacks_an_account(context, book.name, earlier):
        first = earlier = BEGINNING
    known = from_record(record.history(SERVED_POSITIONS, earlier))
    listed = {STATEMENT_FILES: files[:0] if delivered.files is None else delivered.files}
    if served.empty:
        if known.empty:
            whose = " of that account" if book.account else ""
            raise SourceError(f"{book.path} holds no statement{whose}. Put one in it.")
        return BookIntake(known, listed, None, True, first)

    def refusal_for(rows: pd.DataFrame) -> str | None:
        return refusal_of(rows, book, markets, spec.start, is_whole=delivered.files is not None)

    description = _description(book, delivered, horizon)
    # Some programs never end their last line, so it counts only where this one did before.
    was_ended = last and pd.notna(last.is_unended) and not last.is_unended
    refusal = refusal_for(served)
    if was_ended and delivered.is_unended and has_lost_its_end(known, served):
        refusal = (
            f"{book.path} has no last line end, and lacks dates, positions or digits that it had, "
            "so the copy seems cut off. Copy it again or, if it is whole, end its last line."
        )
    if refusal:
        waiting = served[:0]
        for held in record.open_holds.tail(1).itertuples():
            waiting = from_record(record.delivered(SERVED_POSITIONS, held.loaded_at))
        served = as_first_read(waiting, served)
        revisions = {SERVED_POSITIONS: Revision(waiting, served, served)}
        entry = record.entry(revisions, context.run_id, **description, detail=refusal)
        return BookIntake(served, entry, refusal)

    def added(history: pd.DataFrame, rows: pd.DataFrame, last: Any, day: date) -> pd.DataFrame:
        is_folder = delivered.files is not None
        return (
            with_statements(history, rows) if is_folder else with_delivery(history, rows, last, day)
        )

    history, given = known, [served]
    for held in record.open_holds.dropna(subset="detail").itertuples():
        rows = from_record(record.delivered(SERVED_POSITIONS, held.loaded_at))
        if not (refusal_for(rows) or (held.is_unended and was_ended)):
            history, last = added(history, rows, last, held.last_date), held
            given.append(rows)
    # The settings state a book's whole history; a file may hold only its latest date.
    history = as_first_read(known, added(history, served, last, horizon) if book.path else served)
    if description["first_date"] == UNDATED:
        given.append(history[history["date"] == history["date"].max()])
        if last and last.first_date == UNDATED and changed(known, history).empty:
            description["last_date"] = last.last_date
    revisions = {SERVED_POSITIONS: Revision(known, history, pd.concat(given))}
    entry = record.entry(revisions, context.run_id, **description)
    return BookIntake(history, entry | listed, None, delivered.is_daily, first)


def _date_before(context: Context, book: str, day: date) -> date:
    """That of the last statement in use before this day, if there is one."""
    if day == BEGINNING:
        return day
    [found] = context.store.query(
        """SELECT max(date) AS day FROM (
            SELECT date FROM book_statements WHERE symbol = $1 AND date < $2
            UNION ALL SELECT date FROM book_positions WHERE symbol = $1 AND date < $2
        ) SEMI JOIN (FROM served_positions WHERE symbol = $1) USING (date)""",
        book,
        day,
    )["day"]
    return BEGINNING if pd.isna(found) else found.date()


def _lacks_an_account(context: Context, book: str, day: date) -> bool:
    """Only the statements before that day tell which."""
    sql = "FROM book_statements WHERE symbol = ? AND date = ? AND starts_with(instrument, ?)"
    return not context.store.query(sql, book, day, MISSING).empty


def _description(book: BookSettings, delivered: Delivered, horizon: date) -> dict[str, Any]:
    days = delivered.rows["date"]
    return {
        "origin": origin_of(book),
        "first_date": days.min(),
        "last_date": pd.Timestamp(horizon) if days.min() == UNDATED else days.max(),
        "days": days.nunique(),
        "is_unended": delivered.is_unended,
    }
