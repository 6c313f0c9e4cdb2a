"""The section [forecasts], which also sets the windows of residuals, and asks for horizons."""

from functools import cached_property
from typing import Annotated, ClassVar, Self

from pydantic import Field, model_validator

from assets.settings.section import (
    MOST_DAYS,
    MOST_TAIL_PROBS,
    Name,
    Section,
    TailProb,
    require_distinct,
    require_known,
)
from assets.settings.variants import MOST_VARIANTS, VariantSettings
from riskmodels.conventions import DEFAULT_TAIL_PROBS
from riskmodels.forecasting import MODELS, Variant
from riskmodels.forecasting.variants import find_variant
from riskmodels.horizons.scaling import LONGEST_HORIZON
from riskmodels.walk_forward import Schedule

DEFAULT_MODELS = (
    "hs",
    "ewma-normal",
    "garch-normal",
    "garch-t",
    "garch-skewt",
    "garch-fhs",
    "garch-evt",
    "headline",
)


class Forecasts(Section):
    most_entries: ClassVar = {
        "tail_probs": MOST_TAIL_PROBS,
        "horizons": LONGEST_HORIZON,
        "variants": MOST_VARIANTS,
    }

    window: Annotated[int, Field(ge=100, le=MOST_DAYS)] = 1000
    refit: Schedule = "weekly"
    costly_refit: Schedule | None = None
    tail_probs: Annotated[tuple[TailProb, ...], Field(min_length=1)] = DEFAULT_TAIL_PROBS
    models: Annotated[tuple[str, ...], Field(min_length=1)] = DEFAULT_MODELS
    symbols: Annotated[tuple[Name, ...], Field(min_length=1)] | None = None
    horizons: tuple[Annotated[int, Field(ge=2, le=LONGEST_HORIZON, strict=True)], ...] = ()
    variants: tuple[VariantSettings, ...] = ()

    @cached_property
    def named_variants(self) -> dict[str, Variant]:
        return {entry.name: entry.variant for entry in self.variants}

    @cached_property
    def catalogue(self) -> tuple[str, ...]:
        """Every name of a model of a single market."""
        return (*MODELS, *self.named_variants)

    def variant(self, name: str) -> Variant:
        return find_variant(name, self.named_variants)

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        require_distinct("variant", [entry.name.lower() for entry in self.variants])
        for name in self.models:
            require_known("model", name, self.catalogue)
        require_distinct("model", self.models)
        require_distinct("tail probability", self.tail_probs)
        require_distinct("horizon", self.horizons)
        self._require_a_tail_loss(self.window)
        for name, variant in self.named_variants.items():
            self._require_a_tail_loss(variant.first_window(self.window), f"in the variant {name}, ")
        return self

    def _require_a_tail_loss(self, window: int, place: str = "") -> None:
        if round(window * min(self.tail_probs), 9) < 1:
            raise ValueError(
                f"{place}a window of {window} days holds no loss as rare as "
                f"{min(self.tail_probs):g}; lengthen the window or raise the tail probability"
            )
