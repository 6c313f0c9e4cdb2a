"""Why each book's ES changed, and what books gain by being held together."""

from dataclasses import replace
from typing import Any

from pipelines.report.amounts import change, money
from pipelines.report.blocks import Block, Cell, Items, Note, Section, Table, percent
from pipelines.report.doubts import INCOMPLETE, doubt, doubt_list, remarks
from pipelines.report.firm import BookFigures
from pipelines.report.reading import Reading
from pipelines.words import risk_name

CAUSES = {"trades": "Trades", "prices": "Prices", "volatility and dependence": "Volatility"}
_MEANINGS = {
    "Trades": "are changes of position, with rolls and expiries.",
    "Prices": "move the size of the positions held, and age the options.",
    "Volatility": "is how far markets move, with their dependence.",
}
_TOGETHER = """
    FROM book_diversification SEMI JOIN latest_risk USING (symbol, model, date)
    WHERE tail_prob = ? AND date >= ?
"""


def section(reading: Reading) -> Section | None:
    split = [book for book in reading.firm if book.causes]
    blocks = [*_causes(reading, split), *_benefits(reading)]
    if not blocks:
        return None
    shown = [book.symbol for book in reading.firm if book.causes or book.below]
    return Section(
        "What changed",
        "The three causes sum to the change in each book's ES since its previous close.",
        [*blocks, *reading.doubts.notes(shown), *_earlier_faults(split)],
    )


def diversification(reading: Reading) -> list[Any]:
    days = [book.day for book in reading.firm if book.below and book.day]
    return reading.once(_TOGETHER, reading.tail_prob, min(days)) if days else []


def _causes(reading: Reading, books: list[BookFigures]) -> list[Block]:
    if not books:
        return []
    rows = [
        [
            replace(reading.name(book.symbol), depth=book.depth),
            money(_previous_es(book), book.currency),
            *(change(book.causes[cause], book.currency) for cause in CAUSES),
            money(book.es_amount or 0.0, book.currency),
        ]
        for book in books
    ]
    columns = ["Book", "Previous ES", *CAUSES.values(), "ES now"]
    title = f"Why the {risk_name('es', reading.tail_prob)} changed"
    key = Items([Cell(*line) for line in _MEANINGS.items()], "key")
    return [Table(title, columns, rows, is_stacked=True), key]


def _previous_es(book: BookFigures) -> float:
    """From the causes, since a flat book has no forecast. To the cent, so that it reads as 0."""
    return round((book.es_amount or 0.0) - sum(book.causes.values()), 2)


def _benefits(reading: Reading) -> list[Block]:
    found = {row.symbol: row for row in diversification(reading)}
    rows = [
        [
            reading.name(book.symbol),
            *(money(x, book.currency) for x in (row.members_es_amount, row.es_amount)),
            money(row.es_benefit, book.currency),
            percent(_share_saved(row), 0),
        ]
        for book in reading.firm
        if (row := found.get(book.symbol))
    ]
    if not rows:
        return []
    meaning = (
        "Books save by not all losing on the same day. The saving is blank if one of them has no "
        "figure, or another currency."
    )
    columns = ["Book", "Its books' ES", "Its own ES", "Saved", "Saved %"]
    table = Table("Diversification", columns, rows, is_stacked=True)
    return [table, Note(meaning)]


def _share_saved(row: Any) -> float | None:
    is_known = row.es_benefit is not None and row.members_es_amount
    return row.es_benefit / row.members_es_amount if is_known else None


def _earlier_faults(books: list[BookFigures]) -> list[Block]:
    return doubt_list(
        doubt(f"{book.symbol} on {book.previous_date}", INCOMPLETE, faults)
        for book in books
        if (faults := remarks(book.previous_status, INCOMPLETE))
        and not remarks(book.status, INCOMPLETE)
    )
