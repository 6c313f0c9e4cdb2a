"""Whether a filter and a law fit a whole sample, allowing for their having been fitted to it.

Each draw takes shocks from the fitted law and refits both steps. The filter's refit is one step of
Fisher scoring along the sample's own volatility path, which is the fixed design of Cavaliere,
Pedersen and Rahbek (2018). So it serves every filter, and simulates none.
"""

import math

import numpy as np

from riskmodels.conventions import FitError, FloatArray
from riskmodels.diagnostics import Diagnostic
from riskmodels.distributions import Law
from riskmodels.forecasting.history import ReturnHistory
from riskmodels.in_sample._sandwich import path_slopes
from riskmodels.volatility import VolatilityFilter


def cramer_von_mises(
    model: VolatilityFilter, kind: type[Law], history: ReturnHistory, draws: int, seed: int
) -> Diagnostic:
    """With a p-value by parametric bootstrap. Raises `FitError` where there is no fit."""
    z, slopes = _residuals_and_slopes(model, history)
    law, rng = kind.fit(z), np.random.default_rng(seed)
    # The normal quasi-likelihood holds twice the information on ln sigma as on the mean.
    weights = np.array([1, math.sqrt(2)])
    step = np.linalg.pinv((slopes * weights[:, None]).reshape(2 * len(z), -1))
    null = []
    for _ in range(draws):
        shocks = law.quantile(rng.uniform(2.0**-53, 1, len(z)))
        scores = np.column_stack([shocks, shocks**2 - 1]) / weights
        shift, log_scale = (slopes @ (step @ scores.ravel())).T
        refiltered = (shocks - shift) * np.exp(-log_scale)
        null.append(_statistic(kind.fit(refiltered), refiltered))
    statistic = _statistic(law, z)
    return Diagnostic(statistic, (1 + sum(drawn >= statistic for drawn in null)) / (1 + draws))


def _residuals_and_slopes(
    model: VolatilityFilter, history: ReturnHistory
) -> tuple[FloatArray, FloatArray]:
    if not model.estimated:
        raise FitError("the filter does not maximise the likelihood of the returns")
    fitted = model.fit(history.returns).parameters
    z = model.run(fitted, history.returns).standardise(history.returns)
    slopes = path_slopes(lambda moved: model.run(moved, history.returns), fitted, model.estimated)
    known = ~np.isnan(z)
    if not (np.isfinite(z[known]).all() and np.isfinite(slopes[known]).all()):
        raise FitError("no positive, finite volatility")
    # Omega and beta differ by many orders of magnitude, which would blunt the pseudo-inverse.
    sizes = np.abs(slopes[known]).max(axis=(0, 1))
    return z[known], slopes[known] / np.where(sizes > 0, sizes, 1)


def _statistic(law: Law, z: FloatArray) -> float:
    n = len(z)
    return float(1 / (12 * n) + np.sum((law.cdf(np.sort(z)) - (np.arange(n) + 0.5) / n) ** 2))
