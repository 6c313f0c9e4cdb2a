"""Reduces the stocks' prices to month ends, and builds the benchmark factors from them."""

from dataclasses import dataclass
from datetime import date
from functools import partial

import pandas as pd

from assets.engine.stage import Context, Job, Output, Stage, Task, Unit, per_task
from assets.market_data.indices import ALL_RETURNS, returns_of
from assets.news.sources import NEWS_DAYS
from assets.settings import Settings
from riskmodels.news import Sorting
from riskmodels.news.stocks import Stocks
from riskmodels.news.styles import benchmark_returns
from riskmodels.walk_forward import month_ends
from warehouse.news_record import in_use
from warehouse.span import Span
from warehouse.store import Store
from warehouse.tables import news as tables
from warehouse.tables.news_sources import STOCK_PRICES

_MARKETS = """
    SELECT symbol, date, adjusted_close AS close, NULL::DOUBLE AS market_value,
           NULL::VARCHAR AS industry, NULL::VARCHAR AS region
    FROM prices WHERE list_contains(?, symbol) AND adjusted_close > 0
"""


@dataclass(frozen=True)
class _Spec:
    start: date
    markets: tuple[str, ...]
    """Empty where the stocks come from a file."""
    sorting: Sorting


def last_month_end(day: date) -> date:
    return pd.offsets.BMonthEnd().rollback(pd.Timestamp(day)).date()


def _units(settings: Settings) -> list[Unit[_Spec]]:
    if settings.news is None:
        return []
    markets = () if settings.news.prices else tuple(sorted(settings.market_symbols))
    inputs = returns_of(settings, markets) or [(NEWS_DAYS.name, STOCK_PRICES)]
    return [Unit({}, _Spec(settings.start, markets, settings.news.sorting), inputs)]


def _job(context: Context, task: Task[_Spec]) -> Job:
    last = last_month_end(max(task.span.last, task.span.first))
    months = _read_months(context.store, task.spec.markets, last)
    if months.empty:
        return Output
    # Made here: the rows are too many to be worth sending to a worker.
    prices = months.drop(columns="date").rename(columns={"price_date": "date"})
    symbols = pd.Index(months["symbol"].unique()).sort_values()
    stocks = Stocks.from_prices(prices, month_ends(months["date"].min(), last), symbols)
    at = stocks.dates.get_indexer(months["date"]), symbols.get_indexer(months["symbol"])
    factors = Span(task.spec.start).clip(benchmark_returns(stocks, task.spec.sorting))
    rows = {
        tables.NEWS_STOCKS: months.assign(simple_return=stocks.returns[at]),
        tables.NEWS_BENCHMARK_RETURNS: factors,
    }
    return partial(Output, rows)


def _read_months(store: Store, markets: tuple[str, ...], last: date) -> pd.DataFrame:
    """A price dated after the month's last weekday counts only where the month has no other."""
    latest = ", ".join(
        f"arg_max({column}, recency) AS {name}"
        for name, column in {
            "price_date": "date",
            **{name: name for name in ("close", "market_value", "industry", "region")},
        }.items()
    )
    return store.query(
        f"""
        WITH dated AS (
            SELECT *,
                   last_day(date) - greatest(isodow(last_day(date)) - 5, 0)::INTEGER AS month_end,
                   if(date > month_end, 0, 31) + day(date) AS recency
            FROM ({_MARKETS if markets else in_use(STOCK_PRICES)})
        )
        SELECT symbol, month_end AS date, {latest} FROM dated WHERE month_end <= ?
        GROUP BY symbol, month_end ORDER BY month_end, symbol
        """,
        *([list(markets)] if markets else []),
        last,
    )


NEWS_STOCKS = Stage(
    description="Each stock's monthly return, and the benchmark factors that those returns give.",
    tables=(tables.NEWS_STOCKS, tables.NEWS_BENCHMARK_RETURNS),
    upstream=(*ALL_RETURNS, NEWS_DAYS),
    units=_units,
    jobs=per_task(_job),
    monthly=True,
)
