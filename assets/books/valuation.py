"""The settings behind a book's valuation, and the book as weights in whole markets."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import pandas as pd

from assets.books.positions import BOOK_POSITIONS
from assets.books.reading import BookReader, StoredBook
from assets.engine.stage import Unit
from assets.market_data.indices import returns_of
from assets.market_data.reading import read_panel
from assets.settings import Settings
from assets.settings.books import BookSettings, markets_of, quotes_of, with_inherited
from riskmodels.books import Book, Rate
from riskmodels.books.rolling import LOOK_BACK
from riskmodels.conventions import OK
from riskmodels.statuses import NO_POSITIONS, NOT_OUTRIGHT, is_incomplete, join_statuses
from warehouse.span import Span
from warehouse.store import Store
from warehouse.tables.books import BOOK_VALUES

# Lots change their weight daily. A day with spreads or options has none that says anything.
_WEIGHTS = """
    WITH stated AS (
        SELECT symbol, date, is_outright FROM book_values
        SEMI JOIN (SELECT symbol, date AS positions_date FROM book_statements)
            USING (symbol, positions_date)
        WHERE symbol = $1
    )
    SELECT date, member, weight FROM book_positions ANTI JOIN book_statements USING (symbol, date)
    WHERE symbol = $1 AND date <= $2
    UNION ALL
    SELECT date, member, sum(weight) FROM stated LEFT JOIN (
        FROM book_holdings SEMI JOIN (FROM stated WHERE is_outright) USING (symbol, date)
        WHERE weight <> 0
    ) USING (symbol, date) WHERE date <= $2 GROUP BY ALL
"""


@dataclass(frozen=True)
class Valuation:
    """The settings that turn stored positions and prices into a book."""

    start: date
    rates: Mapping[str, Rate]

    @classmethod
    def of(cls, settings: Settings, book: BookSettings) -> "Valuation":
        quotes = quotes_of(settings.markets, settings.all_indices)
        book = with_inherited(book, settings.books, quotes)
        return cls(settings.start, book.conversions({s: quotes[s] for s in _scope(settings, book)}))

    def read(self, store: Store, name: str, last: date) -> Book | None:
        """As weights in whole markets. None while the book has no positions."""
        rows = store.query(_WEIGHTS, name, last)
        if rows.empty or last < self.start:
            return None
        weights = rows.dropna().pivot(index="date", columns="member", values="weight")
        weights = weights.reindex(rows["date"].drop_duplicates().sort_values()).fillna(0)
        rates = {market: rate for market, rate in self.rates.items() if market in weights}
        symbols = sorted({*weights.columns, *(rate.symbol for rate in rates.values())})
        return Book(weights, read_panel(store, symbols, last), rates)

    def read_positions(
        self, reader: BookReader, name: str, span: Span, window: int = 0
    ) -> StoredBook | None:
        return reader.read(name, self.rates, span, self.start, window)

    def first_close(self, span: Span) -> date:
        """The earliest close whose outcome may fall in the span."""
        return max(span.first - LOOK_BACK, self.start)


def _scope(settings: Settings, book: BookSettings) -> Sequence[str]:
    """The markets that a book may hold. A file may come to name any."""
    markets = markets_of(book, settings.books)
    return settings.symbols if markets is None else markets


def _rates(settings: Settings, book: BookSettings) -> list[str]:
    quotes = quotes_of(settings.markets, settings.all_indices)
    return with_inherited(book, settings.books, quotes).rate_symbols


def valuation_units(settings: Settings) -> list[Unit[Valuation]]:
    return [
        Unit(
            {"symbol": book.name},
            Valuation.of(settings, book),
            [
                (BOOK_POSITIONS.name, book.name),
                *returns_of(settings, sorted({*_scope(settings, book), *_rates(settings, book)})),
            ],
        )
        for book in settings.books
    ]


def read_days(store: Store, name: str, span: Span) -> pd.DataFrame:
    return store.read(BOOK_VALUES, span, symbol=name).set_index("date")


def with_caveats(figures: pd.DataFrame, days: pd.DataFrame) -> pd.DataFrame:
    """Figures made from weights, on the book's own days, saying what the weights leave out."""
    if figures.empty:
        return figures
    is_empty = figures["status"] == NO_POSITIONS
    figures = figures[~is_empty | figures["date"].isin(days.index)]
    own = days.reindex(figures["date"]).fillna({"status": OK, "is_outright": True})
    statuses = [
        join_statuses(caveat, _cause(status, caveat) if is_outright else NOT_OUTRIGHT)
        for status, caveat, is_outright in zip(
            figures["status"], own["status"], own["is_outright"], strict=True
        )
    ]
    return figures.assign(status=statuses)


def _cause(status: str, caveat: str) -> str:
    return OK if status == NO_POSITIONS and is_incomplete(caveat) else status
