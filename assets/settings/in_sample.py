"""The section [in_sample]."""

from collections.abc import Sequence
from datetime import date
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from assets.settings.section import (
    MOST_TAIL_PROBS,
    Name,
    Section,
    TailProb,
    require_distinct,
    require_known,
)
from riskmodels.conventions import DEFAULT_TAIL_PROBS
from riskmodels.forecasting.catalogue import TAILS
from riskmodels.forecasting.filtering import FILTERS

Period = Literal["daily", "monthly"]

_MOST_SAMPLES = 200
_Day = Annotated[date, Field(ge=date(1900, 1, 1))]


class Sample(Section):
    name: Name
    first: _Day
    last: _Day

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        if self.first > self.last:
            raise ValueError(f"the sample from {self.first} ends before it, on {self.last}")
        return self


class Copulas(Section):
    pairs: tuple[tuple[Name, Name], ...] = ()
    filters: dict[Name, str] = Field(default_factory=dict)
    """The margin of a market, where it is not the first filter of [in_sample]."""


class InSample(Section):
    most_entries: ClassVar = {"samples": _MOST_SAMPLES, "tail_probs": MOST_TAIL_PROBS}

    samples: tuple[Sample, ...] = ()
    symbols: tuple[str, ...] | None = None
    books: tuple[str, ...] = ()
    simple_returns: tuple[Period, ...] = ()
    filters: tuple[str, ...] = ("garch",)
    tails: tuple[str, ...] = ("normal", "skewt", "evt")
    tail_probs: Annotated[tuple[TailProb, ...], Field(min_length=1)] = DEFAULT_TAIL_PROBS
    equity: str | None = None
    copulas: Copulas = Copulas()

    @property
    def copula_margins(self) -> dict[str, str]:
        """The filter of each paired symbol."""
        paired = [symbol for pair in self.copulas.pairs for symbol in pair]
        return {symbol: self.copulas.filters.get(symbol, self.filters[0]) for symbol in paired}

    def symbols_among(self, symbols: Sequence[str]) -> Sequence[str]:
        if self.symbols is None:
            return symbols
        return tuple(dict.fromkeys([*self.symbols, *filter(None, [self.equity])]))

    def require_names_among(self, symbols: Sequence[str]) -> None:
        for symbol in self.symbols or ():
            require_known("symbol in in_sample:", symbol, symbols)
        for symbol in self.copula_margins:
            require_known("symbol in in_sample.copulas:", symbol, symbols)
        if self.equity is not None:
            require_known("equity in in_sample:", self.equity, symbols)

    @model_validator(mode="after")
    def _names_resolve(self) -> Self:
        require_distinct("sample", [sample.name for sample in self.samples])
        require_distinct("symbol", self.symbols or ())
        require_distinct("period", self.simple_returns)
        require_distinct("tail probability", self.tail_probs)
        for kind, names, known in ("filter", self.filters, FILTERS), ("tail", self.tails, TAILS):
            require_distinct(kind, names)
            for name in names:
                require_known(kind, name, known)
        return self

    @model_validator(mode="after")
    def _copulas_have_margins(self) -> Self:
        require_distinct("pair", self.copulas.pairs)
        for pair in self.copulas.pairs:
            require_distinct(f"in pair {list(pair)}, symbol", pair)
        if self.copulas.pairs and not self.filters:
            raise ValueError('copulas need margins; set filters = ["garch"]')
        for symbol in self.copulas.filters:
            require_known("paired symbol in copulas.filters:", symbol, self.copula_margins)
        for symbol, name in self.copula_margins.items():
            if name not in self.filters:
                raise ValueError(f"the margin of {symbol} is {name!r}; add it to filters")
            if self.symbols is not None and symbol not in self.symbols:
                raise ValueError(f"{symbol} is in a pair of copulas; add it to symbols")
        return self
