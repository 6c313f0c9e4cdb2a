"""Settings for books: a user's own positions."""

import datetime
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, field_validator, model_validator

from assets.settings.book_models import (
    DEFAULT_BOOK_MODELS,
    require_copula_filters,
)
from assets.settings.combinations import BookCombination
from assets.settings.file_options import FileOptions
from assets.settings.indices import Index
from assets.settings.markets import DEFAULT_CURRENCY, Currency, Market
from assets.settings.section import (
    MOST_DAYS,
    MOST_DRAWS,
    MOST_RECORDS,
    Name,
    require_distinct,
    require_known,
)
from riskmodels.books import Method, Rate
from riskmodels.books.book import INVERSE
from riskmodels.walk_forward import Schedule

ALWAYS = datetime.date.min
"""The date of positions that have none."""

Sizes = Mapping[datetime.date, Mapping[str, float]]
"""Weights or amounts, by date and market."""

MOST_BOOKS = 200

_MOST_LEVERAGE = 50
_Size = Annotated[float, Field(allow_inf_nan=False, strict=True)]
_Sizes = dict[datetime.date, Annotated[dict[str, _Size], Field(min_length=1)]]


@dataclass(frozen=True)
class Quote:
    """What a book must know of a market or an index."""

    currencies: tuple[str, ...]
    is_futures: bool


def quotes_of(markets: Sequence[Market], indices: Sequence[Index]) -> dict[str, Quote]:
    by_symbol = {market.symbol: market for market in markets}
    members = {symbol: [market] for symbol, market in by_symbol.items()}
    members |= {index.symbol: [by_symbol[s] for s in index.weights] for index in indices}
    return {
        symbol: Quote(
            tuple(sorted({market.currency or DEFAULT_CURRENCY for market in own})),
            all(market.is_futures for market in own),
        )
        for symbol, own in members.items()
    }


Meaning = Literal[
    "date", "account", "symbol", "description", "underlying", "kind", "month", "year", "expiry",
    "lots", "long", "short", "side", "weight", "amount", "market_value", "currency", "multiplier",
    "mark", "option_type", "strike", "volatility", "trade", "ignored",
]  # fmt: skip


class StatementOptions(FileOptions):
    """All that decides how a file of positions is read."""

    unit: str | None = None
    meanings: tuple[tuple[str, str], ...] = ()
    repeated: str | None = None
    markets: tuple[str, ...] = ()
    """Those whose symbols could be taken for a total or for cash."""

    @property
    def columns(self) -> dict[str, str]:
        return dict(self.meanings)


