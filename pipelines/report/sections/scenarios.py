"""What today's positions would gain or lose in each scenario."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from pipelines.report.amounts import gain
from pipelines.report.blocks import MISSING, Block, Cell, Choice, Note, Section, Table
from pipelines.report.doubts import INCOMPLETE, doubt, doubt_list, remarks
from pipelines.report.firm import BookFigures
from pipelines.report.reading import Reading

_RESULTS = """
    FROM scenario_results SEMI JOIN (SELECT symbol, max(date) AS date FROM book_values GROUP BY ALL)
        USING (symbol, date)
    ORDER BY scenario, symbol
"""
_BOOKS_ACROSS, _MOST_ROWS = 4, 12
_KINDS = {"moves": "made-up moves", "episode": "past episode", "built-in": "past episode"}

Results = Mapping[str, Mapping[str, Any]]
"""By scenario, then by book."""


def section(reading: Reading) -> Section | None:
    results: dict[str, dict[str, Any]] = defaultdict(dict)
    for row in reading.rows(_RESULTS):
        results[row.scenario][row.symbol] = row
    if not results:
        return None
    unseen = [name for name, own in results.items() if _is_unseen(list(own.values()))]
    shown = {name: own for name, own in results.items() if name not in unseen}
    books = [book for book in reading.firm if any(book.symbol in own for own in shown.values())]
    blocks = _tables(reading, shown, books)
    blocks += [*reading.doubts.notes(book.symbol for book in books), *_left_out(shown, books)]
    if unseen:
        blocks.append(
            Note(f"Not shown, for want of prices in those episodes: {', '.join(unseen)}.")
        )
    return Section(
        "Scenarios",
        "Each figure is what the book's positions would gain or lose at once, with options "
        "revalued in full.",
        blocks,
    )


def _is_unseen(rows: Sequence[Any]) -> bool:
    """A built-in episode that no book has prices for. A flat book needs none to gain 0."""
    gains = {row.simple_return if row.pnl_amount is None else row.pnl_amount for row in rows}
    return rows[0].kind == "built-in" and None in gains and not any(gains)


def _tables(reading: Reading, results: Results, books: Sequence[BookFigures]) -> list[Block]:
    """As many books side by side as paper has room for."""
    if not books:
        return []
    leading = _column(results, books[0])
    ranked = dict(sorted(results.items(), key=lambda item: leading[item[0]].bar or 0.0))
    across = len(books) if reading.is_whole else _BOOKS_ACROSS
    groups = [books[first : first + across] for first in range(0, len(books), across)]
    title = f"Gain in each scenario, the worst for {books[0].symbol} first"
    tables = {
        ", ".join(book.symbol for book in group): [_table(reading, title, ranked, group)]
        for group in groups
    }
    return [Choice("Books", tables, prints_all=True)]


def _table(reading: Reading, title: str, results: Results, books: Sequence[BookFigures]) -> Table:
    columns = [_column(results, book) for book in books]
    rows = [
        [Cell(name, _KINDS[next(iter(own.values())).kind]), *(column[name] for column in columns)]
        for name, own in results.items()
    ]
    headings = [_heading(reading, results, book.symbol) for book in books]
    return Table(title, ["Scenario", *headings], rows, _MOST_ROWS, is_stacked=True)


def _heading(reading: Reading, results: Results, book: str) -> str:
    day = next(rows[book].date for rows in results.values() if book in rows)
    return reading.doubts.titled(book) + f", as of {day}" * (day != reading.day)


def _column(results: Results, book: BookFigures) -> dict[str, Cell]:
    """The bars of one book share a scale."""
    own = {name: rows[book.symbol] for name, rows in results.items() if book.symbol in rows}
    sizes = {name: row.simple_return or 0.0 for name, row in own.items()}
    largest = max(map(abs, sizes.values())) or 1.0
    cells = dict.fromkeys(results, Cell(MISSING, style="number"))
    for name, row in own.items():
        tags = [INCOMPLETE] * bool(_faults(row.status, book))
        cell = gain(row.pnl_amount, book.currency, row.simple_return)
        cells[name] = replace(cell, tags=tags, bar=sizes[name] / largest)
    return cells


def _faults(status: str | None, book: BookFigures) -> list[str]:
    """What a scenario lacks, beyond the positions that the book itself cannot price."""
    known = remarks(book.status, INCOMPLETE)
    return [one for one in remarks(status, INCOMPLETE) if one not in known]


def _left_out(results: Results, books: Sequence[BookFigures]) -> list[Block]:
    cells = []
    for name, rows in results.items():
        affected = defaultdict(list)
        for book in books:
            status = rows[book.symbol].status if book.symbol in rows else None
            if faults := _faults(status, book):
                affected[tuple(faults)].append(book.symbol)
        cells += [
            doubt(f"{name} on {', '.join(symbols)}", INCOMPLETE, faults)
            for faults, symbols in affected.items()
        ]
    return doubt_list(cells)
