"""What trades would do to a book's risk and limits, by the very code that the next run uses."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from assets.books.reading import BookReader, StoredBook, read_positions, with_rates
from assets.books.scenario_inputs import read_scenarios, scenario_method
from assets.books.staleness import books_from_files, read_staleness
from assets.books.statements.markets import KnownMarkets
from assets.books.statements.prices import StoredPrices
from assets.books.statements.resolving import Resolver
from assets.books.trades import MOST_TRADES, Trade, reason_of, with_row_for, with_trades
from assets.errors import UserError, did_you_mean
from assets.settings import Settings
from assets.settings.books import BookSettings, with_inherited
from assets.settings.limits import limits_of
from assets.settings.scenarios import scenarios_of
from riskmodels.books.daily import KeptScenarios, forecast_holdings
from riskmodels.books.exposures import Exposures
from riskmodels.books.headline import HEADLINE
from riskmodels.books.hedging import best_hedge
from riskmodels.books.holdings import hold_each_weekday
from riskmodels.books.limits import Figures, limit_usage, named_markets
from riskmodels.books.scenario_gains import scenario_gains
from riskmodels.conventions import OK, REGULATORY_TAIL_PROB, FitError
from riskmodels.statuses import NO_POSITIONS, STALE_FIGURE, join_statuses
from warehouse.span import Span
from warehouse.store import Store
from warehouse.views.limits import STANDING_STILL

_LATEST = f"""
    SELECT max(date) AS day, any_value(currency) AS currency, any_value(cause) AS cause
    FROM book_values JOIN books USING (symbol) LEFT JOIN ({STANDING_STILL}) USING (symbol)
    WHERE symbol = $1
