"""A volatility filter fitted once to a whole sample, and tail laws fitted to its residuals."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import ndtr

from riskmodels.conventions import OK, FitError, FloatArray, Side, loss_sign
from riskmodels.distributions import Kernel, Law, Normal, StudentT
from riskmodels.forecasting.history import ReturnHistory
from riskmodels.in_sample import _sandwich
from riskmodels.statuses import ERRORS_AT_BOUND, join_statuses
from riskmodels.volatility import VolatilityFilter

_CURVE_SHARE, _CURVE_POINTS = 0.1, 40
_KNOTS_PER_BANDWIDTH = 6


@dataclass(frozen=True)
class SampleFilter:
    days: pd.DataFrame
    """log_return, mu, sigma and z by date, without the first days, which serve only as lags."""
    estimates: pd.DataFrame
    """Columns parameter, value, standard_error and p_value."""
    log_likelihood: float
    status: str
    path_errors: FloatArray | None
    """How the error of the estimates reaches the residuals; None where it is not known."""


@dataclass(frozen=True)
class SampleTail:
    law: Law
    estimates: pd.DataFrame
    log_likelihood: float
    """Of the returns, under the filter and this law; NaN unless the law maximises it."""
    status: str


def fit_filter(model: VolatilityFilter, history: ReturnHistory) -> SampleFilter:
    """Raises `FitError` where there is no fit, since no other filter can answer for this one."""
    fit = model.fit(history.returns, history.ranges)
    run = partial(model.run, returns=history.returns, ranges=history.ranges)
    path = run(fit.parameters)
    columns = {"log_return": history.returns, "mu": path.mu[:-1], "sigma": path.sigma[:-1]}
    known = ~np.isnan(columns["sigma"])
    days = pd.DataFrame(columns | {"z": path.standardise(history.returns)}, history.dates)[known]
    if not np.isfinite(days.to_numpy()).all():
        raise FitError("no positive, finite volatility")

    if not (names := model.estimated):
        # Parameters that are given have no error, but those that another method fits do.
        path_errors = None if model.needs_ranges else np.zeros((len(days), 2))
        estimates = _estimates(fit.parameters)
        return SampleFilter(days, estimates, fit.log_likelihood, fit.status, path_errors)
    slopes = _sandwich.path_slopes(run, fit.parameters, names)[known]
    quasi_law = StudentT(fit.parameters["nu"]) if "nu" in names else Normal()
    influence = _sandwich.filter_influence(days["z"].to_numpy(), slopes, quasi_law)
    return SampleFilter(
        days,
        _estimates(fit.parameters, names, influence.standard_errors),
        fit.log_likelihood,
        join_statuses(fit.status, _remark(influence)),
        influence.by_day @ slopes.sum(axis=0).T,
    )


def fit_tail(kind: type[Law], filtered: SampleFilter) -> SampleTail:
    z = filtered.days["z"].to_numpy()
    law = kind.fit(z)
    if (density := _sandwich.as_density(law)) is None:
        return SampleTail(law, _estimates(law.parameters), np.nan, law.status)
    log_likelihood = float(np.sum(density.log_density(z) - np.log(filtered.days["sigma"])))
    if not law.parameters or filtered.path_errors is None:
        return SampleTail(law, _estimates(law.parameters), log_likelihood, law.status)
    influence = _sandwich.law_influence(density, z, filtered.path_errors)
    estimates = _estimates(law.parameters, list(law.parameters), influence.standard_errors)
    return SampleTail(law, estimates, log_likelihood, join_statuses(law.status, _remark(influence)))


def pits_of(law: Law, z: FloatArray) -> FloatArray:
    """The cdf at each residual. A kernel's costs n squared, so a spline gives it to 1e-7."""
    knots = int(_KNOTS_PER_BANDWIDTH * np.ptp(z) / law.bandwidth) if isinstance(law, Kernel) else 0
    if not 1 < knots < len(z):
        return law.cdf(z)
    from scipy.interpolate import CubicSpline

    grid = np.linspace(z.min(), z.max(), knots)
    return CubicSpline(grid, law.cdf(grid))(z).clip(0, 1)


def tail_curve(law: Law, z: FloatArray, side: Side) -> pd.DataFrame:
    """Columns rank, standard_loss, observed and fitted, at ranks that thin out from the worst."""
    most = max(_CURVE_SHARE * len(z), 1)
    ranks = np.unique(np.geomspace(1, most, _CURVE_POINTS).round().astype(int))
    losses = np.sort(loss_sign(side) * z)[-ranks]
    fitted = (law if side == "long" else law.mirrored()).cdf(-losses)
    columns = {"rank": ranks, "standard_loss": losses, "observed": ranks / len(z), "fitted": fitted}
    return pd.DataFrame(columns)


def _estimates(
    parameters: Mapping[str, float], names: Sequence[str] = (), errors: FloatArray | None = None
) -> pd.DataFrame:
    value = pd.Series(parameters, dtype=float)
    error = pd.Series(errors, names, dtype=float).reindex(value.index)
    columns = {"value": value, "standard_error": error, "p_value": 2 * ndtr(-value.abs() / error)}
    return pd.DataFrame(columns).rename_axis("parameter").reset_index()


def _remark(influence: _sandwich.Influence) -> str:
    return ERRORS_AT_BOUND if influence.is_at_bound else OK
