"""The section [exchange_rates]."""

from collections.abc import Sequence
from fnmatch import fnmatchcase
from typing import Annotated, Self

from pydantic import Field, model_validator

from assets.settings.file_options import SeriesOptions
from assets.settings.section import Name, Section, require_distinct, require_known
from riskmodels.exchange_rates.blocks import DEFAULT_LAG
from riskmodels.exchange_rates.catalogue import LINEAR_MODELS, MEAN, MODELS
from riskmodels.exchange_rates.fit import Effort
from riskmodels.exchange_rates.transforms import Code
from riskmodels.exchange_rates.window import FORMS, SHORTEST, Windowing

ALL_BLOCKS = "all"
_OF_ANY_BLOCK = {"name", "markets", "lag_months", "symbols", "term_structure", "components"}

Names = Annotated[tuple[Name, ...], Field(min_length=1)]


class Predictors(SeriesOptions):
    """A block: the columns of a file, or the monthly log returns of markets."""

    name: Name
    path: Name | None = None
    markets: Names | None = None
    lag_months: Annotated[int, Field(ge=0, le=24)] | None = None
    symbols: Names | None = None
    """The exchange rates that it is used for; by default all."""
    term_structure: bool = False
    components: Annotated[int, Field(ge=1, le=100)] | None = None
    columns: Names | None = None
    exclude: tuple[Name, ...] = ()
    transform: Code | None = None
    transforms: dict[Name, Code] = Field(default_factory=dict)
    transforms_path: Name | None = None

    @property
    def lag(self) -> int:
        if self.lag_months is not None:
            return self.lag_months
        return DEFAULT_LAG if self.path else 0

    def takes(self, column: str) -> bool:
        is_listed = self.columns is None or any(matches(column, one) for one in self.columns)
        return is_listed and not any(matches(column, one) for one in self.exclude)

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if (self.path is None) == (self.markets is None):
            raise ValueError(f"predictors {self.name!r} need either path or markets, and not both")
        if self.column or self.symbol_column:
            raise ValueError("a file of predictors has a column a series; pick some with columns")
        if self.markets and (of_files := self.model_fields_set - _OF_ANY_BLOCK):
            raise ValueError(
                f"{min(of_files)} is for a file, and {self.name!r} has none; remove it"
            )
        return self


def matches(column: str, pattern: str) -> bool:
    return column == pattern or fnmatchcase(column, pattern)


class ExchangeRates(Section):
    symbols: Names
    models: Names = LINEAR_MODELS
    forms: Names = ("raw",)
    predictors: tuple[Predictors, ...] = ()
    sets: dict[Name, Names] = Field(default_factory=dict)
    window: Annotated[int, Field(ge=SHORTEST, le=1200)] = Windowing.months
    expanding: bool = False
    trees: Annotated[int, Field(ge=1, le=10_000)] = Effort.trees
    networks: Annotated[int, Field(ge=1, le=1000)] = Effort.networks

    def sets_for(self, symbol: str) -> dict[str, list[Predictors]]:
        """Each set's blocks for one exchange rate. A set that has none for it is left out."""
        own = [one for one in self.predictors if symbol in (one.symbols or self.symbols)]
        own.sort(key=lambda one: one.name)
        if not self.sets:
            return {ALL_BLOCKS: own}
        sets = {key: [one for one in own if one.name in names] for key, names in self.sets.items()}
        return {key: blocks for key, blocks in sets.items() if blocks}

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        blocks = [one.name for one in self.predictors]
        _require_among("model", self.models, list(MODELS))
        _require_among("form", self.forms, FORMS)
        for key, names in self.sets.items():
            _require_among(f"predictors in set {key!r}:", names, blocks)
        for one in self.predictors:
            _require_among(f"symbol of predictors {one.name!r}:", one.symbols or (), self.symbols)
        for symbol in self.symbols:
            if not any(self.sets_for(symbol).values()) and (self.sets or self.models != (MEAN,)):
                raise ValueError(
                    f"{symbol} has no predictors; add some, such as "
                    'predictors = [{ name = "macro", path = "fred_md.csv" }]'
                )
        return self

    def require_names_among(self, symbols: Sequence[str], taken: Sequence[str]) -> None:
        """`taken` are the names under which other sources are on record."""
        _require_among("symbol in exchange_rates:", self.symbols, symbols)
        require_distinct("predictors", [one.name for one in self.predictors])
        for one in self.predictors:
            _require_among(f"market in predictors {one.name!r}:", one.markets or (), symbols)
            if one.path and one.name in taken:
                raise ValueError(
                    f"{one.name!r} already names another source; rename the predictors"
                )


def _require_among(what: str, names: Sequence[str], known: Sequence[str]) -> None:
    require_distinct(what, names)
    for name in names:
        require_known(what, name, known)
