"""The section [comparisons]."""

from collections.abc import Callable, Sequence
from datetime import date
from typing import Annotated, Any, ClassVar, Literal

from pydantic import AfterValidator, Field, ValidationError, WrapValidator

from assets.settings.section import (
    MOST_RESAMPLES,
    MOST_TAIL_PROBS,
    Section,
    TailProb,
    require_known,
)
from riskmodels.conventions import REGULATORY_TAIL_PROB
from riskmodels.scoring import JOINT_LOSSES

_MOST_LAGS = 1000


def _one_message(given: Any, validate: Callable[[Any], Any]) -> Any:
    try:
        return validate(given)
    except ValidationError:
        raise ValueError(f'write a whole number from 0 to {_MOST_LAGS:,}, or "auto"') from None


_Lags = Annotated[
    Annotated[int, Field(ge=0, le=_MOST_LAGS)] | Literal["auto"], WrapValidator(_one_message)
]


def _known_scores(names: tuple[str, ...]) -> tuple[str, ...] | None:
    for name in names:
        require_known("score", name, JOINT_LOSSES)
    return tuple(sorted(set(names))) or None


class Comparisons(Section):
    most_entries: ClassVar = {"tail_probs": MOST_TAIL_PROBS}

    tail_probs: tuple[TailProb, ...] | None = None
    since: date | None = None
    by_regime: bool | None = None
    keep_every_years: Annotated[int, Field(ge=1, le=100)] = 10
    min_coverage: Annotated[float, Field(ge=0, le=1)] = 0.9
    confidence: Annotated[float, Field(ge=0.5, lt=1)] = 0.9
    significance: Annotated[float, Field(gt=0, le=0.5)] = 0.05
    lags: _Lags = 0
    resamples: Annotated[int, Field(ge=100, le=MOST_RESAMPLES)] = 1000
    block: Annotated[int, Field(ge=1, le=10_000)] = 10
    scores: Annotated[tuple[str, ...], AfterValidator(_known_scores)] | None = None

    def levels(self, forecast: Sequence[float]) -> tuple[float, ...]:
        """The tail probabilities to compare, given those of [forecasts]."""
        if self.tail_probs is None:
            return (min(sorted(forecast), key=lambda level: abs(level - REGULATORY_TAIL_PROB)),)
        if absent := sorted(set(self.tail_probs) - set(forecast)):
            raise ValueError(
                f"[comparisons] has the tail probability {absent[0]:g}; add it to [forecasts]"
            )
        return tuple(sorted(set(self.tail_probs)))
