"""The prices that statements are checked against: those stored or, before a run, the sources'."""

from collections.abc import Sequence
from datetime import date
from functools import cache, cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from assets.errors import UserError
from assets.settings.markets import Market
from warehouse.store import Store
from warehouse.tables.futures import CONTRACT_PRICES

if TYPE_CHECKING:
    from assets.sources.base import Delivery

_NONE = pd.DataFrame({"contract": [], "date": pd.to_datetime([]), "close": []})


class StoredPrices:
    def __init__(self, store: Store | None) -> None:
        self._store = store

    def naming(self, symbol: str) -> tuple[str, str]:
        """The source's own name for a market, and the column that was read."""
        return self._namings.get(symbol, ("", ""))

    def closes(self, symbol: str) -> pd.DataFrame:
        return self._rows("date, close FROM raw_prices", symbol, "date, occurrence")

    def contracts(self, symbol: str) -> pd.DataFrame:
        return self._rows("contract, date, close FROM contract_prices", symbol, "contract, date")

    def _rows(self, selection: str, symbol: str, order: str) -> pd.DataFrame:
        sql = f"SELECT {selection} WHERE symbol = ? AND isfinite(close) ORDER BY {order}"
        return _NONE if self._store is None else self._store.query(sql, symbol)

    @cached_property
    def _namings(self) -> dict[str, tuple[str, str]]:
        if self._store is None:
            return {}
        rows = self._store.query(
            """SELECT symbol, coalesce(arg_max(ticker, loaded_at), ''), coalesce(min(basis), '')
            FROM markets JOIN deliveries USING (symbol)
            WHERE content = 'prices' AND verdict <> 'held' GROUP BY symbol"""
        )
        return {symbol: (name, basis) for symbol, name, basis in rows.itertuples(index=False)}


class PreviewedPrices(StoredPrices):
    """A market that no run has loaded is read from its files. Nothing is downloaded."""

    def __init__(self, store: Store | None, markets: Sequence[Market], folder: Path) -> None:
        super().__init__(store)
        self._local = {market.symbol: market for market in markets if market.source != "yahoo"}
        self._folder = folder
        self._served = cache(self._serve)

    def naming(self, symbol: str) -> tuple[str, str]:
        served = self._served(symbol)
        return (served.ticker or "", served.basis or "") if served else super().naming(symbol)

    def closes(self, symbol: str) -> pd.DataFrame:
        served = self._served(symbol)
        return _in_order(served.prices) if served else super().closes(symbol)

    def contracts(self, symbol: str) -> pd.DataFrame:
        if served := self._served(symbol):
            return _in_order(served.tables.get(CONTRACT_PRICES, _NONE))
        return super().contracts(symbol)

    def _serve(self, symbol: str) -> "Delivery | None":
        # A what-if reads only stored prices, and has no time to load the sources.
        from assets.sources import SOURCES
        from assets.sources.base import LoadRequest

        if symbol in self._namings or (market := self._local.get(symbol)) is None:
            return None
        request = LoadRequest(self._folder, date.today(), lambda table: pd.DataFrame())
        try:
            return SOURCES[market.source].load(market, request)
        except UserError:  # A run reports it.
            return None


def _in_order(prices: pd.DataFrame) -> pd.DataFrame:
    return prices.dropna(subset="close").sort_values("date", kind="stable")
