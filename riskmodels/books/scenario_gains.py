"""What each day's holdings would gain in shocks and episodes. Options are revalued in full."""

from collections.abc import Iterator, Mapping
from functools import cache, partial
from itertools import groupby

import numpy as np
import pandas as pd

from riskmodels.books.daily import ScenarioMethod
from riskmodels.books.episodes import Replay
from riskmodels.books.exposures import Exposures
from riskmodels.books.prices import SERIES, Markets, weekday_number
from riskmodels.books.remarks import holding_statuses
from riskmodels.books.scenarios import Factor
from riskmodels.books.shocks import Outcome, Shock, Today
from riskmodels.conventions import FloatArray
from riskmodels.statuses import FIXED_VOLATILITY, is_incomplete, join_statuses, remarks_of


def scenario_gains(
    holdings: pd.DataFrame,
    markets: Markets,
    method: ScenarioMethod,
    scenarios: Mapping[str, Shock | Replay],
) -> pd.DataFrame:
    """Columns scenario, date, pnl_amount and status. An episode counts from its last day on.

    `markets` must have those that the shocks name, and the members of any index held.
    """
    statuses, rows = holding_statuses(holdings), []
    for day, exposures, today in _days(holdings, markets, method):
        places, of_holdings = _places(today), remarks_of(statuses[day])
        is_flat = not (exposures.factors or is_incomplete(statuses[day]))
        for name, scenario in scenarios.items():
            if isinstance(scenario, Shock):
                outcome = scenario.outcome(today)
                shifts = scenario.volatility_shifts(exposures.price_factors, today.day)
            elif scenario.episode.last <= today.day:
                outcome, shifts = scenario.outcome(places), np.zeros(len(exposures.terms))
            else:
                continue
            is_shifted = shifts[exposures.is_option].any()
            remarks = [one for one in of_holdings if not (is_shifted and one == FIXED_VOLATILITY)]
            status = join_statuses(*outcome.remarks, *remarks)
            rows.append((name, day, 0.0 if is_flat else _gain(exposures, outcome, shifts), status))
    columns = {"scenario": "str", "date": "datetime64[us]", "pnl_amount": float, "status": "str"}
    return pd.DataFrame(rows, columns=list(columns)).astype(columns)


def _days(
    holdings: pd.DataFrame, markets: Markets, method: ScenarioMethod
) -> Iterator[tuple[pd.Timestamp, Exposures, Today]]:
    """Months are kept apart even where they follow one series, since a shock may name one."""
    months = holdings["contract"].fillna(SERIES).to_numpy(int)
    follows_series = (holdings["factor"] == SERIES).to_numpy()
    for day, exposures in Exposures.by_day(holdings.assign(factor=months)):
        followed = {factor: factor for factor in exposures.factors}
        for column in np.unique(exposures.columns[follows_series[exposures.rows]]):
            factor = exposures.price_factors[column]
            followed[factor] = Factor(factor.market)
        weekday = weekday_number(day)
        sets = cache(partial(method.of_factors, markets, weekday))
        yield day, exposures, Today(day.date(), weekday, markets, followed, sets)


def _places(today: Today) -> dict[Factor, int]:
    places: dict[Factor, int] = {}
    for market, group in groupby(sorted(today.followed), key=lambda factor: factor.market):
        own = list(group)
        contracts = np.array([today.followed[factor].contract for factor in own])
        places.update(zip(own, today.markets[market].places(contracts, today.weekday), strict=True))
    return places


def _gain(exposures: Exposures, outcome: Outcome, volatility_shifts: FloatArray) -> float:
    """Of the positions whose moves are known, and NaN if none is. No time passes."""
    if not any(factor in outcome.returns for factor in exposures.price_factors):
        return np.nan
    factors = list(exposures.factors)
    returns = np.array([[outcome.returns.get(factor, 0.0) for factor in factors]])
    [gains] = exposures.unit_gains(factors, returns, days=0, volatility_moves=volatility_shifts)
    return float(gains @ exposures.net)
