"""Forecasts VaR and ES with every model in the settings, from the stored filter fits."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import pandas as pd

from assets.engine.stage import Context, Job, Output, Stage, Task, Unit, UnitRef, unit_name
from assets.market_data.indices import INDICES, returns_of
from assets.market_data.reading import read_log_returns
from assets.market_data.returns import RETURNS
from assets.risk.volatility_fits import VOLATILITY_FITS, Walk, read_fits
from assets.settings import Settings
from riskmodels.forecasting import MODELS
from riskmodels.forecasting.filtering import WindowFit
from riskmodels.forecasting.rolling import roll_forward
from warehouse.tables import risk as tables


@dataclass(frozen=True)
class _Spec:
    walk: Walk
    tail_probs: tuple[float, ...]


def _units(settings: Settings) -> list[Unit[_Spec]]:
    spec = _Spec(Walk.of(settings), tuple(sorted(settings.forecasts.tail_probs)))
    return [
        Unit({"symbol": symbol, "model": model}, spec, _inputs(settings, symbol, model))
        for symbol in settings.symbols
        for model in settings.forecasts.models
    ]


def _inputs(settings: Settings, symbol: str, model: str) -> list[UnitRef]:
    if filter_name := MODELS[model].filter_name:
        return [(VOLATILITY_FITS.name, unit_name(symbol, filter_name))]
    return returns_of(settings, [symbol])


def _jobs(context: Context, tasks: Sequence[Task[_Spec]]) -> Iterator[Job]:
    for task in tasks:
        returns = read_log_returns(context.store, task.symbol, task.span.last)
        plan = task.spec.walk.refits(returns.dropna(), task.span)
        names = filter(None, {MODELS[unit.scope["model"]].filter_name for unit in task.units})
        fits = {name: read_fits(context.store, task.symbol, name, plan) for name in names}
        yield partial(_compute, task, returns, fits)


def _compute(
    task: Task[_Spec], returns: pd.Series, fits: Mapping[str, Mapping[pd.Timestamp, WindowFit]]
) -> Output:
    walk = task.spec.walk
    results = task.span.not_before(walk.start)
    forecasts = roll_forward(
        returns,
        [unit.scope["model"] for unit in task.units],
        walk.window,
        walk.refit,
        task.spec.tail_probs,
        since=results.first,
        stored_fit=lambda name, refit: fits[name][refit.date],
    )
    rows = {
        tables.RISK_FORECASTS: results.clip(forecasts.risk),
        tables.FORECAST_PITS: results.clip(forecasts.pits),
        tables.MODEL_PARAMETERS: forecasts.parameters,
    }
    labelled = {table: frame.assign(symbol=task.symbol) for table, frame in rows.items()}
    return Output(labelled, walk.shortage(returns))


RISK_FORECASTS = Stage(
    name="risk_forecasts",
    group="forecasts",
    description="Next-day VaR and ES by market, model, side and tail probability.",
    tables=(tables.RISK_FORECASTS, tables.FORECAST_PITS, tables.MODEL_PARAMETERS),
    upstream=(RETURNS, INDICES, VOLATILITY_FITS),
    units=_units,
    jobs=_jobs,
    by_symbol=True,
)
