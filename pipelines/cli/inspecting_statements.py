"""Shows how a statement of positions would be read and priced, row by row."""

from collections.abc import Iterator
from contextlib import ExitStack
from datetime import date
from pathlib import Path
from typing import Any

from assets.books.delivery import of_accounts, options_of
from assets.books.statements.folders import statement_files
from assets.books.statements.markets import KnownMarkets
from assets.books.statements.prices import PreviewedPrices
from assets.books.statements.reading import Statement, read_statement
from assets.books.statements.resolving import Position, Resolver
from assets.books.statements.stated import Stated
from assets.errors import UserError, did_you_mean
from assets.project import Project
from assets.published import open_published
from assets.settings import Settings
from assets.settings.books import BookSettings
from pipelines.cli.inspection_output import columns_used, print_entry, print_facts
from pipelines.cli.output import Format, print_rows
from riskmodels.conventions import OK
from riskmodels.futures.specifications import SPECIFICATIONS
from warehouse.span import BEGINNING
from warehouse.store import Store

_SHOWN = ("instrument", "member", "lots", "multiplier", "mark", "amount", "currency", "basis")
_NAMES = ["line", "date", "account", *_SHOWN, "reading"]
_LONGEST_TEXT = 60


def find_settings(project: Project, is_required: bool) -> Settings | None:
    if not (is_required or project.settings_file.exists()):
        return None
    return project.read_settings()


def book_for(
    path: Path, project: Project, settings: Settings | None, name: str | None
) -> BookSettings | None:
    """The book of that name, or else the only one that reads this file."""
    books = {book.name: book for book in (settings.books if settings else ()) if book.path}
    if name is not None:
        if name not in books:
            raise UserError(f"--book: no book {name!r} has a path; {did_you_mean(name, books)}")
        return books[name]
    places = (path.resolve(), *path.resolve().parents)
    own = [book for book in books.values() if (project.folder / str(book.path)).resolve() in places]
    if len(own) > 1:
        return own[0].model_copy(update={"account": None})
    return next(iter(own), None)


def inspect_statement(
    path: Path,
    book: BookSettings | None,
    flags: dict[str, Any],
    project: Project,
    settings: Settings | None,
    style: Format,
) -> None:
    """A folder is shown by its last file. `flags` stand above the book's own keys."""
    is_new = book is None
    book = (book or BookSettings(name="BOOK", path=path.as_posix())).model_copy(update=flags)
    is_in_folder = path.is_dir() or (not is_new and (project.folder / str(book.path)).is_dir())
    files = statement_files(path) if path.is_dir() else [path]
    if not files:
        raise UserError(f"{path} holds no statement. Put one in it.")
    options = options_of(book, settings.symbols if settings else ())
    statement = read_statement(files[-1], options, is_in_folder)
    with ExitStack() as stack:
        has_run = settings is not None and project.warehouse_file.exists()
        store = Store(stack.enter_context(open_published(project))) if has_run else None
        listed = settings.markets if settings else ()
        quotes = settings.quotes if settings else {}
        prices = PreviewedPrices(store, listed, project.folder)
        markets = KnownMarkets(listed, quotes, project.folder, prices)
        rows = sorted(_rows(statement, book, markets), key=lambda row: row["line"])
    if style is Format.CSV:
        print_rows(_NAMES, [[row.get(name) for name in _NAMES] for row in rows], style)
        return
    _print_report(files[-1], statement, rows)
    if settings is None:
        print("\nThere is no project here, so no market, price or unit was checked. See --project.")
    if is_new:
        print_entry("books", {"name": book.name, "path": book.path} | flags)


def _rows(
    statement: Statement, book: BookSettings, markets: KnownMarkets
) -> Iterator[dict[str, Any]]:
    for line, (text, reason) in statement.aside.items():
        yield {"line": line, "instrument": text[:_LONGEST_TEXT], "reading": f"set aside: {reason}"}
    own = of_accounts(book, list(statement.rows.values()))
    resolver = Resolver.of(book, markets, sorted(own, key=lambda row: row.date), date.today())
    seen: dict[tuple[date, str | None, str], list[Stated]] = {}
    for (line, _), row in statement.rows.items():
        where: dict[str, Any] = {"line": line, "date": None if row.date == BEGINNING else row.date}
        where["account"] = row.account
        if not of_accounts(book, [row]):
            yield where | {"instrument": row.name, "reading": "set aside: another account"}
            continue
        position, reading = _read_as(row, resolver)
        earlier = seen.setdefault((row.date, row.account, position.instrument), [])
        if earlier and position.status == OK:
            is_lot = resolver.is_another_lot(row, {one.trade for one in earlier})
            remedy = 'Delete one, or set repeated = "added"'
            verdict = "added to {}" if is_lot else f"not priced: repeats {{}}. {remedy}"
            reading = verdict.format(earlier[0].place)
        earlier.append(row)
        yield where | {name: getattr(position, name) for name in _SHOWN} | {"reading": reading}


def _read_as(row: Stated, resolver: Resolver) -> tuple[Position, str]:
    one, has_markets = resolver.identify(row), bool(resolver.markets.listed)
    if row.unit == "weight" and resolver.plain_sizes([row]) and (one.market or not has_markets):
        return Position(one.name(), one.member), f"a weight of {row.size:g}"
    if not (has_markets or one.problem):
        spec = SPECIFICATIONS.get(one.root or "")
        multiplier = row.multiplier or (spec.multiplier if spec else None)
        stated: dict[str, Any] = {"lots": row.lots, "mark": row.mark, "amount": row.size}
        currency = row.size_currency or row.currency
        return Position(one.name(), multiplier=multiplier, currency=currency, **stated), "read"
    position = resolver.resolve(row)
    if row.lots == 0 and not row.size:
        return position, "flat"
    if position.status == OK:
        return position, "priced"
    return position, f"not priced: {position.status.partition(f'({row.place}) ')[2]}"


def _print_report(path: Path, statement: Statement, rows: list[dict[str, Any]]) -> None:
    used = columns_used(statement.columns)
    days = sorted({row.date for row in statement.rows.values()} - {BEGINNING})
    dated = " to ".join(map(str, dict.fromkeys(days[:1] + days[-1:])))
    facts = {"File": path, **statement.facts, "Columns": used or "one for each market"}
    facts |= {"Not used": ", ".join(map(repr, statement.unused)), "Date": dated or "none"}
    print_facts({title: fact for title, fact in facts.items() if fact})
    names = [name for name in _NAMES if any(row.get(name) is not None for row in rows)]
    print_rows(names, [[_shown(row.get(name)) for name in names] for row in rows])


def _shown(value: Any) -> Any:
    return "" if value is None else f"{value:,.10g}" if isinstance(value, float) else value
