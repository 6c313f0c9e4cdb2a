"""The settings behind a book's valuation, and the book as weights in whole markets."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from assets.books.positions import BOOK_POSITIONS
from assets.books.reading import BookReader, StoredBook
from assets.engine.stage import Unit
from assets.market_data.indices import returns_of
from assets.market_data.reading import read_panel
from assets.settings import Settings
from assets.settings.books import BookSettings, markets_of, with_inherited
from riskmodels.books import Book, Rate
from riskmodels.books.holdings import LONGEST_PAUSE
from riskmodels.books.rolling import LOOK_BACK
from warehouse.span import Span
from warehouse.store import Store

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
        quotes = settings.quotes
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
        """None while it has no positions. Contracts reach back far enough for `window` moves."""
        span = self.with_eve(span)
        rows = reader.positions(name, span)
        return None if rows is None else reader.priced(rows, self.rates, span, window)

    def with_eve(self, span: Span) -> Span:
        """From early enough to take in the book's day before the first one."""
        return Span(max(span.first - LONGEST_PAUSE, self.start), span.last)

    def first_close(self, span: Span) -> date:
        """The earliest close whose outcome may fall in the span."""
        return max(span.first - LOOK_BACK, self.start)


def _scope(settings: Settings, book: BookSettings) -> Sequence[str]:
    """The markets that a book may hold. A file may come to name any."""
    markets = markets_of(book, settings.books)
    return settings.symbols if markets is None else markets


def valuation_units(settings: Settings) -> list[Unit[Valuation]]:
    units = []
    for book in settings.books:
        rates = with_inherited(book, settings.books, settings.quotes).rate_symbols
        prices = returns_of(settings, sorted({*_scope(settings, book), *rates}))
        inputs = [(BOOK_POSITIONS.name, book.name), *prices]
        units.append(Unit({"symbol": book.name}, Valuation.of(settings, book), inputs))
    return units
