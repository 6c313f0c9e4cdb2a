"""Rebalances the minimum-risk portfolios at month ends, and follows their daily returns."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial

import pandas as pd

from assets.engine.stage import Context, Job, Output, Stage, Task, Unit
from assets.market_data.indices import INDICES, returns_of
from assets.market_data.reading import read_panel
from assets.market_data.returns import RETURNS
from assets.settings import Settings
from assets.settings.schema import Portfolio
from riskmodels.portfolios import STRATEGIES
from riskmodels.portfolios.accounting import daily_returns
from riskmodels.portfolios.rebalancing import Rebalance, rebalance, scenario_windows
from riskmodels.series.panel import Panel
from riskmodels.walk_forward import month_ends
from warehouse.span import Span
from warehouse.store import Store
from warehouse.tables import portfolios as tables


@dataclass(frozen=True)
class _Spec:
    start: date
    portfolio: Portfolio


def _weight_units(settings: Settings) -> list[Unit[_Spec]]:
    portfolios = settings.portfolios
    if portfolios is None and len(settings.markets) >= 2:
        portfolios = (Portfolio(name="all", symbols=settings.market_symbols),)
    return [
        Unit({"portfolio": p.name}, _Spec(settings.start, p), returns_of(settings, p.symbols))
        for p in portfolios or ()
    ]


def _weight_jobs(context: Context, tasks: Sequence[Task[_Spec]]) -> Iterator[Job]:
    for task in tasks:
        portfolio, span = task.spec.portfolio, task.span.not_before(task.spec.start)
        dates = month_ends(span.first, span.last)
        if dates.empty:
            yield Output
            continue
        stored = _read_weights(context.store, portfolio.name, span)
        in_force = stored[stored["date"] < pd.Timestamp(span.first)]
        previous = {
            strategy: Rebalance(rows["date"].iloc[0], rows.set_index("symbol")["weight"])
            for strategy, rows in in_force.groupby("strategy")
        }
        panel = read_panel(context.store, portfolio.symbols, span.last)
        yield partial(_optimise, portfolio, panel, dates, previous)


def _optimise(
    portfolio: Portfolio, panel: Panel, dates: pd.DatetimeIndex, previous: Mapping[str, Rebalance]
) -> Output:
    latest, weights, outcomes = dict(previous), [], []
    for day, scenarios in scenario_windows(panel, dates, portfolio.window):
        for strategy in STRATEGIES:
            last = latest.get(strategy)
            if scenarios.empty and last is None:
                continue
            result = rebalance(panel, day, scenarios, strategy, portfolio.tail_prob, last)
            key = {"portfolio": portfolio.name, "strategy": strategy, "date": day}
            weights += [key | {"symbol": s, "weight": w} for s, w in result.weights.items()]
            outcomes.append(vars(result) | key | {"markets": scenarios.shape[1]})
            if not result.weights.empty:
                latest[strategy] = result
    rows = {
        tables.PORTFOLIO_WEIGHTS: pd.DataFrame(weights),
        tables.PORTFOLIO_REBALANCES: pd.DataFrame(
            outcomes, columns=tables.PORTFOLIO_REBALANCES.column_names
        ),
    }
    note = f"needs two markets with {portfolio.window} common returns"
    return Output(rows, None if latest else note)


def _read_weights(store: Store, portfolio: str, span: Span) -> pd.DataFrame:
    """The weights in force when the span opens, and those set within it."""
    return store.query(
        """
        SELECT strategy, date, symbol, weight FROM portfolio_weights
        WHERE portfolio = $1 AND date <= $3
        QUALIFY date >= $2 OR date = max(date) FILTER (date < $2) OVER (PARTITION BY strategy)
        ORDER BY strategy, date, symbol
        """,
        portfolio,
        span.first,
        span.last,
    )


def _return_units(settings: Settings) -> list[Unit[_Spec]]:
    return [
        Unit(unit.scope, unit.spec, [(PORTFOLIO_WEIGHTS.name, unit.name)])
        for unit in _weight_units(settings)
    ]


def _return_jobs(context: Context, tasks: Sequence[Task[_Spec]]) -> Iterator[Job]:
    for task in tasks:
        portfolio = task.spec.portfolio
        weights = _read_weights(context.store, portfolio.name, task.span)
        panel = read_panel(context.store, portfolio.symbols, task.span.last)
        yield partial(_account, portfolio.name, weights, panel)


def _account(name: str, weights: pd.DataFrame, panel: Panel) -> Output:
    frames = [
        daily_returns(rows.pivot(index="date", columns="symbol", values="weight"), panel)
        .rename_axis("date")
        .reset_index(name="simple_return")
        .assign(portfolio=name, strategy=strategy)
        for strategy, rows in weights.groupby("strategy")
    ]
    return Output({tables.PORTFOLIO_RETURNS: pd.concat(frames)} if frames else {})


PORTFOLIO_WEIGHTS = Stage(
    name="portfolio_weights",
    group="portfolios",
    description="Month-end weights that minimise variance, ES or EQS on a trailing window.",
    tables=(tables.PORTFOLIO_WEIGHTS, tables.PORTFOLIO_REBALANCES),
    upstream=(RETURNS, INDICES),
    units=_weight_units,
    jobs=_weight_jobs,
    monthly=True,
    skipped_note="a portfolio needs two markets",
)

PORTFOLIO_RETURNS = Stage(
    name="portfolio_returns",
    group="portfolios",
    description="Daily out-of-sample returns of each portfolio and strategy.",
    tables=(tables.PORTFOLIO_RETURNS,),
    upstream=(PORTFOLIO_WEIGHTS,),
    units=_return_units,
    jobs=_return_jobs,
)
