"""What a book's figures must say of the positions and the scenarios behind them."""

import pandas as pd

from riskmodels.books.exposures import Exposures
from riskmodels.books.scenarios import FEWEST_MOVES, ScenarioSet
from riskmodels.conventions import OK
from riskmodels.statuses import (
    FILLED_IN,
    FIXED_VOLATILITY,
    MOST_NAMED,
    NO_POSITIONS,
    STRAY_PRICE,
    UNPRICED,
    as_one_remark,
    first_few,
    incomplete,
    is_incomplete,
    join_statuses,
    some_of,
)

# Fewer filled days than this share are routine, such as the rolls of a spliced series.
_ROUTINE_SHARE = 0.2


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
            named = some_of(list(names), rest=", {} more")
            remarks[day].append(as_one_remark(words.format(named)))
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


def with_cause(of_positions: str, cause: str) -> str:
    """A book whose positions cannot be priced is not one without positions."""
    is_unpriced = cause == NO_POSITIONS and is_incomplete(of_positions)
    return of_positions if is_unpriced else join_statuses(of_positions, cause)
