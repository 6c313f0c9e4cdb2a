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

_FIT_COLUMNS = ("window_start", "n", "log_likelihood", "fitted_filter", "status")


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
    parameters: dict[int, dict[str, float]] = {row: {} for row in range(len(fits))}
    rows = pd.Index(fits["date"]).get_indexer(pd.Index(values["date"]))
    for row, parameter, value in zip(
        rows.tolist(), *_lists(values, "parameter", "value"), strict=True
    ):
        parameters[row][parameter] = value
    columns = _lists(fits, "date", "fitted_filter", "log_likelihood", "status")
    return {
        day: WindowFit(
            fitted if isinstance(fitted, str) else None,
            own,
            log_likelihood,
            status,
            options=options if fitted == name else (),
        )
        for own, day, fitted, log_likelihood, status in zip(
            parameters.values(), *columns, strict=True
        )
    }


def _lists(rows: pd.DataFrame, *columns: str) -> list[list]:
    return [rows[column].tolist() for column in columns]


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
        label, options = unit.scope["filter"], unit.spec.options or ()
        plan = [r for r in unit.spec.refits(history, task.span) if r.date.date() >= task.span.first]
        name = unit.spec.filter or label
        for refit in filter(partial(applies, name, history), plan):
            fit = fit_window(name, history, refit, options)
            key = (task.symbol, label, refit.stop - 1)
            window = (refit.start, refit.stop - refit.start)
            fits.append((*key, *window, fit.log_likelihood, fit.fitted_filter, fit.status))
            parameters += [(*key, *item) for item in fit.parameters.items()]
    rows = {
        tables.VOLATILITY_FITS: _dated(fits, _FIT_COLUMNS, history),
        tables.VOLATILITY_PARAMETERS: _dated(parameters, ("parameter", "value"), history),
    }
    notes = {unit.name: note for unit in task.units if (note := unit.spec.shortage(history))}
    return Output(rows, notes_by_unit=notes)


def _dated(rows: list[tuple], columns: Sequence[str], history: ReturnHistory) -> pd.DataFrame:
    """Dates come as row numbers, since a timestamp for each row would cost much of a fit."""
    if not rows:
        return pd.DataFrame()
    frame = pd.DataFrame(rows, columns=["symbol", "filter", "date", *columns])
    dated = frame.columns.intersection(["date", "window_start"])
    return frame.assign(**{name: history.dates[frame[name]] for name in dated})


VOLATILITY_FITS = Stage(
    description="AR(1)-GARCH(1,1) and the other filters in use, refitted on a rolling window.",
    tables=(tables.VOLATILITY_FITS, tables.VOLATILITY_PARAMETERS),
    upstream=ALL_RETURNS,
    units=_units,
    jobs=per_task(_job),
    by_symbol=True,
)
