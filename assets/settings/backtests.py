"""The section [backtests]."""

from dataclasses import dataclass
from datetime import date
from typing import Annotated, ClassVar, Self

from pydantic import Field, model_validator

from assets.settings.section import (
    MOST_DAYS,
    MOST_RESAMPLES,
    MOST_TAIL_PROBS,
    Section,
    TailProb,
    require_distinct,
    require_known,
)
from riskmodels.backtesting import BACKTESTS, DEFAULT_TESTS
from riskmodels.forecasting.catalogue import TAILS
from riskmodels.forecasting.filtering import FILTERS
from riskmodels.walk_forward import Schedule

_US_RECESSIONS = (
    (date(2001, 4, 1), date(2001, 11, 30)),
    (date(2008, 1, 1), date(2009, 6, 30)),
    (date(2020, 3, 1), date(2020, 4, 30)),
)


@dataclass(frozen=True)
class Battery:
    """The keyword arguments of `run_backtests`, and the first outcome that it is given."""

    tests: tuple[str, ...]
    significance: float
    simulations: int
    since: date | None = None


class Frozen(Section):
    most_entries: ClassVar = {"tail_probs": MOST_TAIL_PROBS}

    filter: str = "garch"
    tails: tuple[str, ...] = ("normal", "skewt", "evt")
    tail_probs: Annotated[tuple[TailProb, ...], Field(min_length=1)] = (0.05,)
    fit_days: Annotated[int, Field(ge=100, le=MOST_DAYS)] = 2500
    test_days: Annotated[int, Field(ge=20, le=MOST_DAYS)] = 250
    step: Schedule = "monthly"
    other_filters: tuple[str, ...] | None = None
    # Left out of the fingerprint, since it changes no backtest.
    keep_fits: Annotated[bool, Field(exclude=True)] = False

    @property
    def filters(self) -> tuple[str, ...]:
        return (self.filter, *(self.other_filters or ()))

    @model_validator(mode="after")
    def _names_resolve(self) -> Self:
        for name in self.filters:
            require_known("filter", name, FILTERS)
        require_distinct("filter", self.filters)
        require_distinct("tail", self.tails)
        require_distinct("tail probability", self.tail_probs)
        for name in self.tails:
            require_known("tail", name, TAILS)
        return self


class Backtests(Section):
    tests: Annotated[tuple[str, ...], Field(min_length=1)] = DEFAULT_TESTS
    significance: Annotated[float, Field(gt=0, le=0.5)] = 0.05
    simulations: Annotated[int, Field(ge=0, le=MOST_RESAMPLES)] = 0
    by_year: bool = False
    since: date | None = None
    stress_periods: tuple[tuple[date, date], ...] = _US_RECESSIONS
    frozen: Frozen = Frozen()

    @property
    def battery(self) -> Battery:
        tests = tuple(BACKTESTS) if "all" in self.tests else self.tests
        return Battery(tuple(sorted(set(tests))), self.significance, self.simulations, self.since)

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        for name in self.tests:
            require_known("test", name, [*BACKTESTS, "all"])
        if 0 < self.simulations <= 1 / self.significance - 1:
            raise ValueError(f"{self.simulations} simulations can never reject; use 999, or 0")
        for first, last in self.stress_periods:
            if first > last:
                raise ValueError(f"the stress period from {first} ends before it, on {last}")
        return self
