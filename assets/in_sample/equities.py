"""Fits DCC to each series and equities over each sample, and averages it by regime."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from assets.engine.stage import Context, Job, Output, Stage, Task, Unit
from assets.in_sample.fits import IN_SAMPLE_FITS, fits_of, read_residuals
from assets.in_sample.regimes import IN_SAMPLE_REGIMES
from assets.in_sample.samples import per_sample
from assets.settings import Settings
from assets.settings.in_sample import Sample
from riskmodels.conventions import BoolArray, FitError
from riskmodels.dcc import NormalDcc
from riskmodels.dependence.hedging import hedge_measures
from riskmodels.statuses import NO_DYNAMICS, join_statuses
from riskmodels.walk_forward import in_periods
from warehouse.tables import in_sample as tables


@dataclass(frozen=True)
class _Spec:
    sample: Sample
    filters: dict[str, str]
    """By symbol: the series, and then the equity market."""


def _units(settings: Settings) -> list[Unit[_Spec]]:
    chosen, units = settings.in_sample, []
    if chosen.equity is None or not chosen.filters:
        return []
    others = [name for name in chosen.symbols_among(settings.symbols) if name != chosen.equity]
    for sample in chosen.samples:
        for symbol in others:
            filters = dict.fromkeys([symbol, chosen.equity], chosen.filters[0])
            inputs = [*fits_of(sample, filters), (IN_SAMPLE_REGIMES.name, sample.name)]
            scope = {"sample": sample.name, "symbol": symbol, "equity": chosen.equity}
            units.append(Unit(scope, _Spec(sample, filters), inputs))
    return units


def _job(context: Context, task: Task[_Spec]) -> Job:
    shared = read_residuals(context.store, task.spec.sample, task.spec.filters).dropna()
    regimes = context.store.read(tables.IN_SAMPLE_REGIMES, sample=task.spec.sample.name)
    return partial(_compute, shared, regimes)


def _compute(shared: pd.DataFrame, regimes: pd.DataFrame) -> Output:
    try:
        fit = NormalDcc.fit(shared["z"])
    except FitError as error:
        failure = dict.fromkeys(["a", "b", "log_likelihood", "constant_log_likelihood"], np.nan)
        row = failure | {"n": len(shared), "status": str(error)}
        return Output({tables.IN_SAMPLE_EQUITY_DCC: pd.DataFrame([row])})
    days = shared["log_return"].set_axis(["market_return", "equity_return"], axis=1)
    days["correlation"] = fit.correlations(shared["z"])[:-1, 0, 1]
    row = {
        **fit.parameters,
        "log_likelihood": fit.log_likelihood,
        "constant_log_likelihood": fit.constant_log_likelihood,
        "n": len(days),
        "status": fit.status if fit.dynamics.a else join_statuses(fit.status, NO_DYNAMICS),
    }
    rows = {
        tables.IN_SAMPLE_EQUITY_DCC: pd.DataFrame([row]),
        tables.IN_SAMPLE_EQUITY_CORRELATIONS: days["correlation"].reset_index(),
        tables.IN_SAMPLE_HEDGES: hedge_measures(days, _periods(days.index, regimes)),
    }
    return Output(rows)


def _periods(days: pd.DatetimeIndex, regimes: pd.DataFrame) -> dict[str, BoolArray]:
    periods = {"all": np.ones(len(days), bool)}
    for regime, own in regimes.groupby("regime"):
        spans = list(zip(own["first_day"], own["last_day"], strict=True))
        periods[str(regime)] = in_periods(days, spans)
        for first, last in spans if regime == "stress" else ():
            periods[f"{first.date()} to {last.date()}"] = in_periods(days, [(first, last)])
    return periods


IN_SAMPLE_EQUITY_DCC = Stage(
    description="In-sample: DCC correlation with equities, and its means by regime.",
    tables=(
        tables.IN_SAMPLE_EQUITY_DCC,
        tables.IN_SAMPLE_EQUITY_CORRELATIONS,
        tables.IN_SAMPLE_HEDGES,
    ),
    upstream=(IN_SAMPLE_FITS, IN_SAMPLE_REGIMES),
    units=_units,
    jobs=per_sample(_job),
)
