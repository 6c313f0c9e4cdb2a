"""How the stages that follow the positions read a book: position by position, with its prices."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from functools import cache, partial
from typing import TypeVar

import pandas as pd

from assets.engine.stage import Context, Job, Jobs, Task
from assets.market_data.reading import MarketReader
from riskmodels.books import Rate
from riskmodels.books.book import INVERSE
from riskmodels.books.holdings import LONGEST_PAUSE, hold, positions_of
from riskmodels.books.prices import Markets
from riskmodels.books.scenarios import REACH
from warehouse.span import BEGINNING, Span
from warehouse.store import Store

Spec = TypeVar("Spec")

# Weights with no value are taken as amounts of a book that is worth 1.
_POSITIONS = """
    WITH given AS (
        SELECT *, true AS is_stated, true AS is_money FROM book_statements WHERE symbol = $1
        UNION ALL BY NAME
        SELECT date, member AS instrument, member, 'amount' AS basis, false AS is_stated,
               coalesce(amount, weight) AS amount, coalesce(book_value, 1) AS book_value,
               book_value IS NOT NULL AS is_money
        FROM book_positions ANTI JOIN book_statements USING (symbol, date) WHERE symbol = $1
    )
    FROM given
    WHERE date <= $3 AND date >= coalesce((SELECT max(date) FROM given WHERE date <= $2), $2)
    ORDER BY date, instrument
"""


@dataclass(frozen=True)
class StoredBook:
    positions: pd.DataFrame
    """With `is_stated` for the rows of book_statements, and `is_money` unless they are weights."""
    markets: Markets
    span: Span
    """From early enough to take in the day before the first one that is wanted."""

    def holdings(self) -> pd.DataFrame:
        return hold(self.positions, self.markets, self.span.first, self.span.last)


class BookReader:
    """Shares the markets' prices among the books that it reads."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._markets = cache(partial(MarketReader, store))

    def positions(self, name: str, span: Span) -> pd.DataFrame | None:
        rows = read_positions(self._store, name, span)
        return None if rows.empty or span.is_empty else rows

    def priced(
        self, rows: pd.DataFrame, rates: Mapping[str, Rate], span: Span, window: int = 0
    ) -> StoredBook:
        positions = with_rates(rows, rates)
        return StoredBook(positions, self.markets_of(positions, span, window), span)

    def markets_of(
        self, positions: pd.DataFrame, span: Span, window: int, others: Iterable[str] = ()
    ) -> Markets:
        rates = positions[["rate", "amount_rate"]].stack().dropna().str.removeprefix(INVERSE)
        reach = timedelta(weeks=REACH * window // 5 + 10)
        options = positions["mark_date"][positions["option_type"].notna()].dropna()
        first = max(span.first - BEGINNING - reach, timedelta()) + BEGINNING
        first = min([first, *(options.nsmallest(1) - LONGEST_PAUSE).dt.date])
        return self._markets(Span(first, span.last))(
            [*positions["member"].dropna(), *rates, *others]
        )

    def markets_within(self, span: Span, symbols: Iterable[str]) -> Markets:
        """With no earlier prices."""
        return self._markets(span, span.first)(symbols)


def read_positions(store: Store, name: str, span: Span) -> pd.DataFrame:
    """Those in force within the span, whether stated or plain, as rows of book_statements."""
    return store.query(_POSITIONS, name, span.first, span.last)


def with_rates(rows: pd.DataFrame, rates: Mapping[str, Rate]) -> pd.DataFrame:
    """Rows of book_statements as the mathematics takes them."""
    names = {market: INVERSE * rate.inverted + rate.symbol for market, rate in rates.items()}
    paid_for = [market for market, rate in rates.items() if not rate.futures]
    is_futures = (
        ~rows["member"].isin(paid_for) | rows["contract"].notna() | (rows["multiplier"] > 1)
    )
    positions = positions_of(rows.assign(rate=rows["member"].map(names), is_futures=is_futures))
    return positions.join(rows[["is_stated", "is_money"]].astype(bool))


def with_one_reader(job: Callable[[Context, BookReader, Task[Spec]], Job]) -> Jobs[Spec]:
    def jobs(context: Context, tasks: Sequence[Task[Spec]]) -> Iterator[Job]:
        reader = BookReader(context.store)
        return (job(context, reader, task) for task in tasks)

    return jobs
