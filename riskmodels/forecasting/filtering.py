"""A volatility filter walked forward: its fits, their fallback, and out-of-sample residuals."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from riskmodels.conventions import FitError, FloatArray
from riskmodels.volatility import Ewma, FilterFit, Garch, VolatilityFilter
from riskmodels.walk_forward import Refit

FILTERS: Mapping[str, VolatilityFilter] = {
    "ewma": Ewma(),
    "garch": Garch(),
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

    @classmethod
    def run(cls, fit: WindowFit, returns: FloatArray, refit: Refit) -> Self | None:
        if fit.fitted_filter is None:
            return None
        seen = returns[refit.start : refit.until]
        path = FILTERS[fit.fitted_filter].run(fit.parameters, seen)
        n = refit.stop - refit.start
        in_sample = path.standardise(seen[:n])
        mu, sigma = path.mu[n:], path.sigma[n:]
        next_z = (next_returns(returns, refit) - mu) / sigma
        return cls(in_sample[np.isfinite(in_sample)], mu, sigma, next_z)


def next_returns(returns: FloatArray, refit: Refit) -> FloatArray:
    """The return that followed each close of a refit; NaN after the last row."""
    following = returns[refit.stop : refit.until + 1]
    return following if refit.until < len(returns) else np.append(following, np.nan)


def fit_window(name: str, window: FloatArray) -> WindowFit:
    """Fit a filter, or failing that EWMA on the same window. The status says which."""
    try:
        fit = _plausible_fit(FILTERS[name], window)
        return WindowFit(name, fit.parameters, fit.log_likelihood, fit.status)
    except FitError as error:
        reason = f"{name} failed ({error})"
    try:
        fit = _plausible_fit(FILTERS[_FALLBACK], window)
    except FitError:
        return WindowFit(None, {}, np.nan, reason)
    return WindowFit(_FALLBACK, fit.parameters, fit.log_likelihood, f"{reason}; used {_FALLBACK}")


def out_of_sample_residuals(
    returns: pd.Series, schedule: Sequence[Refit], fits: Sequence[WindowFit]
) -> pd.DataFrame:
    """Columns date, mu, sigma and z: each return against the forecast of the day before."""
    values = returns.to_numpy()
    columns = np.full((3, len(values) + 1), np.nan)
    for refit, fit in zip(schedule, fits, strict=True):
        if filtered := Filtered.run(fit, values, refit):
            columns[:, refit.stop : refit.until + 1] = filtered.mu, filtered.sigma, filtered.next_z
    mu, sigma, z = columns[:, :-1]
    rows = pd.DataFrame({"date": returns.index, "mu": mu, "sigma": sigma, "z": z})
    return rows[np.isfinite(z) & np.isfinite(sigma)]


def _plausible_fit(volatility_filter: VolatilityFilter, window: FloatArray) -> FilterFit:
    fit = volatility_filter.fit(window)
    sigma = volatility_filter.run(fit.parameters, window).sigma[-1]
    # Wide on purpose: a true crash may lift volatility to the size of the crash itself.
    if not window.std() / 100 < sigma < 3 * np.abs(window).max():
        raise FitError("implausible variance")
    return fit
