"""The sections [[portfolios]]."""

import math
from collections.abc import Sequence
from typing import Annotated, ClassVar, Self

from pydantic import Field, FiniteFloat, model_validator

from assets.settings.markets import Market
from assets.settings.section import (
    MOST_DAYS,
    MOST_DRAWS,
    Name,
    Section,
    TailProb,
    require_distinct,
    require_known,
)
from riskmodels.conventions import checked_tail_probs
from riskmodels.portfolios import STRATEGIES, Constraints, Sector
from riskmodels.portfolios.mandate import EQUAL, AllocationRule, Mandate, ScenarioSource

_TRADING_DAYS = 252
_SHORTEST_FILTERED_WINDOW = 100

_Range = tuple[FiniteFloat, FiniteFloat]


class Portfolio(Section):
    most_entries: ClassVar = {"strategies": 100}

    name: Name
    symbols: Annotated[tuple[Name, ...], Field(min_length=2)]
    window: Annotated[int, Field(ge=20, le=MOST_DAYS)] = 500
    tail_prob: TailProb = 0.10
    strategies: Annotated[tuple[str, ...], Field(min_length=1)] = (EQUAL, *STRATEGIES)
    scenarios: ScenarioSource = "historical"
    draws: Annotated[int, Field(ge=100, le=MOST_DRAWS)] = 5000
    min_weight: Annotated[FiniteFloat, Field(le=1)] = 0.0
    max_weight: FiniteFloat | None = None
    bounds: dict[Name, _Range] = Field(default_factory=dict)
    sector_bounds: dict[Name, _Range] = Field(default_factory=dict)
    min_annual_return: FiniteFloat | None = None
    max_turnover: Annotated[FiniteFloat, Field(gt=0)] | None = None
    cost: Annotated[float, Field(ge=0, lt=0.1)] = 0.00033
    delay: Annotated[int, Field(ge=0, le=1)] = 0
    frontier_points: Annotated[int, Field(ge=0, le=1000)] = 10
    benchmark: Name | None = None
    against: Name | None = None

    def mandate(self, markets: Sequence[Market]) -> Mandate:
        strategies = tuple(map(self._strategy, sorted(self.strategies)))
        constraints = self._constraints(markets)
        return Mandate(strategies, self.window, constraints, self.scenarios, self.draws)

    def check_bounds(self, markets: Sequence[Market]) -> None:
        """Refuse bounds that could not be met even with every market in."""
        try:
            if (constraints := self._constraints(markets)) != Constraints():
                constraints.check_bounds(self.symbols)
        except ValueError as error:
            raise ValueError(f"portfolio {self.name!r}: {error}") from error

    def _constraints(self, markets: Sequence[Market]) -> Constraints:
        sector_of = {m.symbol: m.sector for m in markets if m.sector and m.symbol in self.symbols}
        sectors = {}
        for name, (least, most) in sorted(self.sector_bounds.items()):
            require_known("sector", name, set(sector_of.values()))
            members = sorted(symbol for symbol, sector in sector_of.items() if sector == name)
            sectors[name] = Sector(tuple(members), least, most)
        floor = self.min_annual_return
        return Constraints(
            self.min_weight,
            math.inf if self.max_weight is None else self.max_weight,
            dict(sorted(self.bounds.items())),
            sectors,
            None if floor is None else floor / _TRADING_DAYS,
            self.max_turnover,
        )

    def _strategy(self, name: str) -> AllocationRule:
        kind, dash, suffix = name.partition("-")
        require_known("strategy", kind, (EQUAL, *STRATEGIES))
        if not dash:
            return AllocationRule(name, kind, self.tail_prob)
        is_number = suffix.replace(".", "", 1).isdecimal()
        if kind in (EQUAL, "gmv") or not is_number:
            raise ValueError(
                f"unknown strategy {name!r}; gmes and gmeqs take a tail probability, "
                "as in 'gmes-0.05'"
            )
        return AllocationRule(name, kind, float(checked_tail_probs(float(suffix))))

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        require_distinct("strategy", self.strategies)
        for name in self.strategies:
            self._strategy(name)
        if self.against:
            require_known("strategy in against:", self.against, self.strategies)
        for symbol in self.bounds:
            require_known("symbol in bounds:", symbol, self.symbols)
        if self.frontier_points == 1:
            raise ValueError("frontier_points is at least 2, or 0 for no frontiers")
        if self.scenarios != "historical" and self.window < _SHORTEST_FILTERED_WINDOW:
            raise ValueError(
                f"{self.scenarios} scenarios need a window of {_SHORTEST_FILTERED_WINDOW} or more"
            )
        return self
