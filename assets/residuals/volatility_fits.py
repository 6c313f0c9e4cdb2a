"""Refits each volatility filter on its rolling window."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial

import pandas as pd

from assets.engine.stage import Context, Job, Output, Stage, Task, Unit, per_task
from assets.market_data.indices import ALL_RETURNS, returns_of
from assets.market_data.reading import read_log_returns
from assets.settings import Settings
from riskmodels.forecasting import Variant
from riskmodels.forecasting.filtering import Options, WindowFit, applies, fit_window
from riskmodels.forecasting.history import ReturnHistory
from riskmodels.walk_forward import Expanding, Refit, Schedule, refits
from warehouse.span import Span
from warehouse.store import Store
from warehouse.tables import residuals as tables

RESIDUAL_FILTER = "garch"
"""Always fitted, since the copulas are built on its residuals."""


@dataclass(frozen=True)
class WalkForward:
    """The settings that fix the refit dates and windows."""

    start: date
    window: int
    refit: Schedule
    expanding: Expanding | None = None

    @classmethod
    def of(cls, settings: Settings) -> "WalkForward":
        return cls(settings.start, settings.forecasts.window, settings.forecasts.refit)

    def varied_by(self, variant: Variant) -> "WalkForward":
        window = variant.first_window(self.window)
        return WalkForward(self.start, window, variant.refit or self.refit, variant.expanding)

    def refits(self, history: ReturnHistory, span: Span) -> list[Refit]:
        since = max(self.start, span.first)
        return refits(history.dates, self.window, self.refit, since, self.expanding)

    def shortage(self, history: ReturnHistory) -> str | None:
        have = len(history) - (self.expanding.first_row(history.dates) if self.expanding else 0)
        if have < self.window:
            return f"has {have} usable returns, needs {self.window}"
        if (last := history.dates[-1].date()) < self.start:
            return f"its returns end on {last}, before start"
        return None


@dataclass(frozen=True)
class FitSpec(WalkForward):
    """A filter's walk. Under a variant's label, it also says which filter, with what options."""

    filter: str | None = None
    options: Options | None = None


def read_fits(
    store: Store,
    symbol: str,
    label: str,
    plan: Sequence[Refit],
    name: str | None = None,
    options: Options = (),
) -> dict[pd.Timestamp, WindowFit]:
    """`options` are those of the filter `name`, and not of one that stood in for it."""
    if not plan:
        return {}
    span = Span(plan[0].date.date(), plan[-1].date.date())
    fits = store.read(tables.VOLATILITY_FITS, span, symbol=symbol, filter=label)
    values = store.read(tables.VOLATILITY_PARAMETERS, span, symbol=symbol, filter=label)
    parameters: dict[pd.Timestamp, dict[str, float]] = {day: {} for day in fits["date"]}
    for day, parameter, value in values.itertuples(index=False):
        parameters[day][parameter] = value
    return {
        fit.date: WindowFit(
            None if pd.isna(fit.fitted_filter) else fit.fitted_filter,
            parameters[fit.date],
            fit.log_likelihood,
            fit.status,
            options=options if fit.fitted_filter == name else (),
        )
        for fit in fits.itertuples()
    }


def _units(settings: Settings) -> list[Unit[FitSpec]]:
    usual = WalkForward.of(settings)
    specs = {RESIDUAL_FILTER: FitSpec(**vars(usual))}
    for variant in map(settings.forecasts.variant, settings.forecasts.models):
        walk, options = usual.varied_by(variant), variant.model.filter_options or None
        for name, label in variant.filter_labels.items():
            specs[label] = FitSpec(
                **vars(walk), filter=None if label == name else name, options=options
            )
    return [
        Unit({"symbol": symbol, "filter": label}, specs[label], returns_of(settings, [symbol]))
        for symbol in settings.symbols
        for label in (sorted(specs) if symbol in settings.forecast_symbols else [RESIDUAL_FILTER])
    ]


def _job(context: Context, task: Task[FitSpec]) -> Job:
    history = ReturnHistory.of(*read_log_returns(context.store, task.symbol, task.span.last))
    return partial(_compute, task, history)


def _compute(task: Task[FitSpec], history: ReturnHistory) -> Output:
    fits, parameters = [], []
    for unit in task.units:
        plan = [r for r in unit.spec.refits(history, task.span) if r.date.date() >= task.span.first]
        name = unit.spec.filter or unit.scope["filter"]
        for refit in filter(partial(applies, name, history), plan):
            fit = fit_window(name, history, refit, unit.spec.options or ())
            key = {**unit.scope, "date": refit.date}
            fits.append(
                key
                | {
                    "window_start": history.dates[refit.start],
                    "n": refit.stop - refit.start,
                    "log_likelihood": fit.log_likelihood,
                    "fitted_filter": fit.fitted_filter,
                    "status": fit.status,
                }
            )
            parameters += [key | {"parameter": k, "value": v} for k, v in fit.parameters.items()]
    rows = {
        tables.VOLATILITY_FITS: pd.DataFrame(fits),
        tables.VOLATILITY_PARAMETERS: pd.DataFrame(parameters),
    }
    notes = {unit.name: note for unit in task.units if (note := unit.spec.shortage(history))}
    return Output(rows, notes_by_unit=notes)


VOLATILITY_FITS = Stage(
    description="AR(1)-GARCH(1,1) and the other filters in use, refitted on a rolling window.",
    tables=(tables.VOLATILITY_FITS, tables.VOLATILITY_PARAMETERS),
    upstream=ALL_RETURNS,
    units=_units,
    jobs=per_task(_job),
    by_symbol=True,
)
