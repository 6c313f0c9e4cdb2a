"""Portfolios walked forward through their rebalance dates."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from riskmodels.conventions import OK, FitError
from riskmodels.performance import account
from riskmodels.portfolios.constraints import Constraints
from riskmodels.portfolios.mandate import EQUAL, Mandate, Strategy
from riskmodels.portfolios.optimise import minimise_risk
from riskmodels.portfolios.universe import return_windows
from riskmodels.series.panel import Panel


@dataclass(frozen=True)
class Rebalance:
    date: pd.Timestamp
    weights: pd.Series
    """By symbol; empty if the first optimisation failed."""
    traded: bool = True
    """False if the weights are only those held already, as they drifted."""
    markets: int = 0
    objective: float = np.nan
    mean_return: float = np.nan
    is_minimax: bool | None = None
    turnover: float = np.nan
    status: str = OK

    @property
    def diversification(self) -> float:
        return np.nan if self.weights.empty else 1 - float(self.weights @ self.weights)


def rebalances(
    panel: Panel, dates: pd.DatetimeIndex, mandate: Mandate, last_trades: Mapping[str, Rebalance]
) -> Iterator[tuple[str, Rebalance]]:
    """Each strategy's name and decision on each date, resuming from its last trade before them."""
    latest = dict(last_trades)
    marks = panel.marks(panel.levels.index.union(dates))
    for date, returns in return_windows(panel, dates, mandate.window):
        scenarios, caveat = mandate.scenarios(date, returns)
        for strategy in mandate.strategies:
            last = latest.get(strategy.name)
            if returns.empty and last is None:
                continue
            held = None if last is None else _drifted(last, marks, date)
            result = rebalance(date, scenarios, strategy, mandate.constraints, held)
            if strategy.kind != EQUAL and caveat != OK:
                status = caveat if result.status == OK else f"{caveat}; {result.status}"
                result = replace(result, status=status)
            if result.traded:
                latest[strategy.name] = result
            yield strategy.name, result


def rebalance(
    date: pd.Timestamp,
    scenarios: pd.DataFrame,
    strategy: Strategy,
    constraints: Constraints,
    held: pd.Series | None,
) -> Rebalance:
    """Optimise on the scenarios. If that fails, the weights held are kept."""
    markets = scenarios.shape[1]
    try:
        if scenarios.empty:
            raise FitError("fewer than two markets can be held")
        if strategy.kind == EQUAL:
            result = Rebalance(date, pd.Series(1 / markets, scenarios.columns))
        else:
            result = _optimised(date, scenarios, strategy, constraints, held)
    except FitError as error:
        if held is None:
            return Rebalance(date, pd.Series(dtype=float), False, markets, status=str(error))
        status = f"{error}; kept the drifted weights"
        return Rebalance(date, held, False, markets, turnover=0.0, status=status)
    turnover = np.nan if held is None else result.weights.sub(held, fill_value=0).abs().sum()
    return replace(result, markets=markets, turnover=turnover)


def _optimised(
    date: pd.Timestamp,
    scenarios: pd.DataFrame,
    strategy: Strategy,
    constraints: Constraints,
    held: pd.Series | None,
) -> Rebalance:
    status = OK
    if held is not None and constraints.max_turnover is not None:
        # Otherwise a market that stops trading would freeze the portfolio for good.
        leaving = held[~held.index.isin(scenarios.columns) & (held != 0)]
        forced = leaving.abs().sum() + abs(leaving.sum())
        if forced > constraints.max_turnover:
            constraints = replace(constraints, max_turnover=forced)
            status = f"exceeded max_turnover to close {', '.join(map(str, leaving.index))}"
    found = minimise_risk(
        scenarios,
        strategy.kind,
        strategy.tail_prob,
        constraints=constraints,
        held=None if held is None else held.to_dict(),
    )
    return Rebalance(
        date,
        pd.Series(found.weights, scenarios.columns),
        objective=found.objective,
        mean_return=found.mean_return,
        is_minimax=found.is_minimax,
        status=status,
    )


def _drifted(trade: Rebalance, marks: pd.DataFrame, date: pd.Timestamp) -> pd.Series | None:
    """The weights held at the date; None if wealth ran out on the way."""
    first = marks.index.searchsorted(trade.date, side="right") - 1
    targets = trade.weights.to_frame(trade.date).T
    held = account(targets, marks.iloc[first:].loc[:date]).drifted.iloc[-1]
    return None if held.isna().any() else held
