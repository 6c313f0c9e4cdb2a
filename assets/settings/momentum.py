"""The section [momentum]."""

from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from assets.settings.file_options import SeriesOptions
from assets.settings.section import MOST_RESAMPLES, Name, Section, require_distinct, require_known
from riskmodels.inference.snooping import Bootstrap
from riskmodels.momentum import Memory
from riskmodels.momentum.factors import ALPHA, SeriesKind
from riskmodels.momentum.history import DEFAULT_COST


class FactorSeries(SeriesOptions):
    """A column of a file, for regressions. Without `column`, the one that `name` names."""

    name: Name
    path: Name
    kind: SeriesKind = "return"
    unit: Literal["percent", "fraction"] | None = None

    @model_validator(mode="after")
    def _returns_have_a_unit(self) -> Self:
        if self.kind == "return" and self.unit is None:
            raise ValueError(
                'returns need unit = "percent" or "fraction"; other series need kind = "price" '
                'or "level"'
            )
        return self


class FactorModel(Section):
    """Factors and conditions are markets, indices or series, by name."""

    name: Name
    factors: Annotated[tuple[Name, ...], Field(min_length=1)]
    conditions: tuple[Name, ...] = ()
    lag: Annotated[int, Field(ge=0, le=12)] = 0


class Momentum(Section):
    symbols: tuple[Name, ...] | None = None
    cost: Annotated[float, Field(ge=0, lt=0.1)] = DEFAULT_COST
    ratio_window: Annotated[int, Field(le=600)] = Memory.ratio_window
    hurst_window: Annotated[int, Field(le=12_600)] = Memory.hurst_window
    hurst_estimators: tuple[str, ...] = Memory.hurst_estimators
    draws: Annotated[int, Field(ge=99, le=MOST_RESAMPLES)] = 1000
    block: Annotated[int, Field(ge=1, le=1200)] = 6
    bootstrap: Bootstrap = "stationary"
    series: tuple[FactorSeries, ...] = ()
    regressions: tuple[FactorModel, ...] = ()

    @property
    def memory(self) -> Memory:
        estimators = tuple(sorted(set(self.hurst_estimators)))
        return Memory(self.ratio_window, self.hurst_window, estimators)

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        _ = self.memory
        require_distinct("regression", [model.name for model in self.regressions])
        return self

    def require_factors_among(self, symbols: Sequence[str]) -> None:
        names = [*symbols, *(series.name for series in self.series)]
        require_distinct("name (of a market, an index or a momentum series)", names)
        for model in self.regressions:
            for used in (model.factors, model.conditions):
                require_distinct(f"in regression {model.name!r}, series", used)
                for name in used:
                    require_known(f"symbol or series in regression {model.name!r}:", name, names)
            if ALPHA in model.factors:
                raise ValueError(f"{ALPHA!r} names a regression's constant; rename that factor")
