"""Settings for books: a user's own positions."""

import datetime
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, field_validator, model_validator

from assets.settings.book_models import DEFAULT_BOOK_MODELS, require_book_models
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
from riskmodels.walk_forward import Schedule

ALWAYS = datetime.date.min
"""The date of positions that have none."""

Sizes = Mapping[datetime.date, Mapping[str, float]]
"""Weights or amounts, by date and market."""

_INVERSE = "1/"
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


class BookSettings(FileOptions):
    most_entries: ClassVar = {"weights": MOST_RECORDS, "amounts": MOST_RECORDS}

    name: Name
    weights: _Sizes | None = None
    amounts: _Sizes | None = None
    path: Name | None = None
    unit: Literal["weight", "amount"] | None = None
    """What a file's numbers are, where its header does not say."""
    omitted: Literal["closed", "kept"] | None = None
    """What it means when a later date leaves out a market that was held."""
    value: Annotated[float, Field(gt=0, allow_inf_nan=False)] | None = None
    currency: Currency | None = None
    rates: dict[Currency, Name] = Field(default_factory=dict)
    models: Annotated[tuple[str, ...], Field(min_length=1)] = DEFAULT_BOOK_MODELS
    synchronise: bool | None = None
    """False leaves the closing times of [dependence] out of this book's scenarios."""
    window: Annotated[int, Field(ge=100, le=MOST_DAYS)] | None = None
    refit: Schedule = Method.refit
    draws: Annotated[int, Field(ge=1000, le=MOST_DRAWS)] = Method.draws

    @property
    def rate_symbols(self) -> list[str]:
        return [symbol.removeprefix(_INVERSE) for symbol in self.rates.values()]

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
            quoted_in = currency if written.startswith(_INVERSE) else home
            if quotes[symbol].currencies != (quoted_in,):
                raise ValueError(
                    f"the rate {written} must be a market with currency = {quoted_in!r}. Write "
                    f'"{symbol}" if its price is {home} per {currency}, "1/{symbol}" if the reverse'
                )
        return home

    def conversions(self, quotes: Mapping[str, Quote]) -> dict[str, Rate]:
        """For each of these markets that has a rate."""
        return {
            symbol: Rate(rate.removeprefix(_INVERSE), rate.startswith(_INVERSE), quote.is_futures)
            for symbol, quote in quotes.items()
            if (rate := self.rates.get(quote.currencies[0]))
        }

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
        if [self.weights, self.amounts, self.path].count(None) != 2:
            raise ValueError("give the positions in one way: weights, amounts or path")
        require_book_models(self.models)
        self.complete(self.weights or self.amounts or {}, "weight" if self.weights else "amount")
        return self


def check_books(
    books: Sequence[BookSettings], quotes: Mapping[str, Quote], taken: Sequence[str]
) -> None:
    require_distinct("name (of a book or a market)", [*taken, *(book.name for book in books)])
    for book in books:
        try:
            book.currency_of(book.members, quotes)
        except ValueError as error:
            raise ValueError(f"books[{book.name}]: {error}") from None
