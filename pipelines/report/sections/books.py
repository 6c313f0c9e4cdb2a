"""Where each book's ES comes from."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

from pipelines.report import charts
from pipelines.report.blocks import Block, Cell, Section, Table, choose, figure, level, percent
from pipelines.report.reading import Reading

_POSITIONS = """
    SELECT c.*, currency
    FROM (FROM book_contributions SEMI JOIN latest_risk USING (symbol, model)) c
    JOIN books USING (symbol)
    WHERE tail_prob = ? ORDER BY symbol, contribution DESC NULLS LAST, member
"""


def section(reading: Reading) -> Section:
    rows = reading.rows(_POSITIONS, reading.tail_prob) if reading.books else []
    options = {
        book: _blocks(reading, list(positions))
        for book, positions in groupby(rows, key=lambda row: row.symbol)
    }
    return Section(
        "ES contributions",
        "Each bar is a position's mean loss on the book's worst days, so the bars sum to the "
        "book's ES and one below zero is a hedge.",
        choose("Book", options, "No book has a forecast up to this date."),
    )


def _blocks(reading: Reading, positions: Sequence[Any]) -> list[Block]:
    book = positions[0]
    parts = {row.member: row.contribution for row in positions if row.contribution is not None}
    blocks: list[Block] = []
    if parts:
        title = (
            f"{book.symbol}: parts of its {level(book.tail_prob)} ES of {sum(parts.values()):.2%} "
            f"on {book.date}, by {book.model}"
        )
        blocks.append(charts.bars(title, parts, "Contribution to ES", ".2%"))
    amounts = [f"{name} {book.currency or ''}".strip() for name in ("Position", "ES part")]
    table = Table(
        "Positions",
        ["Market", "Weight %", amounts[0], "ES part %", amounts[1], "Share of ES %", "Priced"],
        [
            [
                reading.caveats.cell(row.member),
                percent(row.weight, 1),
                figure(row.amount, ",.0f"),
                percent(row.contribution),
                figure(row.contribution_amount, ",.0f"),
                percent(row.share, 1),
                Cell(str(row.price_date or "never")),
            ]
            for row in positions
        ],
    )
    return [*blocks, table, *reading.caveats.notes(row.member for row in positions)]
