"""The shape and defaults of tailmill.toml."""

import datetime
from functools import cached_property
from typing import Annotated, ClassVar, Self

from pydantic import Field, model_validator

from assets.settings.backtests import Backtests
from assets.settings.book_models import combinations_of, require_book_models
from assets.settings.books import MOST_BOOKS, BookSettings, Quote, check_books, quotes_of
from assets.settings.combinations import Combinations
from assets.settings.comparisons import Comparisons
from assets.settings.dependence import Dependence
from assets.settings.estimators import MOST_EXPERIMENTS, Experiment
from assets.settings.exchange_rates import ExchangeRates
from assets.settings.expectations import MOST_EXPECTATIONS, Expectation
from assets.settings.forecasts import Forecasts
from assets.settings.in_sample import InSample
from assets.settings.indices import Index, default_indices
from assets.settings.limits import LimitSettings, limits_of
from assets.settings.markets import Cash, Market, Override
from assets.settings.momentum import Momentum
from assets.settings.news import News
from assets.settings.operations import Operations
from assets.settings.portfolios import Portfolio
from assets.settings.protection import Protection, check_protection
from assets.settings.scenarios import MOST_SCENARIOS, Scenario, scenarios_of
from assets.settings.schedule import check_schedule
from assets.settings.section import MOST_RECORDS, Section, require_distinct, require_known


class Settings(Section):
    most_entries: ClassVar = {
        "overrides": MOST_RECORDS,
        "expectations": MOST_EXPECTATIONS,
        "books": MOST_BOOKS,
        "scenarios": MOST_SCENARIOS,
        "estimators": MOST_EXPERIMENTS,
    }

    start: Annotated[datetime.date, Field(ge=datetime.date(1900, 1, 1))]
    markets: Annotated[tuple[Market, ...], Field(min_length=1)]
    indices: tuple[Index, ...] = ()
    cash: Cash | None = None
    overrides: tuple[Override, ...] = ()
    expectations: tuple[Expectation, ...] = ()
    forecasts: Forecasts = Forecasts()
    combinations: Combinations = Combinations()
    backtests: Backtests = Backtests()
    comparisons: Comparisons = Comparisons()
    dependence: Dependence = Dependence()
    books: tuple[BookSettings, ...] = ()
    scenarios: tuple[Scenario, ...] = ()
    limits: tuple[LimitSettings, ...] = ()
    portfolios: tuple[Portfolio, ...] | None = None
    protection: tuple[Protection, ...] = ()
    momentum: Momentum = Momentum()
    news: News | None = None
    exchange_rates: ExchangeRates | None = None
    estimators: tuple[Experiment, ...] = ()
    in_sample: InSample = InSample()
    operations: Operations = Operations()

    @cached_property
    def all_indices(self) -> tuple[Index, ...]:
        own = {index.symbol for index in self.indices}
        return (*(i for i in default_indices(self.markets) if i.symbol not in own), *self.indices)

    @cached_property
    def quotes(self) -> dict[str, Quote]:
        return quotes_of(self.markets, self.all_indices)

    @cached_property
    def market_symbols(self) -> tuple[str, ...]:
        return tuple(market.symbol for market in self.markets)

    @cached_property
    def symbols(self) -> tuple[str, ...]:
        """Everything that is modelled: the markets, then the derived indices."""
        return self.market_symbols + tuple(index.symbol for index in self.all_indices)

    @cached_property
    def forecast_symbols(self) -> tuple[str, ...]:
        return self.forecasts.symbols or self.symbols

    @model_validator(mode="after")
    def _references_resolve(self) -> Self:
        cash = [self.cash.symbol] if self.cash else []
        require_distinct("symbol (of a market, an index or cash)", [*self.symbols, *cash])
        require_distinct("portfolio", [portfolio.name for portfolio in self.portfolios or ()])
        require_distinct("name in estimators", [one.name for one in self.estimators])
        require_distinct("override", [f"{o.symbol} {o.date}" for o in self.overrides])
        lists = {f"portfolio {p.name!r}": p.symbols for p in self.portfolios or ()}
        lists |= {
            f"benchmark of {p.name!r}": (p.benchmark,) for p in self.portfolios or () if p.benchmark
        }
        lists |= {f"pair {list(pair)}": pair for pair in self.dependence.listed_pairs}
        lists["dependence.closes"] = tuple(self.dependence.closes)
        lists["forecasts"] = self.forecasts.symbols or ()
        lists["momentum"] = self.momentum.symbols or ()
        lists["cash"] = (self.cash and self.cash.symbols) or ()
        for owner, symbols in lists.items():
            require_distinct(f"in {owner}, symbol", symbols)
            for symbol in symbols:
                require_known(f"symbol in {owner}:", symbol, self.symbols)
        for portfolio in self.portfolios or ():
            portfolio.check_bounds(self.markets)
        for index in self.indices:
            for member in index.weights:
                require_known(f"market in index {index.symbol!r}:", member, self.market_symbols)
        self.dependence.require_few_pairs_among(len(self.symbols))
        self.combinations.methods(self.forecasts.models)
        markets = set(self.forecast_symbols) & set(self.market_symbols)
        self.combinations.check_against(self.forecasts.models, markets)
        self.comparisons.levels(self.forecasts.tail_probs)
        check_books(self.books, self.quotes, [*self.symbols, *cash])
        for book in self.books:
            require_book_models(self, book)
            combinations_of(self, book)
        scenarios_of(self)
        limits_of(self)
        held = [*self.symbols, *(book.name for book in self.books)]
        check_protection(
            self.protection, self.symbols, [b.name for b in self.books], self.forecasts.tail_probs
        )
        for entry in self.protection:
            if entry.symbol in self.symbols and entry.symbol not in self.forecast_symbols:
                raise ValueError(f"{entry.symbol} is protected; add it to symbols in [forecasts]")
        self.momentum.require_factors_among(self.symbols)
        if self.news:
            self.news.require_factors_among(self.symbols, [*held, *cash])
        if self.exchange_rates:
            taken = [*held, *cash, *(series.name for series in self.momentum.series)]
            self.exchange_rates.require_names_among(self.symbols, taken)
        self.in_sample.require_names_among(self.symbols)
        for name in self.in_sample.books:
            require_known("book in in_sample:", name, [book.name for book in self.books])
        for override in self.overrides:
            require_known("market in overrides:", override.symbol, self.market_symbols)
        require_distinct("expectation", [one.name for one in self.expectations])
        for one in self.expectations:
            for symbol in one.symbols or ():
                require_known(f"market in expectation {one.name!r}:", symbol, self.market_symbols)
        check_schedule(self.operations, self.markets)
        return self
