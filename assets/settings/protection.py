"""The sections [[protection]]."""

from collections.abc import Sequence
from dataclasses import fields
from datetime import date
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, model_validator

from assets.settings.section import Name, Section, TailProb, require_distinct, require_known
from riskmodels.protection import Terms

_Share = Annotated[float, Field(gt=0, lt=1)]


class Compare(Section):
    """What an entry's rules are also scored under, and on which days."""

    most_entries: ClassVar = dict.fromkeys(["models", "es_targets", "floors"], 100)

    models: tuple[Name, ...] = ()
    es_targets: tuple[_Share, ...] = ()
    floors: tuple[_Share, ...] = ()
    since: date | None = None
    until: date | None = None

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        require_distinct("model", self.models)
        require_distinct("ES target", self.es_targets)
        require_distinct("floor", self.floors)
        if self.since and self.until and self.since >= self.until:
            raise ValueError(f"since is {self.since}; set until to a later date")
        return self


class Protection(Section):
    symbol: Name
    """A market, an index or a book."""
    name: Name | None = None
    """Needed only to protect one symbol in two ways."""
    model: Name | None = None
    tail_prob: TailProb | None = None
    es_target: float = Terms.es_target
    floor: float = Terms.floor
    multiplier: float = Terms.multiplier
    cushion_at_risk: float = Terms.cushion_at_risk
    band: float = Terms.band
    cost: float = Terms.cost
    delay: Annotated[int, Field(le=1)] = Terms.delay
    futures: bool | None = None
    """Whether the position leaves its collateral to earn the rate of [cash]."""
    paths: Annotated[int, Field(ge=100, le=50_000)] = 5000
    block: Annotated[float, Field(ge=1, le=10_000, allow_inf_nan=False)] = 15
    volatility_target: Annotated[float, Field(gt=0, lt=2)] | None = None
    volatility_reference: Name | None = None
    """A market or an index, whose volatility is the target."""
    compare: Compare | None = None

    @property
    def label(self) -> str:
        return self.name or self.symbol

    def terms(self, tail_probs: Sequence[float]) -> Terms:
        """Without a tail probability of its own, it takes the smallest that is forecast."""
        given = self.model_dump(include={field.name for field in fields(Terms)})
        values: dict[str, Any] = given | {"tail_prob": self.tail_prob or min(tail_probs)}
        return Terms(**values)

    @model_validator(mode="after")
    def _terms_are_valid(self) -> Self:
        self.terms([Terms.tail_prob])
        if self.volatility_target and self.volatility_reference:
            raise ValueError("give volatility_target or volatility_reference, and not both")
        return self


def check_protection(
    entries: Sequence[Protection],
    symbols: Sequence[str],
    books: Sequence[str],
    tail_probs: Sequence[float],
) -> None:
    require_distinct(
        "name (or symbol, where it has none) in protection:", [e.label for e in entries]
    )
    for entry in entries:
        require_known("symbol in protection:", entry.symbol, [*symbols, *books])
        if entry.volatility_reference:
            require_known("market or index in protection:", entry.volatility_reference, symbols)
        if entry.tail_prob not in (None, *tail_probs):
            raise ValueError(
                f"protection[{entry.label}] needs forecasts at tail_prob = {entry.tail_prob}; "
                "add that to tail_probs in [forecasts]"
            )
