"""Whether a filter and a law fit a whole sample, allowing for their having been fitted to it.

Each draw takes shocks from the fitted law and refits both steps. The filter's refit is one step of
Fisher scoring along the sample's own volatility path, which is the fixed design of Cavaliere,
Pedersen and Rahbek (2018). So no filter has to be simulated.
"""

from functools import partial

import numpy as np

from riskmodels.conventions import FitError, FloatArray
from riskmodels.diagnostics import Diagnostic
from riskmodels.distributions import Law, Normal
from riskmodels.forecasting.history import ReturnHistory
from riskmodels.in_sample import _sandwich
from riskmodels.volatility import VolatilityFilter


def cramer_von_mises(
    model: VolatilityFilter, kind: type[Law], history: ReturnHistory, draws: int, seed: int
) -> Diagnostic:
    """With a p-value by parametric bootstrap. Raises `FitError` where there is no fit."""
    # One step does not reach the peak of a likelihood that has a nu of its own.
    if not (names := model.estimated) or "nu" in names:
        raise FitError("the test needs a filter fitted by normal quasi-likelihood, such as garch")
    fitted, run = model.fit(history.returns).parameters, partial(model.run, returns=history.returns)
    z, slopes = run(fitted).standardise(history.returns), _sandwich.path_slopes(run, fitted, names)
    z, slopes = z[~np.isnan(z)], slopes[~np.isnan(z)]
    law, rng, null = kind.fit(z), np.random.default_rng(seed), []
    for _ in range(draws):
        shocks = law.quantile(rng.uniform(2.0**-53, 1, len(z)))
        step = _sandwich.filter_influence(shocks, slopes, Normal()).by_day.sum(axis=0)
        if not np.isfinite(step).all():
            raise FitError("the filter's likelihood is flat, so it cannot be refitted")
        shift, log_scale = (slopes @ step).T
        refiltered = (shocks - shift) * np.exp(-log_scale)
        null.append(_statistic(kind.fit(refiltered), refiltered))
    statistic = _statistic(law, z)
    return Diagnostic(statistic, (1 + sum(drawn >= statistic for drawn in null)) / (1 + draws))


def _statistic(law: Law, z: FloatArray) -> float:
    n = len(z)
    return float(1 / (12 * n) + np.sum((law.cdf(np.sort(z)) - (np.arange(n) + 0.5) / n) ** 2))
