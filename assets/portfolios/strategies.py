"""Records each strategy's design beside how it has behaved, so that one table can compare them."""

from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import Any

import pandas as pd

from assets.engine.cadence import latest_month_end
from assets.engine.stage import Context, Job, Output, Stage, Task, Unit, per_task
from assets.market_data.indices import ALL_RETURNS, returns_of
from assets.portfolios.returns import PORTFOLIO_RETURNS
from assets.portfolios.weights import portfolios_of
from assets.settings import Settings
from riskmodels.conventions import OK, FitError, seed_from
from riskmodels.inference import compare_sharpe_ratios
from riskmodels.portfolios.mandate import EQUAL, AllocationRule
from warehouse.span import Span
from warehouse.tables import portfolios as tables

_BLOCK_DAYS, _DRAWS = 10, 1000
_AT_THE_CAP = 1e-5


@dataclass(frozen=True)
class _Spec:
    start: date
    rules: tuple[AllocationRule, ...]
    max_turnover: float | None
    benchmark: str | None
    against: str | None


def _units(settings: Settings) -> list[Unit[_Spec]]:
    units = []
    for one in portfolios_of(settings):
        rules = one.mandate(settings.markets).strategies
        spec = _Spec(settings.start, rules, one.max_turnover, one.benchmark, one.against)
        inputs = returns_of(settings, [one.benchmark] if one.benchmark else [])
        inputs.append((PORTFOLIO_RETURNS.name, one.name))
        units.append(Unit({"portfolio": one.name}, spec, inputs))
    return units


def _job(context: Context, task: Task[_Spec]) -> Job:
    span, day = latest_month_end(task, task.spec.start)
    if day is None:
        return Output
    decisions = context.store.read(tables.PORTFOLIO_REBALANCES, span, **task.scope)
    excess = context.store.query(
        """
        SELECT strategy, date, net_return - coalesce(cash_return, 0) AS excess
        FROM portfolio_returns WHERE portfolio = ? AND date <= ? AND ?
        """,
        task.scope["portfolio"],
        day,
        task.spec.against is not None,
    ).pivot(index="date", columns="strategy", values="excess")
    return partial(_describe, task.spec, decisions, excess, day, span)


def _describe(
    spec: _Spec, decisions: pd.DataFrame, excess: pd.DataFrame, day: date, span: Span
) -> Output:
    rows = []
    for rule in spec.rules:
        if (own := decisions[decisions["strategy"] == rule.name]).empty:
            continue
        is_tail = rule.kind not in (EQUAL, "gmv")
        cap = None if rule.kind == EQUAL else spec.max_turnover
        turnover = own["turnover"].dropna()
        row = {
            "strategy": rule.name,
            "date": pd.Timestamp(day),
            "kind": rule.kind,
            "tail_prob": rule.tail_prob if is_tail else None,
            "max_turnover": cap,
            "benchmark": spec.benchmark,
            "rebalances": len(own),
            "failed_rebalances": (~own["traded"]).sum(),
            "share_minimax": own["is_minimax"].astype(float).mean() if is_tail else None,
            "share_at_cap": None if cap is None else (turnover > cap - _AT_THE_CAP).mean(),
        }
        rows.append(row | _sharpe_test(excess, rule.name, spec.against))
    return Output({tables.PORTFOLIO_STRATEGIES: pd.DataFrame(rows)}, span=span)


def _sharpe_test(excess: pd.DataFrame, strategy: str, against: str | None) -> dict[str, Any]:
    if against is None or against == strategy:
        return {"against": None, "p_value": None, "status": OK}
    pair = excess.reindex(columns=[strategy, against]).dropna()
    try:
        test = compare_sharpe_ratios(
            pair[strategy], pair[against], _BLOCK_DAYS, _DRAWS, seed_from(strategy, against)
        )
    except FitError as error:
        return {"against": against, "p_value": None, "status": str(error)}
    return {"against": against, "p_value": test.p_value, "status": OK}


PORTFOLIO_STRATEGIES = Stage(
    description="Each strategy's design, how often its limits bound, and a test against another.",
    tables=(tables.PORTFOLIO_STRATEGIES,),
    upstream=(*ALL_RETURNS, PORTFOLIO_RETURNS),
    units=_units,
    jobs=per_task(_job),
    monthly=True,
)
