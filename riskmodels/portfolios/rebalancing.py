"""Portfolios walked forward through their rebalance dates."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from riskmodels.conventions import OK, FitError
from riskmodels.performance.accounting import drift
from riskmodels.portfolios.constraints import Constraints
from riskmodels.portfolios.mandate import EQUAL, AllocationRule, Mandate
from riskmodels.portfolios.optimise import minimise_risk
from riskmodels.portfolios.universe import return_windows
from riskmodels.series.panel import Panel
from riskmodels.statuses import TURNOVER_EXCEEDED, WEIGHTS_KEPT, join_statuses

Weights = Mapping[Hashable, float]


@dataclass(frozen=True)
class Rebalance:
    date: pd.Timestamp
    weights: Weights
    """By symbol; empty if the first optimisation failed."""
    traded: bool = True
    """False if the weights are only those held already, as they drifted."""
    markets: int = 0
    objective: float = np.nan
    mean_return: float = np.nan
    is_minimax: bool | None = None
    turnover: float = np.nan
    status: str = OK
    cutoff: float = np.nan

    @property
    def diversification(self) -> float:
        return 1 - sum(weight**2 for weight in self.weights.values()) if self.weights else np.nan


def rebalances(
    panel: Panel, dates: pd.DatetimeIndex, mandate: Mandate, last_trades: Mapping[str, Rebalance]
) -> Iterator[tuple[str, Rebalance]]:
    """Each strategy's name and decision on each date, resuming from its last trade before them."""
    latest = dict(last_trades)
    marks = panel.levels.ffill().copy()  # One block, so that taking its array costs nothing.
    for date, returns in return_windows(panel, dates, mandate.window):
        scenarios, caveat = mandate.scenarios(date, returns)
        for strategy in mandate.strategies:
            last = latest.get(strategy.name)
            if returns.empty and last is None:
                continue
            held = None if last is None else _drifted(last, marks, date)
            result = rebalance(date, scenarios, strategy, mandate.constraints, held)
            if strategy.kind != EQUAL and caveat != OK:
                result = replace(result, status=join_statuses(caveat, result.status))
            if result.traded:
                latest[strategy.name] = result
            yield strategy.name, result


def rebalance(
    date: pd.Timestamp,
    scenarios: pd.DataFrame,
    strategy: AllocationRule,
    constraints: Constraints,
    held: Weights | None,
) -> Rebalance:
    """Optimise on the scenarios. If that fails, the weights held are kept."""
    markets = scenarios.shape[1]
    try:
        if scenarios.empty:
            raise FitError("fewer than two markets can be held")
        if strategy.kind == EQUAL:
            result = Rebalance(date, dict.fromkeys(scenarios.columns, 1 / markets))
        else:
            result = _optimised(date, scenarios, strategy, constraints, held)
    except FitError as error:
        if held is None:
            return Rebalance(date, {}, False, markets, status=str(error))
        status = join_statuses(str(error), WEIGHTS_KEPT)
        return Rebalance(date, held, False, markets, turnover=0.0, status=status)
    turnover = np.nan if held is None else _turnover(held, result.weights)
    return replace(result, markets=markets, turnover=turnover)


def _optimised(
    date: pd.Timestamp,
    scenarios: pd.DataFrame,
    strategy: AllocationRule,
    constraints: Constraints,
    held: Weights | None,
) -> Rebalance:
    status = OK
    if held is not None and constraints.max_turnover is not None:
        # Otherwise a market that stops trading would freeze the portfolio for good.
        leaving = {s: weight for s, weight in held.items() if weight and s not in scenarios.columns}
        forced = sum(map(abs, leaving.values())) + abs(sum(leaving.values()))
        if forced > constraints.max_turnover:
            constraints = replace(constraints, max_turnover=forced)
            status = TURNOVER_EXCEEDED.format(", ".join(map(str, leaving)))
    found = minimise_risk(
        scenarios,
        strategy.kind,
        strategy.tail_prob,
        constraints=constraints,
        held=held,
    )
    return Rebalance(
        date,
        dict(zip(scenarios.columns.tolist(), found.weights.tolist(), strict=True)),
        objective=found.objective,
        mean_return=found.mean_return,
        is_minimax=found.is_minimax,
        status=status,
        cutoff=found.cutoff,
    )


def _turnover(before: Weights, after: Weights) -> float:
    return sum(abs(after.get(s, 0.0) - before.get(s, 0.0)) for s in {**before, **after})


def _drifted(trade: Rebalance, marks: pd.DataFrame, date: pd.Timestamp) -> Weights | None:
    """The weights held at the date; None if wealth ran out on the way."""
    first, last = (marks.index.searchsorted(day, side="right") - 1 for day in (trade.date, date))
    columns = [marks.columns.get_loc(symbol) for symbol in trade.weights]
    prices = np.ascontiguousarray(marks.to_numpy()[first : last + 1, columns])
    shares, wealth = drift(np.array(list(trade.weights.values())), prices[0], prices)
    if wealth.min() <= 0:
        return None
    return dict(zip(trade.weights, shares[-1].tolist(), strict=True))