class BookSettings(FileOptions):
    most_entries: ClassVar = {"weights": MOST_RECORDS, "amounts": MOST_RECORDS}

    name: Name
    weights: _Sizes | None = None
    amounts: _Sizes | None = None
    path: Name | None = None
    includes: Annotated[tuple[Name, ...], Field(min_length=1)] | None = None
    account: Annotated[tuple[Name, ...], Field(min_length=1)] | None = None
    unit: Literal["weight", "amount", "lots"] | None = None
    """What a file's numbers are, where its header does not say."""
    columns: dict[Name, Meaning] | None = None
    """What a column means, where its header does not say or misleads."""
    repeated: Literal["added"] | None = None
    """What it means when one account lists an instrument twice."""
    interest_rate: Annotated[float, Field(ge=-0.1, le=0.5)] | None = None
    """The annual rate that discounts options, a fraction."""
    omitted: Literal["closed", "kept"] | None = None
    """What it means when a later date leaves out a market that was held."""
    value: Annotated[float, Field(gt=0, allow_inf_nan=False)] | None = None
    currency: Currency | None = None
    rates: dict[Currency, Name] = Field(default_factory=dict)
    models: Annotated[tuple[str, ...], Field(min_length=1)] = DEFAULT_BOOK_MODELS
    combination: BookCombination | None = None
    synchronise: bool | None = None
    """False leaves the closing times of [dependence] out of this book's scenarios."""
    window: Annotated[int, Field(ge=100, le=MOST_DAYS)] | None = None
    refit: Schedule = Method.refit
    draws: Annotated[int, Field(ge=1000, le=MOST_DRAWS)] = Method.draws
    copula_filters: dict[Name, str] | None = None
    """The volatility filter of a market under the copula models, where it is not garch."""
    keep_estimates: bool | None = None
    """Whether its copula and DCC models fill book_estimates and book_laws."""

    @property
    def rate_symbols(self) -> list[str]:
        return [symbol.removeprefix(INVERSE) for symbol in self.rates.values()]

    @property
    def members(self) -> list[str]:
        """The markets named in the settings. A file's are known only once it is read."""
        return sorted({s for row in (self.weights or self.amounts or {}).values() for s in row})

    def complete(self, sizes: Sizes, unit: str) -> Sizes:
        """The whole book at each date. `ValueError` where that would take a guess."""
        held: dict[str, float] = {}
        books = {}
        for day, given in sorted(sizes.items()):
            left_out = {symbol: size for symbol, size in held.items() if symbol not in given}
            if left_out and self.omitted is None:
                raise ValueError(
                    f"{day} leaves out {', '.join(left_out)}, held until then. Write 0 to close a "
                    'position, or set omitted = "closed" or "kept"'
                )
            books[day] = {**(left_out if self.omitted == "kept" else {}), **given}
            held = {symbol: size for symbol, size in books[day].items() if size}
            if unit == "weight" and (gross := sum(map(abs, held.values()))) > _MOST_LEVERAGE:
                raise ValueError(
                    f"the weights add up to {gross:g} times the book's value. Write 0.25 for 25%, "
                    "or give money as amounts"
                )
        return books

    def currency_of(self, members: Iterable[str], quotes: Mapping[str, Quote]) -> str:
        """The book's currency. `ValueError` if a market is unknown or cannot be brought to it."""
        currencies = {}
        for symbol in members:
            require_known("market", symbol, quotes)
            if len(own := quotes[symbol].currencies) > 1:
                raise ValueError(f"the index {symbol} mixes {' and '.join(own)}; hold its members")
            currencies[symbol] = own[0]
        shared = set(currencies.values())
        is_implied = len(shared) == 1 and not self.rates
        home = self.currency or (shared.pop() if is_implied else DEFAULT_CURRENCY)
        for symbol, currency in currencies.items():
            if currency != home and currency not in self.rates:
                raise ValueError(
                    f"{symbol} is in {currency} and the book in {home}. Name the market with "
                    f'the exchange rate, as in rates = {{ {currency} = "{currency}{home}" }}, or '
                    "correct the currency of the market or the book"
                )
        for (currency, written), symbol in zip(self.rates.items(), self.rate_symbols, strict=True):
            require_known("market in rates:", symbol, quotes)
            if currency == home:
                raise ValueError(f"the book is in {home}, so it takes no rate for {home}")
            quoted_in = currency if written.startswith(INVERSE) else home
            if quotes[symbol].currencies != (quoted_in,):
                raise ValueError(
                    f"the rate {written} must be a market with currency = {quoted_in!r}. Write "
                    f'"{symbol}" if its price is {home} per {currency}, "1/{symbol}" if the reverse'
                )
        return home

    def conversions(self, quotes: Mapping[str, Quote]) -> dict[str, Rate]:
        """For each of these markets that has a rate."""
        return {
            symbol: Rate(rate.removeprefix(INVERSE), rate.startswith(INVERSE), quote.is_futures)
            for symbol, quote in quotes.items()
            if (rate := self.rates.get(quote.currencies[0]))
        }

    @field_validator("account", mode="before")
    @classmethod
    def _list_the_accounts(cls, given: Any) -> Any:
        listed = given if isinstance(given, list | tuple) else [given]
        return given and [str(one) if type(one) is int else one for one in listed]

    @field_validator("weights", "amounts", mode="before")
    @classmethod
    def _date_the_undated(cls, given: Any) -> Any:
        if not isinstance(given, dict) or not given:
            raise ValueError("list the positions like { GOLD = 0.5, WTI = -0.25 }")
        if all(isinstance(row, dict) for row in given.values()):
            return given
        for symbol, size in given.items():
            if type(size) not in (int, float) or not math.isfinite(size):
                raise ValueError(f"{symbol} needs a finite number; date all positions or none")
        return {ALWAYS: given}

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if [self.weights, self.amounts, self.path, self.includes].count(None) != 3:
            raise ValueError("give the positions in one way: weights, amounts, path or includes")
        if self.path is None and (self.account or self.columns or self.repeated):
            raise ValueError("account, columns and repeated describe a file, so they need path")
        require_distinct("model", self.models)
        require_copula_filters((self.copula_filters or {}).values())
        self.complete(self.weights or self.amounts or {}, "weight" if self.weights else "amount")
        return self


