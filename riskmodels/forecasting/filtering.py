"""A volatility filter walked forward: its fits, their fallback, and out-of-sample residuals."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from riskmodels import volatility
from riskmodels.conventions import FitError, FloatArray
from riskmodels.forecasting.history import History
from riskmodels.volatility import FilterFit, VolatilityFilter
from riskmodels.walk_forward import Refit

FILTERS: Mapping[str, VolatilityFilter] = {
    "none": volatility.Constant(),
    "ewma": volatility.Ewma(),
    "garch": volatility.Garch(),
    "gjr": volatility.Gjr(),
    "egarch": volatility.Egarch(),
    "aparch": volatility.Aparch(),
    "rgarch": volatility.RealisedGarch(),
    "har": volatility.LeverageHar(),
}

_FALLBACK = "ewma"


@dataclass(frozen=True)
class WindowFit:
    """What is kept of a refit. `fitted_filter` is None when even the fallback failed."""

    fitted_filter: str | None
    parameters: Mapping[str, float]
    log_likelihood: float
    status: str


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
    def run(cls, fit: WindowFit, history: History, refit: Refit) -> Self:
        if fit.fitted_filter is None:
            raise FitError(fit.status)
        seen = slice(refit.start, refit.until)
        path = FILTERS[fit.fitted_filter].run(
            fit.parameters, history.returns[seen], history.ranges[seen]
        )
        in_sample = path.standardise(history.returns[refit.window])
        mu, sigma = path.mu[len(in_sample) :], path.sigma[len(in_sample) :]
        next_z = (history.following(refit) - mu) / sigma
        return cls(in_sample[np.isfinite(in_sample)], mu, sigma, next_z, fit.status)


def applies(name: str, history: History, refit: Refit) -> bool:
    """A range-based filter is left out, not failed, while most of the window has no ranges."""
    return not FILTERS[name].needs_ranges or np.isnan(history.ranges[refit.window]).mean() < 0.5


def fit_window(name: str, history: History, refit: Refit) -> WindowFit:
    """Fit a filter, or failing that EWMA on the same window. The status says which."""
    window = history.returns[refit.window], history.ranges[refit.window]
    try:
        fit = _plausible_fit(FILTERS[name], *window)
        return WindowFit(name, fit.parameters, fit.log_likelihood, fit.status)
    except FitError as error:
        reason = f"{name} failed ({error})"
    try:
        fit = _plausible_fit(FILTERS[_FALLBACK], *window)
    except FitError:
        return WindowFit(None, {}, np.nan, reason)
    return WindowFit(_FALLBACK, fit.parameters, fit.log_likelihood, f"{reason}; used {_FALLBACK}")


def out_of_sample_residuals(
    history: History, plan: Sequence[Refit], fits: Mapping[pd.Timestamp, WindowFit]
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


def _plausible_fit(model: VolatilityFilter, returns: FloatArray, ranges: FloatArray) -> FilterFit:
    fit = model.fit(returns, ranges)
    sigma = model.run(fit.parameters, returns, ranges).sigma[-1]
    # Wide on purpose: a true crash may lift volatility to the size of the crash itself.
    if not returns.std() / 100 < sigma < 3 * np.abs(returns).max():
        raise FitError("implausible variance")
    return fit
