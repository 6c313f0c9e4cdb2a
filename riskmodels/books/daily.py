"""The scenario models walked through a book's days. Each day stands alone, so nothing is refitted
when the holdings change."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import time
from typing import NamedTuple

import numpy as np
import pandas as pd

from riskmodels.books.exposures import Exposures
from riskmodels.books.headline import HEADLINE, DayRisk
from riskmodels.books.prices import Markets, weekday_number
from riskmodels.books.remarks import holding_statuses, scenario_remarks, with_cause
from riskmodels.books.scenarios import Factor, ScenarioSet, scenario_set
from riskmodels.conventions import DEFAULT_TAIL_PROBS, OK, FitError, FloatArray
from riskmodels.forecasting.variants import Variant, find_variant
from riskmodels.statuses import (
    NO_POSITIONS,
    NOT_A_LOSS,
    join_statuses,
)


@dataclass(frozen=True)
class ScenarioMethod:
    window: int = 1000
    tail_probs: tuple[float, ...] = DEFAULT_TAIL_PROBS
    closes: Mapping[str, time] | None = None
    """Closing times, all in one time zone, by which markets are synchronised."""
    roots: Mapping[str, str] | None = None
    """By market, the exchange's root, where its expiry rule is known."""

    def scenarios(self, exposures: Exposures, markets: Markets, day: pd.Timestamp) -> ScenarioSet:
        """Raises `FitError` for a book with nothing priced, or with too short a history."""
        if not exposures.factors:
            raise FitError(NO_POSITIONS)
        return self.of_factors(markets, weekday_number(day), exposures.factors)

    def of_factors(self, markets: Markets, weekday: int, factors: Iterable[Factor]) -> ScenarioSet:
        return scenario_set(markets, list(factors), weekday, self.window, self.closes, self.roots)


@dataclass(frozen=True)
class KeptScenarios(ScenarioMethod):
    """For several questions about one set of prices, such as before and after a trade."""

    _kept: dict[tuple[int, frozenset[Factor]], ScenarioSet] = field(default_factory=dict)

    def of_factors(self, markets: Markets, weekday: int, factors: Iterable[Factor]) -> ScenarioSet:
        if (key := (weekday, frozenset(factors))) not in self._kept:
            self._kept[key] = super().of_factors(markets, *key)
        return self._kept[key]


class HoldingForecasts(NamedTuple):
    """Long frames in the book's currency, each with the columns `model` and `date`."""

    risk: pd.DataFrame
    """tail_prob, var, es, status. A day without a forecast keeps its rows, with the cause."""
    contributions: pd.DataFrame
    """tail_prob, instrument, member, contribution."""
    pits: pd.DataFrame
    """pit, dated like the forecast."""


class _Forecast(NamedTuple):
    model: str
    date: pd.Timestamp
    status: str
    losses: FloatArray
    pit: float = np.nan
    rows: np.ndarray = np.empty(0, int)
    contributions: FloatArray = np.empty(0)


def forecast_holdings(
    holdings: pd.DataFrame,
    markets: Markets,
    method: ScenarioMethod,
    models: Sequence[str] = (HEADLINE,),
    earned: Mapping[pd.Timestamp, float] | None = None,
    variants: Mapping[str, Variant] | None = None,
) -> HoldingForecasts:
    """At each close of `holdings`. `earned` has the gain that followed a close, for its PIT.

    The window is that of `method`, whatever a variant says.
    """
    chosen = {name: find_variant(name, variants) for name in models}
    statuses = holding_statuses(holdings)
    found = [
        forecast
        for day, exposures in Exposures.by_day(holdings)
        for forecast in _forecast_day(
            day, exposures, markets, method, chosen, statuses[day], (earned or {}).get(day, np.nan)
        )
    ]
    return _frames(found, holdings, np.array(method.tail_probs))


def _forecast_day(
    day: pd.Timestamp,
    exposures: Exposures,
    markets: Markets,
    method: ScenarioMethod,
    models: Mapping[str, Variant],
    status: str,
    earned: float,
) -> Iterator[_Forecast]:
    nothing = np.full((2, len(method.tail_probs)), np.nan)
    try:
        scenarios = method.scenarios(exposures, markets, day)
    except FitError as error:
        yield from (_Forecast(m, day, with_cause(status, str(error)), nothing) for m in models)
        return
    unmeasured, young = scenario_remarks(exposures, scenarios)
    status = join_statuses(unmeasured, status, young)
    today = DayRisk(exposures, scenarios, np.array(method.tail_probs), earned)
    for model, variant in models.items():
        try:
            risk = today.by(variant)
        except FitError as error:
            yield _Forecast(model, day, with_cause(status, str(error)), nothing)
            continue
        var, es = risk.losses
        losses = np.where((var > 0) & (es >= var) & np.isfinite(es), risk.losses, np.nan)
        parts = today.contributions(losses[1])
        yield _Forecast(
            model, day, join_statuses(status, risk.status), losses, risk.pit, exposures.rows, parts
        )


def _frames(
    found: Sequence[_Forecast], holdings: pd.DataFrame, tail_probs: FloatArray
) -> HoldingForecasts:
    days = pd.DataFrame([one[:3] for one in found], columns=["model", "date", "status"])
    var, es = np.hstack([one.losses for one in found])
    risk = days.merge(pd.Series(tail_probs, name="tail_prob"), how="cross").assign(var=var, es=es)
    risk.loc[risk["var"].isna() & (risk["status"] == OK), "status"] = NOT_A_LOSS

    rows = np.concatenate([np.tile(one.rows, len(tail_probs)) for one in found])
    sizes = np.array([len(one.rows) for one in found]).repeat(len(tail_probs))
    parts = (
        holdings[["date", "instrument", "member"]]
        .iloc[rows]
        .assign(
            model=risk["model"].array.repeat(sizes),
            tail_prob=risk["tail_prob"].to_numpy().repeat(sizes),
            contribution=np.concatenate([one.contributions.ravel() for one in found]),
        )
    )
    pits = days[["model", "date"]].assign(pit=[one.pit for one in found]).dropna()
    return HoldingForecasts(risk, parts.dropna(subset="contribution"), pits)
