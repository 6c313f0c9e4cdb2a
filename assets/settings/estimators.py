"""The sections [[estimators]]: simulations that compare estimators of ES."""

from typing import Annotated, ClassVar, Self

from pydantic import Field, model_validator

from assets.settings.section import (
    MOST_TAIL_PROBS,
    Name,
    Section,
    TailProb,
    require_distinct,
)

MOST_EXPERIMENTS = 100


class Experiment(Section):
    most_entries: ClassVar = {"tail_probs": MOST_TAIL_PROBS}

    name: Name
    sizes: Annotated[tuple[Annotated[int, Field(ge=2, le=10_000)], ...], Field(min_length=1)] = (
        252,
    )
    tail_probs: Annotated[tuple[TailProb, ...], Field(min_length=1)] = (0.025,)
    samples: Annotated[int, Field(ge=2, le=100_000_000)] = 100_000
    seed: Annotated[int, Field(ge=0, le=100_000_000)] = 0
    pot_share: Annotated[float, Field(gt=0, le=0.5)] = 0.1
    trimming: Annotated[float, Field(ge=0, le=0.1)] = 0.07
    rank_bandwidth: Annotated[float, Field(gt=0, le=100)] | None = None
    loss_bandwidth: Annotated[float, Field(gt=0, le=100)] | None = None

    @model_validator(mode="after")
    def _cases_are_distinct(self) -> Self:
        require_distinct("size", self.sizes)
        require_distinct("tail probability", self.tail_probs)
        return self
