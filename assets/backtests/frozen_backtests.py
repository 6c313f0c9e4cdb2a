"""Tests tail laws with every parameter frozen through the test period (Du and Escanciano)."""

from dataclasses import dataclass
from datetime import date
from functools import partial

import pandas as pd

from assets.engine.stage import Context, Job, Output, Stage, Task, Unit, per_task
from assets.market_data.indices import ALL_RETURNS, returns_of
from assets.market_data.reading import read_log_returns
from assets.settings import Settings
from assets.settings.backtests import Frozen
from riskmodels.backtesting.frozen import frozen_backtests
from riskmodels.forecasting.catalogue import TAILS
from riskmodels.forecasting.filtering import FILTERS
from riskmodels.walk_forward import Refit, refits
from warehouse.tables import backtests as tables


@dataclass(frozen=True)
class _Spec:
    start: date
    design: Frozen
    significance: float
    simulations: int


def _units(settings: Settings) -> list[Unit[_Spec]]:
    chosen = settings.backtests
    spec = _Spec(settings.start, chosen.frozen, chosen.significance, chosen.simulations)
    symbols = settings.forecast_symbols if chosen.frozen.tails else ()
    return [Unit({"symbol": symbol}, spec, returns_of(settings, [symbol])) for symbol in symbols]


def _job(context: Context, task: Task[_Spec]) -> Job:
    return partial(_compute, task, *read_log_returns(context.store, task.symbol, task.span.last))


def windows_due(design: Frozen, days: pd.DatetimeIndex, first: date) -> list[Refit]:
    """The windows that end from `first` on. Each holds the days fitted and then those tested."""
    plan = refits(days, design.fit_days + design.test_days, design.step, first)
    return [refit for refit in plan if refit.date.date() >= first]


def _compute(task: Task[_Spec], returns: pd.Series, ranges: pd.Series) -> Output:
    spec, design = task.spec, task.spec.design
    due = windows_due(design, returns.dropna().index, max(spec.start, task.span.first))
    if not due:
        return Output()
    frames = []
    for name in design.filters:
        rows = frozen_backtests(
            returns,
            FILTERS[name],
            {tail: TAILS[tail] for tail in design.tails},
            design.tail_probs,
            [window.date for window in due],
            fit_days=design.fit_days,
            test_days=design.test_days,
            ranges=ranges,
            significance=spec.significance,
            simulations=spec.simulations,
        )
        rows["model"] = f"{name}-" + rows.pop("tail")
        frames.append(rows)
    return Output({tables.FROZEN_BACKTESTS: pd.concat(frames)})


FROZEN_BACKTESTS = Stage(
    description="Rolling Du-Escanciano tests of tail laws whose parameters are frozen for a year.",
    tables=(tables.FROZEN_BACKTESTS,),
    upstream=ALL_RETURNS,
    units=_units,
    jobs=per_task(_job),
)
