"""Runs the stored fits forward to standardise each day's return out of sample."""

from collections.abc import Mapping, Sequence
from functools import partial

from assets.engine.stage import Context, Job, Output, Stage, Task, Unit, per_task
from assets.market_data.reading import read_log_returns
from assets.residuals.volatility_fits import VOLATILITY_FITS, FitSpec, read_fits
from assets.settings import Settings
from riskmodels.forecasting.filtering import out_of_sample_residuals
from riskmodels.forecasting.history import ReturnHistory
from riskmodels.forecasting.rolling import StoredFits
from riskmodels.frames import stack
from riskmodels.walk_forward import Refit
from warehouse.tables import residuals as tables


def _units(settings: Settings) -> list[Unit[FitSpec]]:
    return VOLATILITY_FITS.following_units(settings)


def _job(context: Context, task: Task[FitSpec]) -> Job:
    history = ReturnHistory.of(*read_log_returns(context.store, task.symbol, task.span.last))
    plans, fits = {}, {}
    for unit in task.units:
        label, spec = unit.scope["filter"], unit.spec
        plans[label] = spec.refits(history, task.span)
        fits[label] = read_fits(
            context.store, task.symbol, label, plans[label], spec.filter, spec.options or ()
        )
    return partial(_compute, task, history, plans, fits)


def _compute(
    task: Task[FitSpec],
    history: ReturnHistory,
    plans: Mapping[str, Sequence[Refit]],
    fits: StoredFits,
) -> Output:
    by_filter = {
        label: out_of_sample_residuals(history, plans[label], by_date)
        for label, by_date in fits.items()
    }
    rows = task.span.not_before(task.spec.start).clip(stack(by_filter, "filter"))
    return Output({tables.RESIDUALS: rows})


RESIDUALS = Stage(
    description="Each return standardised by the mean and volatility forecast the day before.",
    tables=(tables.RESIDUALS,),
    upstream=(VOLATILITY_FITS,),
    units=_units,
    jobs=per_task(_job),
    by_symbol=True,
)