"""
_NO_HEADLINE = "a what-if is made by headline, which is not among the book's models"


class WhatIf(NamedTuple):
    day: date
    currency: str
    risk: pd.DataFrame
    """tail_prob, var_before, var_after, es_before, es_after and status, in money."""
    limits: pd.DataFrame
    """Of the book and of those that include it, with columns that end in _before and _after."""
    hedge: Trade | None = None


def what_if(
    settings: Settings,
    folder: Path,
    store: Store,
    name: str,
    trades: Sequence[Trade],
    hedge: Trade | None = None,
    tail_prob: float | None = None,
) -> WhatIf:
    """`hedge` names an instrument, whose size is found after the other trades are added."""
    books = {book.name: book for book in settings.books}
    if name not in books:
        raise UserError(f"There is no book {name!r}; {did_you_mean(name, books)}")
    if HEADLINE not in books[name].models:
        raise UserError(f'A what-if is made by headline. Add "headline" to the models of {name}.')
    if len(trades) > MOST_TRADES:
        raise UserError(f"{len(trades):,} trades are given; give at most {MOST_TRADES:,}.")
    markets = KnownMarkets(settings.markets, settings.quotes, folder, StoredPrices(store))
    shared = settings, store, BookReader(store), markets
    book = _LatestBook(books[name], *shared)
    if hedge is not None:
        hedge = book.hedge(trades, hedge, tail_prob)
        trades = [*trades, hedge]
    before, after = book.figures(()), book.figures(trades)
    limits = [book.limits(before, after)]
    for other in _including(name, settings.books):
        if other.name in limits_of(settings):
            above = _LatestBook(other, *shared)
            own = above.in_its_currency(trades, book.currency)
            limits.append(above.limits(above.figures(()), above.figures(own)))
    return WhatIf(book.day, book.currency, _risk(before, after), pd.concat(limits), hedge)


def _including(name: str, books: Sequence[BookSettings]) -> list[BookSettings]:
    parents = [book for book in books if name in (book.includes or ())]
    every = [*parents, *(book for parent in parents for book in _including(parent.name, books))]
    return list({book.name: book for book in every}.values())


def _risk(before: Figures, after: Figures) -> pd.DataFrame:
    assert before.risk is not None
    assert after.risk is not None
    both = before.risk.merge(after.risk, on="tail_prob", suffixes=("_before", "_after"))
    doubts = list((after.doubts or {}).values())
    status = [join_statuses(own, *doubts) for own in both["status_after"]]
    return both[["tail_prob", "var_before", "var_after", "es_before", "es_after"]].assign(
        status=status
    )


class _LatestBook:
    def __init__(
        self,
        book: BookSettings,
        settings: Settings,
        store: Store,
        reader: BookReader,
        markets: KnownMarkets,
    ) -> None:
        [(day, self.currency, self._behind)] = store.query(_LATEST, book.name).to_numpy()
        if pd.isna(day):
            raise UserError(f"{book.name} has not been built. Run `tailmill backfill` first.")
        self.day: date = day.date()
        self._name, self._settings, self._reader = book.name, settings, reader
        self._method = KeptScenarios(**vars(scenario_method(settings, book)))
        self._limits = limits_of(settings).get(book.name, [])
        self._has_headline = HEADLINE in book.models
        self._span = Span(self.day, self.day)
        self._stale_days = read_staleness(store, books_from_files(book, settings), self._span)
        book = with_inherited(book, settings.books, markets.quotes)
        self._rates = book.conversions(markets.quotes)
        self._resolver = Resolver(book, markets, self.currency, settings.start)
        self._positions = read_positions(store, book.name, self._span)
        if not self._positions["is_money"].all():
            raise UserError(f"{book.name} has weights, and a trade is in money. Set its value.")

    def in_its_currency(self, trades: Sequence[Trade], currency: str) -> list[Trade]:
        """Those of a book that it includes, whose amounts are in `currency`."""
        rate = None if currency == self.currency else self._resolver.book.rates[currency]
        return [trade._replace(rate=rate) for trade in trades]

    def figures(self, trades: Sequence[Trade]) -> Figures:
        positions, traded = with_trades(self._positions, trades, self._resolver, self.day)
        book = self._stored(positions)
        holdings = self._holdings(book, traded)
        risk = forecast_holdings(holdings, book.markets, self._method).risk
        is_flat = risk["status"].str.endswith(NO_POSITIONS)
        risk.loc[is_flat, ["var", "es"]] = 0.0
        if not self._has_headline:
            risk = risk.assign(var=np.nan, es=np.nan, status=_NO_HEADLINE)
        gains = self._scenario_gains(book, holdings)
        return Figures(holdings, risk, gains, self._doubts(holdings), book.markets)

    def limits(self, before: Figures, after: Figures) -> pd.DataFrame:
        if not self._limits:
            return pd.DataFrame()
        was, would_be = (limit_usage(self._limits, figures) for figures in (before, after))
        key = ["name", "measure", "allowed"]
        both = was.merge(would_be, on=key, suffixes=("_before", "_after"))
        return both.assign(symbol=self._name, currency=self.currency)

    def hedge(self, trades: Sequence[Trade], hedge: Trade, tail_prob: float | None) -> Trade:
        levels = self._method.tail_probs
        if tail_prob is None:
            tail_prob = min(levels, key=lambda level: abs(level - REGULATORY_TAIL_PROB))
        elif tail_prob not in levels:
            raise UserError(
                f"The tail probabilities are {', '.join(map(str, levels))}; choose one."
            )
        positions, traded = with_trades(self._positions, trades, self._resolver, self.day)
        positions, row = with_row_for(positions, hedge, self._resolver, self.day)
        name = f"{positions['instrument'][row]} (hedge)"
        lot = positions.loc[[row]].assign(instrument=name, lots=1.0)
        book = self._stored(pd.concat([positions, lot], ignore_index=True))
        holdings = self._holdings(book, [*traded, name])
        [(day, exposures)] = Exposures.by_day(holdings)
        is_lot = (holdings["instrument"] == name).to_numpy()
        one_lot = exposures.quantities * is_lot[exposures.rows]
        try:
            scenarios = self._method.scenarios(exposures, book.markets, day)
        except FitError as error:
            raise UserError(f"{self._name} has no forecast to hedge: it {error}.") from None
        factor = exposures.price_factors[exposures.columns[is_lot[exposures.rows].argmax()]]
        if not scenarios.is_measured[scenarios.factors.index(factor)]:
            raise UserError(
                f"{hedge.name} has too few moves to hedge with. Add its earlier prices."
            )
        held = exposures.with_quantities(exposures.quantities - one_lot)
        return hedge._replace(size=best_hedge(held, one_lot, scenarios, tail_prob))

    def _doubts(self, holdings: pd.DataFrame) -> dict[pd.Timestamp, str]:
        """As limit_usage has them."""
        day = pd.Timestamp(self.day)
        behind = OK if pd.isna(self._behind) else STALE_FIGURE.format(self._behind)
        return {day: join_statuses(self._stale_days(holdings).get(day, OK), behind)}

    def _stored(self, rows: pd.DataFrame) -> StoredBook:
        positions = with_rates(rows.assign(date=rows["date"].min()), self._rates)
        markets = self._reader.markets_of(
            positions, self._span, self._method.window, named_markets(self._limits)
        )
        return StoredBook(positions, markets, self._span)

    def _holdings(self, book: StoredBook, traded: Sequence[str]) -> pd.DataFrame:
        holdings = hold_each_weekday(book.positions, book.markets, self.day, self.day)
        unpriced = holdings["status"][holdings["instrument"].isin(traded) & ~holdings["is_priced"]]
        for status in unpriced:
            raise UserError(reason_of(status).replace(" (hedge)", "") + ".")
        return holdings

    def _scenario_gains(self, book: StoredBook, holdings: pd.DataFrame) -> pd.DataFrame | None:
        if not (names := {name for limit in self._limits for name in limit.scenarios}):
            return None
        wanted = {name: one for name, one in scenarios_of(self._settings).items() if name in names}
        book, scenarios = read_scenarios(self._reader, book, wanted, self._method.window)
        return scenario_gains(holdings, book.markets, self._method, scenarios)
