"""What a statement's rows must know of the project's markets: their roots, prices and dates."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from assets.books.statements.prices import StoredPrices
from assets.errors import SourceError
from assets.files.names import field_of
from assets.quality.calendars import is_trading_day
from assets.settings.books import Quote
from assets.settings.markets import Market
from assets.settings.targets import root_of
from riskmodels.futures.specifications import SPECIFICATIONS, contract_dates

_TYPICAL_DAYS = 5
_Series = tuple[np.ndarray, np.ndarray]
_NO_PRICES: _Series = (np.array([], "datetime64[D]"), np.array([]))


@dataclass(frozen=True)
class Listed:
    """A market or an index of the settings."""

    symbol: str
    currency: str | None
    """None for an index that mixes them."""
    is_futures: bool
    market: Market | None = None
    root: str | None = None
    is_traded: bool = False
    """Whether its close is a price at which it traded, and no adjusted one."""

    @property
    def multiplier(self) -> float | None:
        return self.market.multiplier if self.market else None


class KnownMarkets:
    """Prices are read when first asked for."""

    def __init__(
        self,
        markets: Sequence[Market],
        quotes: Mapping[str, Quote],
        folder: Path,
        prices: StoredPrices,
    ) -> None:
        self.quotes, self._folder, self._prices = quotes, folder, prices
        settings = {market.symbol: market for market in markets}
        self.listed = {
            symbol: _listed(symbol, quote, settings.get(symbol), *prices.naming(symbol))
            for symbol, quote in quotes.items()
        }
        self._by_word: dict[str, list[Listed]] = defaultdict(list)
        for one in self.listed.values():
            ticker = one.market.ticker if one.market else None
            for word in {one.symbol.upper(), (ticker or "").upper(), _family(one.root)} - {""}:
                self._by_word[word].append(one)
        self._closes = cache(lambda symbol: _series(prices.closes(symbol)))
        self._curve = cache(self._read_curve)
        self._dates = cache(self._read_dates)
        self.level = cache(self._level)

    def named(self, word: str, by_root: bool = True) -> list[Listed]:
        """The markets that a symbol, a ticker or a root may stand for."""
        word = word.upper()
        found = self._by_word.get(word) or self._by_word.get(_family(word), [])
        if not by_root:
            return [one for one in found if not one.root]
        if len(found) > 1:
            found = [one for one in found if one.root in (None, word, _family(word))] or found
        return [one for one in found if one.market and one.market.contract_root] or found

    def has_contracts(self, symbol: str, day: date) -> bool:
        return self._curve(symbol)[0] <= day

    def price(self, symbol: str, contract: int | None, day: date) -> float | None:
        """The last on or before that day: the contract's, if the market has any."""
        closes = self._recent(symbol, contract, day)
        return float(closes[-1]) if len(closes) else None

    def dates(
        self, one: Listed, root: str | None, contract: int
    ) -> tuple[date | None, date | None]:
        """A contract's first notice day and last trading day, as far as they are known."""
        if listed := self._dates(one.symbol).get(contract):
            return listed
        return contract_dates(root, contract) if root else (None, None)

    def days_traded(self, symbols: Iterable[str], after: date, until: date) -> int:
        """Days that were no holiday for any of these markets, or for all if none is named."""
        held = [one for one in map(self.listed.get, symbols) if one] or self.listed.values()
        traded = []
        for one in held:
            days = self._closes(one.symbol)[0]
            days = days[(days > np.datetime64(after)) & (days <= np.datetime64(until))]
            if len(days):
                calendar = one.market.calendar if one.market else None
                traded.append(set(days[is_trading_day(calendar, pd.Series(days))].tolist()))
        ends = [max(own, default=after) for own in traded]
        return sum(
            all(day in own or day > end for own, end in zip(traded, ends, strict=True))
            for day in set().union(*traded)
        )

    def _level(self, symbol: str, contract: int | None, day: date) -> float | None:
        """The size of the price about that day, which one bad or negative close does not move."""
        closes = self._recent(symbol, contract, day)
        closes = closes if len(closes) else self._recent(symbol, None, day)
        return sorted(map(abs, closes.tolist()))[len(closes) // 2] or None if len(closes) else None

    def _recent(self, symbol: str, contract: int | None, day: date) -> np.ndarray:
        if contract and self.has_contracts(symbol, day):
            days, closes = self._curve(symbol)[1].get(contract, _NO_PRICES)
        else:
            days, closes = self._closes(symbol)
        return closes[: days.searchsorted(np.datetime64(day), "right")][-_TYPICAL_DAYS:]

    def _read_curve(self, symbol: str) -> tuple[date, dict[int, _Series]]:
        """The first day with contract prices, and those of each contract."""
        if (rows := self._prices.contracts(symbol)).empty:
            return date.max, {}
        (days, closes), own = _series(rows), rows.groupby("contract").indices
        return days.min().item(), {int(c): (days[at], closes[at]) for c, at in own.items()}

    def _read_dates(self, symbol: str) -> Mapping[int, tuple[date | None, date]]:
        one = self.listed[symbol]
        if one.market is None or one.market.roll.dates is None:
            return {}
        from assets.sources.contracts.expiry_dates import read_contract_dates

        try:
            return read_contract_dates(self._folder / one.market.roll.dates, one.market, [one.root])
        except SourceError:  # The market's own load reports it.
            return {}


def _series(rows: pd.DataFrame) -> _Series:
    return rows["date"].to_numpy().astype("datetime64[D]"), rows["close"].to_numpy()


def _family(root: str | None) -> str:
    return SPECIFICATIONS[root].family if root and root in SPECIFICATIONS else root or ""


def _listed(symbol: str, quote: Quote, market: Market | None, name: str, basis: str) -> Listed:
    currency = quote.currencies[0] if len(quote.currencies) == 1 else None
    if market is None:
        return Listed(symbol, currency, quote.is_futures)
    is_adjusted = (
        market.source == "sample"
        or market.adjusted == "ratio"
        or market.anchor is not None
        or (market.adjusted is None and field_of(basis) == "adjusted")
    )
    return Listed(
        symbol, currency, quote.is_futures, market, root_of(market, name), not is_adjusted
    )
