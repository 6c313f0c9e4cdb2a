"""The section [momentum]."""

from collections.abc import Sequence
from typing import Annotated, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from assets.settings.file_options import SeriesOptions
from assets.settings.section import MOST_RESAMPLES, Name, Section, require_distinct, require_known
from riskmodels.inference.snooping import Bootstrap
from riskmodels.momentum import Memory, Variant
from riskmodels.momentum.factors import ALPHA, SeriesKind
from riskmodels.momentum.history import BENCHMARK, DEFAULT_COST
from riskmodels.momentum.memory import Frequency
from riskmodels.momentum.variants import DESIGNS
from riskmodels.momentum.whitening import HurstInput

_Block = Annotated[int, Field(ge=1, le=1200)]
_Days = Annotated[int, Field(le=12_600)]
_Names = Annotated[tuple[Name, ...], Field(min_length=1)]
_OneOrMore = BeforeValidator(lambda given: [given] if isinstance(given, int) else given)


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
    strategies: _Names | None = None
    legs: (
        Annotated[tuple[Literal["long", "short", "long_short"], ...], Field(min_length=1)] | None
    ) = None
    extremes: Annotated[float, Field(gt=0, lt=1)] | None = None

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        require_distinct("leg", self.legs or ())
        if self.extremes and (len(self.factors) > 1 or self.conditions):
            raise ValueError(
                "extremes takes one factor and no conditions; write a regression for each"
            )
        return self


class MomentumVariant(Section):
    most_entries: ClassVar = {"ratio_window": 12_600}

    name: Name
    quantiles: Annotated[int, Field(le=100)] | None = None
    ratio_window: Annotated[tuple[_Days, ...], Field(min_length=1), _OneOrMore] | None = None
    ratio_frequency: Frequency | None = None
    ratio_smoothing: Annotated[int, Field(le=250)] | None = None
    hurst_window: _Days | None = None
    hurst_estimators: _Names | None = None
    hurst_input: HurstInput | None = None
    hurst_band: tuple[float, float] | None = None
    strategies: _Names | None = None

    @property
    def variant(self) -> Variant:
        return Variant(**dict(self))

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        for key in ("ratio_window", "hurst_estimators", "strategies"):
            require_distinct(f"in {key},", getattr(self, key) or ())
        _ = self.variant
        return self


class Robustness(Section):
    """The tests again, with other blocks and between more pairs."""

    most_entries: ClassVar = {"snooping_blocks": 1200, "sharpe_blocks": 1200, "pairwise": 100}

    snooping_blocks: tuple[_Block, ...] = ()
    pairwise: tuple[Name, ...] = ()
    sharpe_blocks: tuple[_Block, ...] = ()

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        for key, values in self:
            require_distinct(f"in {key},", values)
        if (self.pairwise or self.sharpe_blocks) and len(self.pairwise) < 2:
            raise ValueError("pairwise needs two or more strategies to compare")
        return self


class Momentum(Section):
    most_entries: ClassVar = {"variants": 100}

    symbols: tuple[Name, ...] | None = None
    cost: Annotated[float, Field(ge=0, lt=0.1)] = DEFAULT_COST
    ratio_window: Annotated[int, Field(le=600)] = Memory.ratio_window
    hurst_window: _Days = Memory.hurst_window
    hurst_estimators: tuple[str, ...] = Memory.hurst_estimators
    draws: Annotated[int, Field(ge=99, le=MOST_RESAMPLES)] = 1000
    block: _Block = 6
    bootstrap: Bootstrap = "stationary"
    series: tuple[FactorSeries, ...] = ()
    regressions: tuple[FactorModel, ...] = ()
    variants: tuple[MomentumVariant, ...] = ()
    robustness: Robustness = Robustness()

    @property
    def memory(self) -> Memory:
        estimators = tuple(sorted(set(self.hurst_estimators)))
        return Memory(self.ratio_window, self.hurst_window, estimators)

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        _ = self.memory
        require_distinct("regression", [model.name for model in self.regressions])
        require_distinct("variant", [one.name for one in self.variants])
        known = [BENCHMARK, *DESIGNS, *(s for one in self.variants for s in one.variant.designs)]
        for names in (self.robustness.pairwise, *(m.strategies for m in self.regressions)):
            for name in names or ():
                require_known("strategy", name, known)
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
