"""The scenario models walked through a book's days. Each day stands alone, so nothing is refitted
when the holdings change."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import time
from typing import NamedTuple

import numpy as np
import pandas as pd

from riskmodels.books.exposures import Exposures
from riskmodels.books.headline import HEADLINE, DayRisk
from riskmodels.books.prices import Markets, weekday_numbers
from riskmodels.books.scenarios import FEWEST_MOVES, ScenarioSet, scenario_set
from riskmodels.conventions import DEFAULT_TAIL_PROBS, OK, FitError, FloatArray
from riskmodels.forecasting.variants import Variant, find_variant
from riskmodels.statuses import (
    FILLED_IN,
    FIXED_VOLATILITY,
    MOST_NAMED,
    NO_POSITIONS,
    NOT_A_LOSS,
    STRAY_PRICE,
    UNPRICED,
    first_few,
    incomplete,
    is_incomplete,
    join_statuses,
)

# Fewer filled days than this share are routine, such as the rolls of a spliced series.
_ROUTINE_SHARE = 0.2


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
        [weekday] = weekday_numbers(np.array([day.to_datetime64()]))
        return scenario_set(
            markets, list(exposures.factors), weekday, self.window, self.closes, self.roots
        )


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


def incomplete_statuses(holdings: pd.DataFrame) -> dict[pd.Timestamp, str]:
    """By day, the positions that its figures lack or misjudge."""
    faults = holdings[holdings["status"] != OK].groupby("date")["status"]
    found = {day: join_statuses(*first_few(list(own))) for day, own in faults}
    return dict.fromkeys(holdings["date"].unique(), OK) | found


def holding_statuses(holdings: pd.DataFrame) -> dict[pd.Timestamp, str]:
    """By day, all that a figure must say of its positions."""
    remarks = {day: [status] for day, status in incomplete_statuses(holdings).items()}
    held = holdings[holdings["is_priced"] & holdings["is_open"]]
    for words, has_it in ((UNPRICED, held["days_old"] > 0), (STRAY_PRICE, held["is_stray"])):
        for day, names in held[has_it].groupby("date")["instrument"]:
            more = [f"{len(names) - MOST_NAMED} more"] * (len(names) > MOST_NAMED)
            named = ", ".join([*names.iloc[:MOST_NAMED], *more])
            remarks[day].append(words.format(named.replace("; ", ", ")))
    for day in held["date"][held["option_type"].notna()].unique():
        remarks[day].append(FIXED_VOLATILITY)
    return {day: join_statuses(*own) for day, own in remarks.items()}


def scenario_remarks(exposures: Exposures, scenarios: ScenarioSet) -> tuple[str, str]:
    """On the factors that are left out, and on those that are largely filled in."""
    window, held, fewest = len(scenarios.dates), exposures.factors, dict[str, int]()
    unmeasured = []
    for factor, moves in zip(scenarios.factors, scenarios.own_moves.tolist(), strict=True):
        if factor in held and moves < FEWEST_MOVES:
            name = f"{factor.market} {factor.contract or ''}".strip()
            reason = f"has {moves} usable moves, and needs {FEWEST_MOVES}. Add its earlier prices"
            unmeasured.append(incomplete(name, reason))
        elif factor in held and moves < (1 - _ROUTINE_SHARE) * window:
            fewest[factor.market] = min(moves, fewest.get(factor.market, window))
    young = [FILLED_IN.format(market, moves, window) for market, moves in fewest.items()]
    return join_statuses(*first_few(unmeasured)), join_statuses(*young[:MOST_NAMED])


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
        yield from (_Forecast(m, day, _with_cause(status, error), nothing) for m in models)
        return
    unmeasured, young = scenario_remarks(exposures, scenarios)
    status = join_statuses(unmeasured, status, young)
    today = DayRisk(exposures, scenarios, np.array(method.tail_probs), earned)
    for model, variant in models.items():
        try:
            risk = today.by(variant)
        except FitError as error:
            yield _Forecast(model, day, _with_cause(status, error), nothing)
            continue
        var, es = risk.losses
        losses = np.where((var > 0) & (es >= var) & np.isfinite(es), risk.losses, np.nan)
        parts = today.contributions(losses[1])
        yield _Forecast(
            model, day, join_statuses(status, risk.status), losses, risk.pit, exposures.rows, parts
        )


def _with_cause(status: str, error: FitError) -> str:
    """A book whose positions cannot be priced is not one without positions."""
    is_unpriced = str(error) == NO_POSITIONS and is_incomplete(status)
    return status if is_unpriced else join_statuses(status, str(error))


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
