"""The design of release 0.1, offered as "headline-1". Its numbers must never change.

Its constants were pooled over commodities from 1990 to 2012.
"""

import numpy as np

from riskmodels.conventions import OK, FitError, FloatArray
from riskmodels.distributions import SkewedT
from riskmodels.headline.calendar import calendar_rows
from riskmodels.headline.moves import shocks
from riskmodels.statuses import failed
from riskmodels.volatility.horizons import Horizons, trend

POOLED_CARRY_OVER, CARRY_OVER_PRIOR_DAYS = 0.14, 1000

_PRIOR_DAYS = {"weekday": 1100, "year": 1900, "month": 2300, "leverage": 550, "reaction": 1900}
_LEVERAGE_DECAY, _REACTION_SCALE = 0.9, 3.0
_LARGEST_SIZE, _LARGEST_FACTOR = 4.5, 2.0

_POOLED_TAIL, _TAIL_PRIOR_DAYS = SkewedT(nu=7.0, lam=0.0), 650
_ALLOWANCE, _LEAST_SPREAD = 1.01, 0.5


def volatility(
    returns: FloatArray, ranges: FloatArray, dates: np.ndarray, window: int
) -> tuple[FloatArray, FloatArray]:
    """Each return over the blend on its eve, and the volatility of the return after it."""
    horizons = Horizons.of(returns, ranges, window)
    z = returns / horizons.blend[:-1]
    regressors = {
        **calendar_rows(dates, ("weekday", "year", "month")),
        "leverage": trend(shocks(z), _LEVERAGE_DECAY)[None, 1:],
        "reaction": _REACTION_SCALE * (horizons.latest / horizons.blend)[None, 1:],
    }
    return z, horizons.blend[1:] * _factors(z, regressors, window)


def shrunk_tail(residuals: FloatArray) -> tuple[SkewedT, float, str]:
    """A law, what to scale its draws by, and a status. The pooled shape stands if a fit fails."""
    spread = max(float(residuals.std()), _LEAST_SPREAD)
    scale = _ALLOWANCE * spread
    try:
        own = SkewedT.fit((residuals - residuals.mean()) / spread)
    except FitError as error:
        return _POOLED_TAIL, scale, failed("tail", error, "the pooled shape")
    weight = len(residuals) / (len(residuals) + _TAIL_PRIOR_DAYS)
    nu = 1 / (weight / own.nu + (1 - weight) / _POOLED_TAIL.nu)
    return SkewedT(nu, weight * own.lam), scale, OK


def _factors(z: FloatArray, regressors: dict[str, FloatArray], window: int) -> FloatArray:
    """A ridge regression of the size of the next move on each pattern by itself."""
    sizes = np.minimum(np.abs(z[1:window]), _LARGEST_SIZE)
    surprises = sizes / sizes.mean() - 1 if sizes.any() else sizes
    log_factors = np.zeros(len(z))
    for name, rows in regressors.items():
        centred = rows - rows[:, : window - 1].mean(axis=1, keepdims=True)
        past = centred[:, : window - 1]
        ridge = past @ past.T + _PRIOR_DAYS[name] * np.eye(len(rows))
        log_factors += np.linalg.solve(ridge, past @ surprises) @ centred
    return np.exp(log_factors).clip(1 / _LARGEST_FACTOR, _LARGEST_FACTOR)
