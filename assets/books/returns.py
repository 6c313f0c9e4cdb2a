"""What each book's positions earned."""

from functools import partial

import pandas as pd

from assets.books.holdings import BOOK_HOLDINGS
from assets.books.positions import BOOK_POSITIONS
from assets.books.reading import BookReader, StoredBook, with_one_reader
from assets.books.valuation import Valuation, valuation_units
from assets.engine.stage import Context, Job, Output, Stage, Task
from assets.market_data.indices import ALL_RETURNS
from riskmodels.books import Book
from riskmodels.books.book import outcomes
from riskmodels.books.earnings import earnings
from riskmodels.books.holdings import book_values
from warehouse.tables import books as tables


def _job(context: Context, reader: BookReader, task: Task[Valuation]) -> Job:
    spec, span = task.spec, task.spec.with_eve(task.span)
    if (positions := reader.positions(task.symbol, span)) is None:
        return Output
    is_stated = positions["is_stated"]
    stored = reader.priced(positions, spec.rates, span) if is_stated.any() else None
    book = None if is_stated.all() else spec.read(context.store, task.symbol, span.last)
    return partial(_compute, task, positions, stored, book)


def _compute(
    task: Task[Valuation], positions: pd.DataFrame, stored: StoredBook | None, book: Book | None
) -> Output:
    parts = [] if stored is None else [_of_statements(stored)]
    if book is not None:
        rows = outcomes(list(book.baskets(task.spec.first_close(task.span), task.span.last)))
        parts += [_of_weights(rows, positions)] if len(rows) else []
    if not parts:
        return Output()
    # Weights that wait out a holiday can end on the same day as the statement that follows them.
    return Output({tables.BOOK_RETURNS: pd.concat(parts).drop_duplicates("date")})


def _of_statements(stored: StoredBook) -> pd.DataFrame:
    holdings = stored.holdings()
    rows = earnings(holdings, stored.markets)
    rows = rows[rows["held_from"].isin(holdings["date"][holdings["is_stated"]])]
    value = book_values(holdings).reindex(rows["held_from"]).to_numpy()
    is_scored = rows.pop("is_scored") & (value > 0)
    return rows.assign(simple_return=rows["pnl_amount"].where(is_scored) / value)


def _of_weights(rows: pd.DataFrame, positions: pd.DataFrame) -> pd.DataFrame:
    given = positions.groupby("date")[["book_value", "is_money", "is_stated"]].first()
    given = given.reindex(rows["held_from"], method="ffill").set_index(rows.index)
    pnl = rows["simple_return"] * given["book_value"].where(given["is_money"])
    return rows.assign(pnl_amount=pnl)[~given["is_stated"]]


BOOK_RETURNS = Stage(
    description="What each day's positions went on to earn, in the book's currency.",
    tables=(tables.BOOK_RETURNS,),
    upstream=(*ALL_RETURNS, BOOK_POSITIONS, BOOK_HOLDINGS),
    units=valuation_units,
    jobs=with_one_reader(_job),
)
