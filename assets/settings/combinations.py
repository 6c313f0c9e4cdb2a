"""The section [combinations]."""

from collections.abc import Sequence
from typing import Annotated, Self

from pydantic import Field, model_validator

from assets.settings.section import MOST_DAYS, Section, require_distinct, require_known
from riskmodels.combination import RULES
from riskmodels.combination.learning import FEWEST_DAYS, CombinationSpec, rule_schedule
from riskmodels.walk_forward import Schedule

_HEADLINES = ("headline", "headline-1")


class Combinations(Section):
    rules: tuple[str, ...] = ()
    members: tuple[str, ...] | None = None
    pooled: bool = False
    window: Annotated[int, Field(le=MOST_DAYS)] = 2500
    min_days: Annotated[int, Field(ge=FEWEST_DAYS, le=MOST_DAYS)] = 250
    refit: Schedule = "monthly"
    costly_refit: Schedule = "yearly"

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
            )
            for rule in self.rules
        ]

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
