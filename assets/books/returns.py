"""What each book's positions earned, and how later stages read a book."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial

from assets.books.positions import BOOK_POSITIONS
from assets.engine.stage import Context, Job, Output, Stage, Task, Unit, per_task
from assets.market_data.indices import ALL_RETURNS, returns_of
from assets.market_data.reading import read_panel
from assets.settings import Settings
from assets.settings.books import BookSettings, markets_of, quotes_of, with_inherited
from riskmodels.books import Book, Rate
from riskmodels.books.book import outcomes
from riskmodels.books.rolling import LOOK_BACK
from warehouse.span import Span
from warehouse.store import Store
from warehouse.tables import books as tables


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
        """None while the book has no positions."""
        rows = store.read(tables.BOOK_POSITIONS, Span(last=last), symbol=name)
        if rows.empty or last < self.start:
            return None
        weights = rows.pivot(index="date", columns="member", values="weight").fillna(0)
        rates = {market: rate for market, rate in self.rates.items() if market in weights}
        symbols = sorted({*weights.columns, *(rate.symbol for rate in rates.values())})
        return Book(weights, read_panel(store, symbols, last), rates)

    def first_close(self, span: Span) -> date:
        """The earliest close whose outcome may fall in the span."""
        return max(span.first - LOOK_BACK, self.start)


def _scope(settings: Settings, book: BookSettings) -> Sequence[str]:
    """The markets that a book may hold. A file may come to name any."""
    if (markets := markets_of(book, settings.books)) is None:
        return settings.symbols
    return markets


def _rates(settings: Settings, book: BookSettings) -> list[str]:
    quotes = quotes_of(settings.markets, settings.all_indices)
    return with_inherited(book, settings.books, quotes).rate_symbols


def _units(settings: Settings) -> list[Unit[Valuation]]:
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


def _job(context: Context, task: Task[Valuation]) -> Job:
    book = task.spec.read(context.store, task.symbol, task.span.last)
    return Output if book is None else partial(_compute, task, book)


def _compute(task: Task[Valuation], book: Book) -> Output:
    rows = outcomes(list(book.baskets(task.spec.first_close(task.span), task.span.last)))
    return Output({tables.BOOK_RETURNS: rows})


BOOK_RETURNS = Stage(
    description="What each day's positions went on to earn, in the book's currency.",
    tables=(tables.BOOK_RETURNS,),
    upstream=(*ALL_RETURNS, BOOK_POSITIONS),
    units=_units,
    jobs=per_task(_job),
)
