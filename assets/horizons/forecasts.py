"""Carries the reported one-day forecast of each market and book to longer horizons."""

from dataclasses import dataclass
from functools import partial

import pandas as pd

from assets.books.reading import BookReader, with_one_reader
from assets.engine.stage import Context, Job, Output, Stage, Task, Unit
from assets.forecasts.forecasters import FORECASTERS, forecast_units
from assets.horizons.gains import GainsSource
from assets.settings import Settings
from riskmodels.horizons.rolling import PastGains, scale_forecasts
from riskmodels.horizons.scaling import WEEK
from riskmodels.statuses import FIXED_VOLATILITY, OPTIONS_SCALED, join_statuses, remarks_of
from warehouse.span import Span
from warehouse.tables.forecasts import RISK_FORECASTS
from warehouse.tables.horizons import HORIZON_FORECASTS as TABLE
from warehouse.views.forecasts import PREFERRED_MODELS


@dataclass(frozen=True)
class _Spec:
    horizons: tuple[int, ...]
    source: GainsSource


def _units(settings: Settings) -> list[Unit[_Spec]]:
    if not (horizons := tuple(sorted(settings.forecasts.horizons))):
        return []
    reported: dict[str, Unit] = {}
    for unit in sorted(forecast_units(settings), key=partial(_preference, settings)):
        reported.setdefault(unit.scope["symbol"], unit)
    return [
        Unit(
            unit.scope,
            _Spec(horizons, GainsSource.of(settings, symbol, unit.scope["model"])),
            unit.inputs,
        )
        for symbol, unit in reported.items()
    ]


def _preference(settings: Settings, unit: Unit) -> tuple[int, bool, str]:
    """As in latest_risk, but a model that needs highs and lows may have no forecasts at all."""
    model = unit.scope["model"]
    chosen = settings.forecasts
    needs_ranges = model in chosen.catalogue and chosen.variant(model).model.needs_ranges
    return [*PREFERRED_MODELS, model].index(model), needs_ranges, model


def _job(context: Context, reader: BookReader, task: Task[_Spec]) -> Job:
    span = Span(task.span.first - WEEK, task.span.last)
    one_day = context.store.read(RISK_FORECASTS, span, **task.scope).assign(**task.scope)
    if one_day.empty:
        return Output
    past_gains = task.spec.source.read(context.store, reader, task.symbol, span)
    return partial(_compute, task.spec, one_day, past_gains)


def _compute(spec: _Spec, one_day: pd.DataFrame, past_gains: PastGains) -> Output:
    one_day = one_day.assign(status=one_day["status"].map(_with_caveat))
    return Output({TABLE: scale_forecasts(one_day, past_gains, spec.horizons, spec.source.window)})


def _with_caveat(status: str) -> str:
    """The loss of an option does not grow with the horizon as that of its future does."""
    has_options = FIXED_VOLATILITY in remarks_of(status)
    return join_statuses(status, OPTIONS_SCALED) if has_options else status


HORIZON_FORECASTS = Stage(
    description="VaR and ES over 2 to 20 days, beside those of the square-root rule.",
    tables=(TABLE,),
    upstream=FORECASTERS,
    units=_units,
    jobs=with_one_reader(_job),
)
