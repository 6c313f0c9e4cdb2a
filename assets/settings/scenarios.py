"""The sections [[scenarios]]."""

import datetime
import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from assets.settings.section import Name, Section, require_distinct
from assets.settings.targets import sector_targets, target_of
from riskmodels.books.episodes import BUILT_IN, Episode
from riskmodels.books.shocks import Move, Shock
from riskmodels.books.targets import DECADE

if TYPE_CHECKING:
    from assets.settings.schema import Settings

MOST_SCENARIOS = 200

_LARGEST_PLAIN_RISE = 2
_PERCENTAGE = re.compile(r"([+-]?\d{1,4}(?:\.\d+)?) ?%")


def _fraction(given: Any) -> Any:
    """A large move must be written as a percentage, so that a slip of units is never taken."""
    if isinstance(given, str) and (found := _PERCENTAGE.fullmatch(given.strip())):
        return float(found[1]) / 100
    if type(given) not in (int, float) or not abs(given) < float("inf"):
        raise ValueError('needs a fraction such as -0.25, or a percentage such as "-25%"')
    if not -1 < given < _LARGEST_PLAIN_RISE:
        if_meant = f', or "{100 * given:g}%" if that is meant' * (given > 0)
        raise ValueError(
            f"{given:g} would be {given:+,.0%}. Write {given / 100:g} for {given:g}%{if_meant}"
        )
    return given


_Moves = dict[Name, Annotated[float, BeforeValidator(_fraction)]]
_Day = Annotated[datetime.date, Field(ge=datetime.date(1900, 1, 1), le=datetime.date(2199, 1, 1))]


class Scenario(Section):
    name: Name
    moves: _Moves = Field(default_factory=dict)
    """Simple returns, by market, sector or contract."""
    volatility: _Moves = Field(default_factory=dict)
    """What is added to the implied volatility of their options."""
    others: Literal["implied", "unchanged"] | None = None
    first: _Day | None = Field(None, alias="from")
    last: _Day | None = Field(None, alias="to")

    def resolved(self, settings: "Settings") -> Shock | Episode:
        if self.first and self.last:
            return Episode(self.first, self.last)
        return Shock(
            _resolved(self.moves, settings),
            _resolved(self.volatility, settings),
            self.others != "unchanged",
            {index.symbol: index.weights for index in settings.all_indices},
            {index.symbol: index.leverage for index in settings.indices if index.leverage} or None,
        )

    @model_validator(mode="after")
    def _is_of_one_kind(self) -> Self:
        if not (self.first or self.last):
            if not (self.moves or self.volatility):
                raise ValueError("give moves, such as { WTI = -0.25 }, or the dates from and to")
            if min(self.moves.values(), default=0) <= -1:
                raise ValueError('a price cannot fall by 100% or more; write at least "-99%"')
        elif self.moves or self.volatility or self.others:
            raise ValueError("an episode has only from and to; put moves in a scenario of its own")
        elif not (self.first and self.last):
            raise ValueError("an episode needs both from and to")
        elif (ends := Episode(self.first, self.last).weekdays)[0] >= ends[1]:
            raise ValueError("it runs from one close to another, so to must be a later weekday")
        return self


def _resolved(moves: Mapping[str, float], settings: "Settings") -> tuple[Move, ...]:
    """Sectors come first, so that their markets can overrule them."""
    sectors = tuple(market.sector for market in settings.markets if market.sector)
    of_sectors, others = [], []
    for name, size in sorted(moves.items()):
        if name not in settings.symbols and (members := sector_targets(name, settings)):
            of_sectors.append(Move(members, size))
        else:
            others.append(Move((target_of(name, settings, sectors),), size))
    require_distinct("the sector", [move.targets[0].name.lower() for move in of_sectors])
    seen: dict[tuple[str, int], str] = {}
    for [one] in (move.targets for move in others):
        key = (one.market, one.contract % DECADE)
        if seen.setdefault(key, one.name) != one.name:
            raise ValueError(f"{seen[key]} and {one.name} are one contract; list it once")
    return (*of_sectors, *others)


def scenarios_of(settings: "Settings") -> dict[str, Shock | Episode]:
    """The built-in episodes and the user's own, which replace any of the same name."""
    require_distinct("scenario", [scenario.name for scenario in settings.scenarios])
    found: dict[str, Shock | Episode] = {**BUILT_IN}
    for scenario in settings.scenarios:
        try:
            found[scenario.name] = scenario.resolved(settings)
        except ValueError as error:
            raise ValueError(f"scenarios[{scenario.name}]: {error}") from None
    return found
