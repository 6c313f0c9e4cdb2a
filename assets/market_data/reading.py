"""How later stages read prices and returns, in the shapes that the mathematics takes."""

from collections.abc import Iterable, Sequence
from datetime import date

import numpy as np
import pandas as pd

from riskmodels.books.prices import MarketPrices
from riskmodels.series.panel import Panel
from warehouse.span import BEGINNING, Span
from warehouse.store import Store

_SERIES = """
    SELECT date, symbol, close, adjusted_close,
           coalesce(status NOT IN ('ok', 'non_positive_price'), false) AS doubtful
    FROM prices LEFT JOIN returns USING (symbol, date)
    WHERE list_contains(?, symbol) AND date BETWEEN ? AND ?
"""
_CONTRACTS = """
    SELECT symbol, date, contract, close FROM contract_prices
    WHERE list_contains(?, symbol) AND date BETWEEN ? AND ?
"""


def read_log_returns(store: Store, symbol: str, last: date) -> tuple[pd.Series, pd.Series]:
    """Log returns, NaN on the days that are not to be fitted, and ln(high / low); both by date."""
    rows = store.query_symbol(
        symbol,
        """
        SELECT symbol, date, CASE WHEN status = 'ok' THEN log_return END AS log_return,
               CASE WHEN high > low AND low > 0 AND isfinite(high) THEN ln(high / low) END AS width
        FROM returns JOIN prices USING (symbol, date)
        WHERE symbol IN ($symbols) AND date <= ? ORDER BY date
        """,
        last,
    ).set_index("date")
    return rows["log_return"].astype(float), rows["width"].astype(float)


def read_panel(store: Store, symbols: Sequence[str], last: date) -> Panel:
    rows = store.query(_SERIES, list(symbols), BEGINNING, last).set_index(["date", "symbol"])
    levels, doubtful = (
        rows[name].astype(float).unstack().sort_index().reindex(columns=sorted(symbols))
        for name in ("adjusted_close", "doubtful")
    )
    return Panel(levels, doubtful == 1)


class MarketReader:
    """Reads each market once, however many books hold it. Contracts are read from `span.first`."""

    def __init__(self, store: Store, span: Span, series_from: date = BEGINNING) -> None:
        self._store, self._span, self._series_from = store, span, series_from
        self._read: dict[str, MarketPrices] = {}

    def __call__(self, symbols: Iterable[str]) -> dict[str, MarketPrices]:
        """Without the markets that have no price yet."""
        wanted = sorted(set(symbols))
        if unread := [symbol for symbol in wanted if symbol not in self._read]:
            series = self._store.query(_SERIES, unread, self._series_from, self._span.last)
            contracts = self._store.query(_CONTRACTS, unread, self._span.first, self._span.last)
            curves = contracts.groupby("symbol").indices
            for symbol, own in series.set_index("date").sort_index().groupby("symbol"):
                curve = _curve(contracts, curves.get(symbol, np.empty(0, int)))
                self._read[symbol] = MarketPrices(own.drop(columns="symbol"), curve)
        return {symbol: self._read[symbol] for symbol in wanted if symbol in self._read}


def _curve(contracts: pd.DataFrame, rows: np.ndarray) -> pd.DataFrame:
    """Closes by date and contract. `pivot` takes several times as long."""
    (dates, at), (months, places) = (
        np.unique(contracts[name].to_numpy()[rows], return_inverse=True)
        for name in ("date", "contract")
    )
    closes = np.full((len(dates), len(months)), np.nan)
    closes[at, places] = contracts["close"].to_numpy(float)[rows]
    return pd.DataFrame(closes, pd.Index(dates, name="date"), pd.Index(months, name="contract"))
