"""The section [combinations]."""

from collections.abc import Collection, Sequence
from typing import Annotated, Self

from pydantic import Field, model_validator

from assets.settings.section import MOST_DAYS, Section, require_distinct, require_known
from riskmodels.combination import RULES
from riskmodels.combination.catalogue import model_name
from riskmodels.combination.learning import FEWEST_DAYS, CombinationSpec, rule_schedule
from riskmodels.combination.tuning import FEWEST_CANDIDATES, MOST_CANDIDATES
from riskmodels.walk_forward import Schedule
from warehouse.views.forecasts import PREFERRED_MODELS

_HEADLINES = ("headline", "headline-1")


class BookCombination(Section):
    """What a book's combinations do otherwise than [combinations] says."""

    members: tuple[str, ...] | None = None
    window: Annotated[int, Field(le=MOST_DAYS)] | None = None
    min_days: Annotated[int, Field(ge=FEWEST_DAYS, le=MOST_DAYS)] | None = None
    refit: Schedule | None = None
    costly_refit: Schedule | None = None


class Combinations(Section):
    rules: tuple[str, ...] = ()
    members: tuple[str, ...] | None = None
    pooled: bool = False
    window: Annotated[int, Field(le=MOST_DAYS)] = 2500
    min_days: Annotated[int, Field(ge=FEWEST_DAYS, le=MOST_DAYS)] = 250
    refit: Schedule = "monthly"
    costly_refit: Schedule = "yearly"
    candidates: Annotated[int, Field(ge=FEWEST_CANDIDATES, le=MOST_CANDIDATES)] | None = None
    retune_years: Annotated[int, Field(ge=1, le=100)] | None = None
    long_only: bool = False

    def members_among(self, models: Sequence[str]) -> tuple[str, ...]:
        return self.members or tuple(model for model in models if model not in _HEADLINES)

    def methods(self, models: Sequence[str]) -> list[CombinationSpec]:
        """One for each rule, given the models of [forecasts]. None if those are too few."""
        members = self.members_among(models)
        for member in members:
            require_known("member of [combinations], which [forecasts] must list:", member, models)
        if len(members) < 2:
            return []
        return [
            CombinationSpec(
                rule,
                tuple(sorted(members)),
                self.window,
                self.min_days,
                rule_schedule(rule, self.refit, self.costly_refit),
                self.pooled,
                # A rule with nothing to tune is not rebuilt when these two change.
                self.candidates if RULES[rule].grid else None,
                self.retune_years if RULES[rule].grid else None,
                self.long_only or None,
            )
            for rule in self.rules
        ]

    def check_against(self, models: Sequence[str], markets: Collection[str]) -> None:
        """Given the models of [forecasts], and the markets that they forecast."""
        if self.pooled and not markets:
            raise ValueError("a pool learns from markets alone; add one to symbols in [forecasts]")
        # latest_risk takes a preferred model, or else the first by name.
        is_reported = not any(m in PREFERRED_MODELS or m < model_name("") for m in models)
        if self.long_only and self.rules and is_reported:
            raise ValueError(
                "a combination would be the reported forecast, and long_only leaves it no short "
                "side; add headline or garch-fhs to the models of [forecasts]"
            )

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        for rule in self.rules:
            require_known("rule", rule, RULES)
        require_distinct("rule", self.rules)
        require_distinct("member", self.members or ())
        if self.members is not None and len(self.members) < 2:
            raise ValueError("a combination needs two members; list more, or leave the key out")
        if self.window < self.min_days:
            raise ValueError(
                f"a window of {self.window} days never holds min_days = {self.min_days}; "
                "lengthen the window or lower min_days"
            )
        return self
