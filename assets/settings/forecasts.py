"""The section [forecasts], which also sets the windows of residuals, and asks for horizons."""

from typing import Annotated, ClassVar, Self

from pydantic import Field, model_validator

from assets.settings.section import (
    MOST_DAYS,
    MOST_TAIL_PROBS,
    Section,
    TailProb,
    require_distinct,
    require_known,
)
from riskmodels.conventions import DEFAULT_TAIL_PROBS
from riskmodels.forecasting import MODELS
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
    most_entries: ClassVar = {"tail_probs": MOST_TAIL_PROBS, "horizons": LONGEST_HORIZON}

    window: Annotated[int, Field(ge=100, le=MOST_DAYS)] = 1000
    refit: Schedule = "weekly"
    costly_refit: Schedule | None = None
    tail_probs: Annotated[tuple[TailProb, ...], Field(min_length=1)] = DEFAULT_TAIL_PROBS
    models: Annotated[tuple[str, ...], Field(min_length=1)] = DEFAULT_MODELS
    horizons: tuple[Annotated[int, Field(ge=2, le=LONGEST_HORIZON, strict=True)], ...] = ()

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        for name in self.models:
            require_known("model", name, MODELS)
        require_distinct("model", self.models)
        require_distinct("tail probability", self.tail_probs)
        require_distinct("horizon", self.horizons)
        if round(self.window * min(self.tail_probs), 9) < 1:
            raise ValueError(
                f"a window of {self.window} days holds no loss as rare as "
                f"{min(self.tail_probs):g}; lengthen the window or raise the tail probability"
            )
        return self
