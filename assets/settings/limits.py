"""The sections [[limits]]."""

from typing import TYPE_CHECKING, Annotated, Self

from pydantic import Field, model_validator

from assets.settings.books import BookSettings
from assets.settings.section import Name, Section, TailProb, require_known
from assets.settings.targets import root_of, target_of
from riskmodels.books.episodes import BUILT_IN
from riskmodels.books.limits import Limit, Measure
from riskmodels.conventions import REGULATORY_TAIL_PROB, risk_name
from riskmodels.futures.specifications import SPECIFICATIONS

if TYPE_CHECKING:
    from assets.settings.schema import Settings

_USUAL_TAIL_PROBS = {"var": 0.01, "es": REGULATORY_TAIL_PROB}
_TAKEN_BY = {
    "tail_prob": ("var", "es"),
    "scenario": ("scenario_loss",),
    "symbol": ("lots", "notional"),
}


class LimitSettings(Section):
    book: Name
    measure: Measure
    amount: Annotated[float, Field(gt=0, allow_inf_nan=False, strict=True)]
    name: Name | None = None
    warn_at: Annotated[float, Field(strict=True)] = Limit.warn_at
    tail_prob: TailProb | None = None
    scenario: Name | None = None
    symbol: Name | None = None

    @property
    def level(self) -> float | None:
        return self.tail_prob or _USUAL_TAIL_PROBS.get(self.measure)

    @property
    def label(self) -> str:
        if self.name:
            return self.name
        if self.level:
            return risk_name(self.measure, self.level)
        if self.symbol:
            return f"{self.symbol} {self.measure}"
        return f"loss in {self.scenario or 'the worst scenario'}"

    def resolved(self, settings: "Settings") -> Limit:
        books = {book.name: book for book in settings.books}
        require_known("book", self.book, books)
        self._require_units(books[self.book])
        if self.level and self.level not in settings.forecasts.tail_probs:
            raise ValueError(
                f"it needs forecasts at tail_prob = {self.level}; add that to tail_probs in "
                f"[forecasts], or give it one of {sorted(settings.forecasts.tail_probs)}"
            )
        target = target_of(self.symbol, settings) if self.symbol else None
        return Limit(
            self.label,
            self.measure,
            self.amount,
            self.warn_at,
            self.level,
            self._scenarios(settings) if self.measure == "scenario_loss" else (),
            target,
            _lot_sizes(target.market, settings) if target and self.measure == "lots" else (),
        )

    def _require_units(self, book: BookSettings) -> None:
        if self.measure == "lots":
            if book.weights or book.amounts:
                raise ValueError(f'{book.name} is not given in lots; use measure = "notional"')
        elif book.value is None and (book.weights or book.unit == "weight"):
            raise ValueError(f"{book.name} has weights and no value, so no money; set its value")

    def _scenarios(self, settings: "Settings") -> tuple[str, ...]:
        own = sorted(scenario.name for scenario in settings.scenarios)
        if self.scenario:
            require_known("scenario", self.scenario, [*own, *BUILT_IN])
            return (self.scenario,)
        if not own:
            raise ValueError(
                'there are no [[scenarios]]; add one, or name an episode: scenario = "Covid 2020"'
            )
        return tuple(own)

    @model_validator(mode="after")
    def _keys_suit_the_measure(self) -> Self:
        for key, measures in _TAKEN_BY.items():
            if getattr(self, key) is not None and self.measure not in measures:
                raise ValueError(f"only a limit on {' or '.join(measures)} takes {key}; remove it")
        if self.symbol is None and self.measure in _TAKEN_BY["symbol"]:
            raise ValueError(f"a limit on {self.measure} needs symbol, a market or a contract")
        if not 0 < self.warn_at <= 1:
            raise ValueError("warn_at is a share of the limit, up to 1; write 0.8 for 80%")
        return self


def _lot_sizes(symbol: str, settings: "Settings") -> tuple[float, ...]:
    market = next((market for market in settings.markets if market.symbol == symbol), None)
    if market and market.multiplier:
        return (market.multiplier,)
    if market and (own := SPECIFICATIONS.get(root_of(market) or "")):
        return (own.multiplier, own.multiplier * (own.other_unit or 1))
    return ()


def limits_of(settings: "Settings") -> dict[str, list[Limit]]:
    """By book, for those that have any."""
    found: dict[str, dict[str, Limit]] = {}
    for number, entry in enumerate(settings.limits, 1):
        own = found.setdefault(entry.book, {})
        try:
            if entry.label in own:
                raise ValueError(f"{entry.book} has two limits called {entry.label!r}; set name")
            own[entry.label] = entry.resolved(settings)
        except ValueError as error:
            raise ValueError(f"limits[{entry.name or number}]: {error}") from None
    return {book: list(own.values()) for book, own in found.items()}
