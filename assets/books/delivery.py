"""What a book's settings, file or folder give tonight."""

from collections.abc import Collection, Sequence
from datetime import date
from functools import partial
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from assets.books.statements.folders import read_folder
from assets.books.statements.reading import read_statement
from assets.books.statements.rows import could_be_set_aside
from assets.books.statements.stated import FLAT, MOST_POSITIONS, Stated, as_frame
from assets.errors import SourceError
from assets.files.messages import listing
from assets.settings.books import ALWAYS, BookSettings, StatementOptions
from assets.settings.file_options import FileOptions
from warehouse.span import BEGINNING


class Delivered(NamedTuple):
    rows: pd.DataFrame
    is_unended: bool = False
    is_daily: bool = False
    """Whether a statement is due for each trading day."""
    files: pd.DataFrame | None = None
    """For a folder, its statement_files."""


def options_of(book: BookSettings, symbols: Collection[str]) -> StatementOptions:
    return StatementOptions(
        **book.model_dump(include={*FileOptions.model_fields, "unit", "repeated"}),
        meanings=tuple(sorted((book.columns or {}).items())),
        markets=tuple(sorted(filter(could_be_set_aside, symbols))),
    )


def of_accounts(book: BookSettings, rows: Sequence[Stated]) -> list[Stated]:
    if book.account is None:
        return list(rows)
    wanted = set(map(str.casefold, book.account))
    for row in rows:
        if row.account is None and row.name != FLAT:
            raise SourceError(
                f"{row.place} names no account. Remove the book's account, or name the column, as "
                'in columns = { "Ledger" = "account" }.'
            )
    return [row for row in rows if row.account is None or row.account.casefold() in wanted]


def deliver(
    book: BookSettings, project: Path, symbols: Collection[str], files: pd.DataFrame, horizon: date
) -> Delivered:
    """`files` are those of its folder that are on record."""
    if book.path is None:
        return Delivered(as_frame(_from_settings(book)))
    path, options = project / book.path, options_of(book, symbols)
    if path.is_dir():
        settings = f"{options.model_dump_json(exclude_defaults=True)} {book.account}"
        rows, files = read_folder(path, options, partial(of_accounts, book), files, settings)
        return Delivered(_within_limit(as_frame(rows), path), is_daily=True, files=files)
    statement = read_statement(path, options)
    every = list(statement.rows.values())
    if not (rows := of_accounts(book, every)):
        accounts = listing(sorted({str(row.account) for row in every}))
        raise SourceError(f"{path} has no positions of that account. Set account to {accounts}.")
    days = {row.date for row in rows}
    is_one_day = len(days) == 1 and BEGINNING not in days and any(r.lots is not None for r in rows)
    is_daily = is_one_day or max(days) < max(row.date for row in every)
    if BEGINNING in days:
        rows = [row._replace(marked_on=horizon) for row in rows]
    return Delivered(_within_limit(as_frame(rows), path), statement.is_unended, is_daily)


def _from_settings(book: BookSettings) -> list[Stated]:
    unit = "weight" if book.weights else "amount"
    return [
        Stated(member, BEGINNING if day == ALWAYS else day, size=float(size), unit=unit)
        for day, held in (book.weights or book.amounts or {}).items()
        for member, size in held.items()
    ]


def _within_limit(rows: pd.DataFrame, path: Path) -> pd.DataFrame:
    if (most := rows["date"].value_counts().max()) > MOST_POSITIONS:
        raise SourceError(
            f"{path} has {most:,} positions on one date, and a book takes {MOST_POSITIONS:,}. "
            "Split it by account, and join the parts with includes."
        )
    return rows
