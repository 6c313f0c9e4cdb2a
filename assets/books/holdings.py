"""Values every position at each close, and notes those that are old or near delivery."""

from functools import partial

import pandas as pd

from assets.books.findings import position_findings
from assets.books.positions import BOOK_POSITIONS
from assets.books.reading import BookReader, StoredBook, with_one_reader
from assets.books.valuation import Valuation, valuation_units
from assets.engine.stage import Context, Job, Output, Stage, Task
from assets.market_data.indices import ALL_RETURNS
from riskmodels.books.holdings import book_values
from riskmodels.books.remarks import incomplete_statuses
from warehouse.tables import books as tables


def _job(context: Context, reader: BookReader, task: Task[Valuation]) -> Job:
    book = task.spec.read_positions(reader, task.symbol, task.span)
    return Output if book is None else partial(_compute, task, book)


def _compute(task: Task[Valuation], book: StoredBook) -> Output:
    holdings = task.span.clip(book.holdings())
    if holdings.empty:
        return Output()
    rows = {
        tables.BOOK_HOLDINGS: holding_rows(holdings),
        tables.BOOK_VALUES: _value_rows(holdings),
        tables.BOOK_FINDINGS: position_findings(holdings, task.spec.start),
    }
    return Output(rows)


def holding_rows(holdings: pd.DataFrame) -> pd.DataFrame:
    value = holdings["date"].map(book_values(holdings))
    figures = holdings[["price", "volatility", "delta", "gamma", "vega"]].assign(
        amount=holdings["market_value"].where(holdings["is_money"]),
        exposure=holdings["exposure"].where(holdings["is_money"]),
        weight=holdings["exposure"] / value.where(value > 0),
    )
    names = holdings[["date", "instrument", "member", "contract", "lots", "status"]]
    return names.join(figures[holdings["is_priced"]])


def _value_rows(holdings: pd.DataFrame) -> pd.DataFrame:
    days = holdings.groupby("date")[["positions_date", "is_money"]].first()
    held = holdings[holdings["is_priced"] & holdings["is_open"]]
    months = held.groupby(["date", "member"])["factor"].transform("nunique")
    has_more = held["date"][(months > 1) | held["option_type"].notna()]
    return days.assign(
        book_value=book_values(holdings).where(days.pop("is_money")),
        is_outright=~days.index.isin(has_more),
        status=pd.Series(incomplete_statuses(holdings)),
    ).reset_index()


BOOK_HOLDINGS = Stage(
    description="Every position at each close: its price, its value and an option's greeks.",
    tables=(tables.BOOK_HOLDINGS, tables.BOOK_VALUES, tables.BOOK_FINDINGS),
    upstream=(*ALL_RETURNS, BOOK_POSITIONS),
    units=valuation_units,
    jobs=with_one_reader(_job),
)
