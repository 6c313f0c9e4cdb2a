"""The figures first published for the report's date, where today's warehouse gives others."""

from typing import Any

from pipelines.report.amounts import in_full, money
from pipelines.report.blocks import Cell, Section, Table, dated
from pipelines.report.doubts import INCOMPLETE, STALE, doubt, doubt_list, remarks, status_tags
from pipelines.report.reading import Reading
from pipelines.words import risk_name

_MOST_ROWS = 8
_RESTATED = """
    FROM reported_backtest r
    WHERE is_restated AND date >= $1::DATE - 31 AND (
        date = $1 OR EXISTS (FROM latest_risk l WHERE (l.symbol, l.date) = (r.symbol, r.date))
    )
    ORDER BY currency IS NULL, symbol, side, tail_prob
"""


def restated(reading: Reading) -> list[Any]:
    return reading.once(_RESTATED, reading.day)


def section(reading: Reading) -> Section | None:
    if not (rows := restated(reading)):
        return None
    currencies = {book.symbol: book.currency for book in reading.firm}
    table = Table(
        "Figures that differ from those first reported",
        ["Market or book", "Figure", "As reported", "Now", "For", "Published, UTC"],
        [
            _row(reading, row, measure, currencies.get(row.symbol))
            for row in rows
            for measure in ("var", "es")
        ],
        folded_after=_MOST_ROWS,
        is_stacked=True,
    )
    faults = doubt_list(
        doubt(f"{row.symbol} as reported", INCOMPLETE, own)
        for row in rows
        if (own := remarks(row.status, INCOMPLETE))
    )
    return Section(
        "As first reported",
        "Prices, positions or settings have changed since these figures were published; "
        "the rest of this report gives them as they are now.",
        [
            table,
            *faults,
            *reading.doubts.notes(row.symbol for row in rows if row.symbol in reading.books),
        ],
    )


def _row(reading: Reading, row: Any, measure: str, currency: str | None) -> list[Cell]:
    then = _figure(row, measure, row.currency)
    labels = [*status_tags(row.status), *[STALE] * bool(row.is_stale)]
    side = "" if row.symbol in reading.books or row.currency else f", {row.side}"
    model = f"was by {row.model}" if row.current_model not in (None, row.model) else ""
    return [
        reading.name(row.symbol),
        Cell(risk_name(measure, row.tail_prob) + side, model, [f"was {tag}" for tag in labels]),
        then,
        _figure(row, f"current_{measure}", currency),
        dated(row.date),
        Cell(f"{row.published_at:%Y-%m-%d %H:%M}"),
    ]


def _figure(row: Any, column: str, currency: str | None) -> Cell:
    amount, fraction = getattr(row, f"{column}_amount"), getattr(row, column)
    return in_full(money(amount, currency, fraction), currency)