def check_books(
    books: Sequence[BookSettings], quotes: Mapping[str, Quote], taken: Sequence[str]
) -> None:
    require_distinct("name (of a book or a market)", [*taken, *(book.name for book in books)])
    for check in (_check_own, _check_included):
        for book in books:
            try:
                check(book, books, quotes)
            except ValueError as error:
                raise ValueError(f"books[{book.name}]: {error}") from None


def _check_own(
    book: BookSettings, books: Sequence[BookSettings], quotes: Mapping[str, Quote]
) -> None:
    if book.includes is None:
        book.currency_of(book.members, quotes)
    for name in book.includes or ():
        require_known("book in includes:", name, [other.name for other in books])


def _check_included(
    book: BookSettings, books: Sequence[BookSettings], quotes: Mapping[str, Quote]
) -> None:
    for symbol in book.copula_filters or ():
        require_known("market in copula_filters:", symbol, markets_of(book, books) or quotes)
    if book.includes:
        for leaf in leaves_of(book, books):
            if leaf.weights and leaf.value is None:
                raise ValueError(
                    f"{leaf.name} has weights, which add up only in money; set its value"
                )
        with_inherited(book, books, quotes).currency_of(markets_of(book, books) or (), quotes)


def leaves_of(book: BookSettings, books: Sequence[BookSettings]) -> list[BookSettings]:
    """The books with positions of their own that make up this one, which may be itself."""
    by_name = {other.name: other for other in books}
    leaves, routes = [], dict[str, tuple[str, ...]]()
    pending: list[tuple[str, ...]] = [(book.name,)]
    while pending:
        route = pending.pop()
        name = route[-1]
        if name in route[:-1]:
            raise ValueError(f"includes makes a loop, {' > '.join(route)}; remove one of them")
        if name in routes:
            raise ValueError(
                f"{name} would count twice, by {' > '.join(routes[name])} and by "
                f"{' > '.join(route)}; include it once"
            )
        routes[name] = route
        pending += [(*route, child) for child in reversed(by_name[name].includes or ())]
        if not by_name[name].includes:
            leaves.append(by_name[name])
    return leaves


def markets_of(book: BookSettings, books: Sequence[BookSettings]) -> list[str] | None:
    """The markets that a book may hold. None if a file is behind it, which may name any."""
    leaves = leaves_of(book, books)
    if any(leaf.path for leaf in leaves):
        return None
    return sorted({member for leaf in leaves for member in leaf.members})


def with_inherited(
    book: BookSettings, books: Sequence[BookSettings], quotes: Mapping[str, Quote]
) -> BookSettings:
    """A book of books, with the currency and rates that it takes from them. Others as they are."""
    if not book.includes:
        return book
    below = [with_inherited(one, books, quotes) for one in books if one.name in book.includes]
    homes = {one.name: _known_currency(one, quotes) for one in below}
    known = sorted(set(filter(None, homes.values())))
    if book.currency is None and len(known) > 1:
        raise ValueError(f"its books are in {' and '.join(known)}; set its own currency and rates")
    home = book.currency or (DEFAULT_CURRENCY if book.rates else next(iter(known), None))
    rates = dict(book.rates)
    for one in below:
        for currency, rate in one.rates.items() if homes[one.name] == home else ():
            if rates.setdefault(currency, rate) != rate and currency not in book.rates:
                raise ValueError(f"its books differ in the rate for {currency}; set its own rates")
    for name, own in homes.items():
        if own not in (None, home, *rates):
            raise ValueError(f"{name} is in {own} and this book in {home}; add that to rates")
    return book.model_copy(update={"currency": home, "rates": rates})


def _known_currency(book: BookSettings, quotes: Mapping[str, Quote]) -> str | None:
    """None where only its file will tell."""
    is_told = book.currency or book.rates or book.members
    return book.currency_of(book.members, quotes) if is_told else None
