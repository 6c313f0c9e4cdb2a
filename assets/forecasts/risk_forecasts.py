"""Forecasts VaR and ES with every model in the settings, from the stored filter fits."""

from dataclasses import dataclass
from functools import partial

import pandas as pd

from assets.engine.stage import Context, Job, Output, Stage, Task, Unit, per_task, unit_name
from assets.market_data.indices import ALL_RETURNS, returns_of
from assets.market_data.reading import read_log_returns
from assets.residuals.volatility_fits import VOLATILITY_FITS, WalkForward, read_fits
from assets.settings import Settings
from riskmodels.forecasting import Variant
from riskmodels.forecasting.history import ReturnHistory
from riskmodels.forecasting.rolling import StoredFits, roll_forward, schedule_of
from riskmodels.walk_forward import Schedule
from warehouse.tables import forecasts as tables


@dataclass(frozen=True)
class _Spec:
    walk: WalkForward
    tail_probs: tuple[float, ...]
    schedule: Schedule
    variant: Variant | None = None
    """None for a model of the catalogue."""


def _units(settings: Settings) -> list[Unit[_Spec]]:
    return [
        _unit(settings, symbol, model)
        for symbol in settings.forecast_symbols
        for model in settings.forecasts.models
    ]


def _unit(settings: Settings, symbol: str, model: str) -> Unit[_Spec]:
    chosen = settings.forecasts
    variant = chosen.variant(model)
    spec = _Spec(
        WalkForward.of(settings).varied_by(variant),
        tuple(sorted(chosen.tail_probs)),
        variant.refit or schedule_of(variant.model, chosen.refit, chosen.costly_refit),
        chosen.named_variants.get(model),
    )
    fits = [(VOLATILITY_FITS.name, unit_name(symbol, f)) for f in variant.filter_labels.values()]
    return Unit({"symbol": symbol, "model": model}, spec, fits or returns_of(settings, [symbol]))


def _variant_of(unit: Unit[_Spec]) -> Variant:
    return unit.spec.variant or Variant(unit.scope["model"])


def _job(context: Context, task: Task[_Spec]) -> Job:
    returns, ranges = read_log_returns(context.store, task.symbol, task.span.last)
    history, fits = ReturnHistory.of(returns), {}
    for unit in task.units:
        variant = _variant_of(unit)
        for name, label in variant.filter_labels.items():
            if label not in fits:
                plan, options = (
                    unit.spec.walk.refits(history, task.span),
                    variant.model.filter_options,
                )
                fits[label] = read_fits(context.store, task.symbol, label, plan, name, options)
    return partial(_compute, task, returns, ranges, fits)


def _compute(task: Task[_Spec], returns: pd.Series, ranges: pd.Series, fits: StoredFits) -> Output:
    results = task.span.not_before(task.spec.walk.start)
    schedules = {unit.scope["model"]: unit.spec.schedule for unit in task.units}
    variants = {unit.scope["model"]: _variant_of(unit) for unit in task.units}
    windows = {unit.scope["model"]: unit.spec.walk.window for unit in task.units}
    forecasts = roll_forward(
        returns, ranges, schedules, windows, task.spec.tail_probs, results.first, fits, variants
    )
    rows = {
        tables.RISK_FORECASTS: results.clip(forecasts.risk),
        tables.FORECAST_PITS: results.clip(forecasts.pits),
        tables.MODEL_PARAMETERS: forecasts.parameters,
        tables.SIMPLE_FORECASTS: results.clip(forecasts.simple_risk),
    }
    history = ReturnHistory.of(returns)
    notes = {unit.name: note for unit in task.units if (note := _lack(unit, history, fits))}
    return Output(rows, notes_by_unit=notes)


def _lack(unit: Unit[_Spec], history: ReturnHistory, fits: StoredFits) -> str | None:
    """Why a unit has no forecasts, if so."""
    if shortage := unit.spec.walk.shortage(history):
        return f"{shortage} for {unit.scope['model']}" if unit.spec.variant else shortage
    for name, label in _variant_of(unit).filter_labels.items():
        if not fits[label]:
            return f"has no highs and lows for {name}; its other models are built"
    return None


RISK_FORECASTS = Stage(
    description="Next-day VaR and ES by market, model, side and tail probability.",
    tables=(
        tables.RISK_FORECASTS,
        tables.FORECAST_PITS,
        tables.MODEL_PARAMETERS,
        tables.SIMPLE_FORECASTS,
    ),
    upstream=(*ALL_RETURNS, VOLATILITY_FITS),
    units=_units,
    jobs=per_task(_job),
    by_symbol=True,
)
