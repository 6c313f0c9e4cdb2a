"""A volatility filter walked forward: its fits, their fallback, and out-of-sample residuals."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from riskmodels import volatility
from riskmodels._reductions import variance_of
from riskmodels.conventions import FitError, FloatArray
from riskmodels.forecasting.history import ReturnHistory
from riskmodels.statuses import failed
from riskmodels.volatility import FilterPath, VolatilityFilter
from riskmodels.walk_forward import Refit

FILTERS: Mapping[str, VolatilityFilter] = {
    "none": volatility.Constant(),
    "ewma": volatility.Ewma(),
    "garch": volatility.Garch(),
    "tqml": volatility.StudentGarch(),
    "gjr": volatility.Gjr(),
    "egarch": volatility.Egarch(),
    "aparch": volatility.Aparch(),
    "rgarch": volatility.RealisedGarch(),
    "har": volatility.LeverageHar(),
}

Options = tuple[tuple[str, Any], ...]
"""Keyword arguments, in a form that can be hashed."""

_FALLBACK = "ewma"


@dataclass(frozen=True)
class WindowFit:
    """What is kept of a refit. `fitted_filter` is None when even the fallback failed."""

    fitted_filter: str | None
    parameters: Mapping[str, float]
    log_likelihood: float
    status: str
    path: FilterPath | None = None
    """Only on a fit just made, whose path was needed to judge it."""
    options: Options = ()
    """Those of the fitted filter."""


@dataclass(frozen=True)
class Filtered:
    """One fit run over its window and on through the closes at which it is in force."""

    in_sample: FloatArray
    mu: FloatArray
    sigma: FloatArray
    next_z: FloatArray
    """The next day's standardised return for each close; NaN while it is not known."""
    status: str

    @classmethod
    def run(cls, fit: WindowFit, history: ReturnHistory, refit: Refit) -> Self:
        if fit.fitted_filter is None:
            raise FitError(fit.status)
        path = fit.path or _run(
            filter_of(fit.fitted_filter, fit.options), fit.parameters, history, refit
        )
        in_sample = path.standardise(history.returns[refit.window])
        mu, sigma = path.mu[len(in_sample) :], path.sigma[len(in_sample) :]
        next_z = (history.following(refit) - mu) / sigma
        return cls(in_sample[np.isfinite(in_sample)], mu, sigma, next_z, fit.status)


def filter_of(name: str, options: Options) -> VolatilityFilter:
    return type(FILTERS[name])(**dict(options)) if options else FILTERS[name]


def applies(name: str, history: ReturnHistory, refit: Refit) -> bool:
    """A range-based filter is left out, not failed, while most of the window has no ranges."""
    return not FILTERS[name].needs_ranges or np.isnan(history.ranges[refit.window]).mean() < 0.5


def fit_window(name: str, history: ReturnHistory, refit: Refit, options: Options = ()) -> WindowFit:
    """Fit a filter, or failing that EWMA on the same window. The status says which."""
    try:
        return _plausible_fit(name, history, refit, options)
    except FitError as error:
        reason = str(error)
    try:
        stand_in = _plausible_fit(_FALLBACK, history, refit)
    except FitError:
        return WindowFit(None, {}, np.nan, failed(name, reason))
    return replace(stand_in, status=failed(name, reason, _FALLBACK))


def out_of_sample_residuals(
    history: ReturnHistory, plan: Sequence[Refit], fits: Mapping[pd.Timestamp, WindowFit]
) -> pd.DataFrame:
    """Columns date, mu, sigma and z: each return against the forecast of the day before."""
    columns = np.full((3, len(history) + 1), np.nan)
    for refit in plan:
        if (fit := fits.get(refit.date)) and fit.fitted_filter:
            path = Filtered.run(fit, history, refit)
            columns[:, refit.stop : refit.until + 1] = path.mu, path.sigma, path.next_z
    mu, sigma, z = columns[:, :-1]
    rows = pd.DataFrame({"date": history.dates, "mu": mu, "sigma": sigma, "z": z})
    return rows[np.isfinite(z) & np.isfinite(sigma)]


def _plausible_fit(
    name: str, history: ReturnHistory, refit: Refit, options: Options = ()
) -> WindowFit:
    model, returns = filter_of(name, options), history.returns[refit.window]
    fit = model.fit(returns, history.ranges[refit.window])
    path = _run(model, fit.parameters, history, refit)
    # Wide on purpose: a true crash may lift volatility to the size of the crash itself.
    if not variance_of(returns) ** 0.5 / 100 < path.sigma[len(returns)] < 3 * np.abs(returns).max():
        raise FitError("implausible variance")
    return WindowFit(name, fit.parameters, fit.log_likelihood, fit.status, path, options)


def _run(
    model: VolatilityFilter, parameters: Mapping[str, float], history: ReturnHistory, refit: Refit
) -> FilterPath:
    seen = slice(refit.start, refit.until)
    return model.run(parameters, history.returns[seen], history.ranges[seen])
