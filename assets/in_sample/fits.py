"""Fits each filter to each whole sample, and each tail law to its residuals."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from assets.engine.stage import Context, Job, Output, Stage, Task, Unit, UnitRef, unit_name
from assets.in_sample.samples import per_sample, read_history, rows_of_tests
from assets.market_data.indices import ALL_RETURNS, returns_of
from assets.settings import Settings
from assets.settings.in_sample import Sample
from riskmodels.conventions import SIDES, FitError
from riskmodels.diagnostics import goodness_of_fit
from riskmodels.diagnostics.battery import normality_and_serial_tests
from riskmodels.forecasting.base import both_sides
from riskmodels.forecasting.catalogue import TAILS
from riskmodels.forecasting.filtering import FILTERS
from riskmodels.forecasting.history import ReturnHistory
from riskmodels.frames import long_frame, stack
from riskmodels.in_sample.fits import (
    SampleFilter,
    SampleTail,
    fit_filter,
    fit_tail,
    pits_of,
    tail_curve,
)
from warehouse.declarations import Table
from warehouse.store import Store
from warehouse.tables import in_sample as tables

_Rows = dict[Table, pd.DataFrame]


@dataclass(frozen=True)
class _Spec:
    sample: Sample
    tails: tuple[str, ...]
    tail_probs: tuple[float, ...]


def fits_of(sample: Sample, filters: Mapping[str, str]) -> list[UnitRef]:
    """The units that `read_residuals` waits for."""
    return [(IN_SAMPLE_FITS.name, unit_name(sample.name, *each)) for each in filters.items()]


def read_residuals(store: Store, sample: Sample, filters: Mapping[str, str]) -> pd.DataFrame:
    """Each symbol under its own filter, by day, with NaN where it has no residual.

    The columns have two levels: log_return, mu, sigma or z, and then the symbol.
    """
    by_symbol = {
        symbol: store.read(
            tables.IN_SAMPLE_RESIDUALS, sample=sample.name, symbol=symbol, filter=name
        )
        .drop(columns="date")
        .set_index("return_date")
        for symbol, name in filters.items()
    }
    return pd.concat(by_symbol, axis=1, sort=True).swaplevel(axis=1)


def _units(settings: Settings) -> list[Unit[_Spec]]:
    chosen = settings.in_sample
    return [
        Unit(
            {"sample": sample.name, "symbol": symbol, "filter": name},
            _Spec(sample, chosen.tails, chosen.tail_probs),
            returns_of(settings, [symbol]),
        )
        for sample in chosen.samples
        for symbol in chosen.symbols_among(settings.symbols)
        for name in chosen.filters
    ]


def _job(context: Context, task: Task[_Spec]) -> Job:
    history = read_history(context.store, task.spec.sample, task.symbol)
    return partial(_compute, task.spec, task.scope["filter"], history)


def _compute(spec: _Spec, name: str, history: ReturnHistory) -> Output:
    try:
        filtered = fit_filter(FILTERS[name], history)
    except FitError as error:
        return Output(_stacked({name: _failure(error)}))
    tests = normality_and_serial_tests(filtered.days["z"].to_numpy())
    by_model = {name: _fit_rows(filtered, len(filtered.days))}
    by_model[name][tables.IN_SAMPLE_DIAGNOSTICS] = rows_of_tests(tests)
    for tail in spec.tails:
        by_model[f"{name}-{tail}"] = _tail_rows(tail, filtered, spec.tail_probs)
    residuals = filtered.days.rename_axis("return_date").reset_index()
    return Output(_stacked(by_model) | {tables.IN_SAMPLE_RESIDUALS: residuals})


def _tail_rows(tail: str, filtered: SampleFilter, tail_probs: tuple[float, ...]) -> _Rows:
    z = filtered.days["z"].to_numpy()
    try:
        fit = fit_tail(TAILS[tail], filtered)
        var, es = both_sides(fit.law, np.array(tail_probs))
    except FitError as error:
        return _failure(error, len(z))
    axes = {"side": SIDES, "tail_prob": tail_probs}
    curves = {side: tail_curve(fit.law, z, side) for side in SIDES}
    return _fit_rows(fit, len(z)) | {
        tables.IN_SAMPLE_TAIL_CURVES: stack(curves, "side"),
        tables.IN_SAMPLE_DIAGNOSTICS: rows_of_tests(goodness_of_fit(pits_of(fit.law, z))),
        tables.IN_SAMPLE_TAIL_RISK: long_frame(axes, standard_var=var, standard_es=es),
    }


def _fit_rows(fit: SampleFilter | SampleTail, n: int) -> _Rows:
    row = {"n": n, "log_likelihood": fit.log_likelihood, "status": fit.status}
    return {tables.IN_SAMPLE_FITS: pd.DataFrame([row]), tables.IN_SAMPLE_PARAMETERS: fit.estimates}


def _failure(error: FitError, n: int | None = None) -> _Rows:
    row = {"n": n, "log_likelihood": np.nan, "status": str(error)}
    return {tables.IN_SAMPLE_FITS: pd.DataFrame([row])}


def _stacked(by_model: Mapping[str, _Rows]) -> _Rows:
    return {
        table: stack({k: rows[table] for k, rows in by_model.items() if table in rows}, "model")
        for table in set().union(*by_model.values())
    }


IN_SAMPLE_FITS = Stage(
    description="In-sample: filters and tail laws fitted to whole samples, and their residuals.",
    tables=(
        tables.IN_SAMPLE_FITS,
        tables.IN_SAMPLE_PARAMETERS,
        tables.IN_SAMPLE_DIAGNOSTICS,
        tables.IN_SAMPLE_RESIDUALS,
        tables.IN_SAMPLE_TAIL_RISK,
        tables.IN_SAMPLE_TAIL_CURVES,
    ),
    upstream=ALL_RETURNS,
    units=_units,
    jobs=per_sample(_job),
)
