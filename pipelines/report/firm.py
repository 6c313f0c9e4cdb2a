"""Each book's latest figures, with every book below the one that includes it."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

Rows = Callable[..., list[Any]]

_BOOKS = """
    WITH latest AS (
        SELECT DISTINCT symbol, model, date FROM latest_risk SEMI JOIN books USING (symbol)
    ), history AS MATERIALIZED (
        SELECT h.*, l.date AS latest_date
        FROM book_risk_history h JOIN latest l USING (symbol, model) WHERE h.date >= l.date - 14
    ), now AS (
        SELECT symbol, model, date AS day,
               max(var) FILTER (tail_prob = $1) AS var,
               max(var_amount) FILTER (tail_prob = $1) AS var_amount,
               max(es) FILTER (tail_prob = $2) AS es,
               max(es_amount) FILTER (tail_prob = $2) AS es_amount,
               max(status) FILTER (tail_prob = $2) AS status
        FROM history WHERE date = latest_date GROUP BY ALL
    ), before AS (
        SELECT symbol, max(date) AS previous_date, arg_max_null(es, date) AS previous_es,
               arg_max_null(es_amount, date) AS previous_es_amount,
               arg_max(status, date) AS previous_status
        FROM history WHERE date < latest_date AND tail_prob = $2 GROUP BY symbol
    ), earned AS (
        SELECT r.symbol, pnl_amount AS gain_amount, simple_return AS gain, h.var AS tested_var,
               h.var_amount AS tested_var_amount
        FROM (FROM book_returns SEMI JOIN latest USING (symbol, date)) r
        LEFT JOIN history h ON (h.symbol, h.date, h.tail_prob) = (r.symbol, held_from, $1)
    )
    FROM (SELECT symbol FROM markets WHERE source = 'book')
    LEFT JOIN books USING (symbol) LEFT JOIN now USING (symbol)
    LEFT JOIN before USING (symbol) LEFT JOIN earned USING (symbol)
    ORDER BY es_amount DESC NULLS LAST, symbol
"""
_CAUSES = """
    SELECT symbol, cause, es_amount_change
    FROM risk_changes SEMI JOIN (FROM latest_risk WHERE model = 'headline') USING (symbol, date)
    WHERE tail_prob = ? AND es_amount_change IS NOT NULL ORDER BY ALL
"""


@dataclass(frozen=True)
class BookFigures:
    """Each figure is a fraction of the book's value, beside its amount. None is unknown."""

    symbol: str
    currency: str | None
    fraction_of: str | None
    model: str | None
    day: date | None
    var: float | None
    var_amount: float | None
    es: float | None
    es_amount: float | None
    status: str | None
    previous_date: date | None
    previous_es: float | None
    previous_es_amount: float | None
    previous_status: str | None
    gain: float | None
    gain_amount: float | None
    tested_var: float | None
    """The forecast that the gain tests."""
    tested_var_amount: float | None
    causes: Mapping[str, float]
    below: Sequence[str]
    """The books that it includes, at any depth."""
    depth: int

    @property
    def es_change(self) -> float | None:
        return _difference(self.es, self.previous_es)

    @property
    def es_amount_change(self) -> float | None:
        """The causes know that a flat book's ES is 0."""
        if self.causes:
            return sum(self.causes.values())
        return _difference(self.es_amount, self.previous_es_amount)

    @property
    def main_cause(self) -> str | None:
        """That which pushed furthest the way that ES went."""
        if not self.causes or not (change := self.es_amount_change):
            return None
        return max(self.causes, key=lambda cause: self.causes[cause] * change)

    @property
    def loss_over_var(self) -> float | None:
        if self.gain_amount is not None and self.tested_var_amount:
            return -self.gain_amount / self.tested_var_amount
        return -self.gain / self.tested_var if self.gain is not None and self.tested_var else None


def read_firm(rows: Rows, var_tail_prob: float, es_tail_prob: float) -> list[BookFigures]:
    """The widest book first, and otherwise the largest ES. A book included twice comes once."""
    figures = {row.symbol: row._asdict() for row in rows(_BOOKS, var_tail_prob, es_tail_prob)}
    causes: dict[str, dict[str, float]] = defaultdict(dict)
    for symbol, cause, amount in rows(_CAUSES, es_tail_prob):
        causes[symbol][cause] = amount
    links = set(map(tuple, rows("SELECT symbol, member FROM book_members")))
    members = {book: [one for one in figures if (book, one) in links] for book in figures}
    below = {book: [one for one, _ in _walk([book], members, set())][1:] for book in figures}
    widest_first = sorted(figures, key=lambda book: -len(below[book]))
    return [
        BookFigures(**figures[book], causes=causes[book], below=below[book], depth=depth)
        for book, depth in _walk(widest_first, members, set())
    ]


def _walk(
    books: Sequence[str], members: Mapping[str, Sequence[str]], seen: set[str], depth: int = 0
) -> Iterator[tuple[str, int]]:
    for book in books:
        if book not in seen:
            seen.add(book)
            yield book, depth
            yield from _walk(members[book], members, seen, depth + 1)


def _difference(now: float | None, before: float | None) -> float | None:
    return None if now is None or before is None else now - before
