"""A market's own habits: when it moves more, or less, than the blend expects.

They are one ridge regression on the window, of the size of the next move, with a log link.
"""

import math

import numpy as np

from riskmodels._reductions import mean_of, variance_of
from riskmodels.conventions import FloatArray
from riskmodels.headline.blend import Blend
from riskmodels.headline.calendar import calendar_rows
from riskmodels.headline.moves import shocks
from riskmodels.volatility.horizons import trend

# Each prior weighs as much as this many days without the pattern.
_CALENDAR_PRIOR_DAYS = {
    "weekday": 1500,
    "seasons": 3500,
    "month": 3000,
    "jobs_report": 2000,
    "quarter_end": 1500,
    "month_end": 4000,
    "gas_expiry": 4000,
    "crude_expiry": 4000,
}
_STATE_PRIOR_DAYS = {"fast": 500, "medium": 800, "level": 1500, "leverage": 250, "run": 1500}
_OWN_PRIOR_SHARE = 0.25
_RUN_DECAY = 0.86
# Between the absolute move, which is steadier, and its square, which says more of the tail.
_POWER = 1.5
# From a standing start, a step in so high a power would overshoot a strong pattern.
_FIRST_POWER = 0.5
_LARGEST_SIZE, _LARGEST_FACTOR = 9.0, 4.0


def volatility_factors(following: FloatArray, dates: np.ndarray, blend: Blend) -> FloatArray:
    """What to multiply volatility by at each close.

    `following` has the standardised return after each of the first closes, and is what is fitted.
    """
    if not following.any():
        return np.ones(len(dates))
    calendar = calendar_rows(dates, tuple(_CALENDAR_PRIOR_DAYS))
    state = _state(blend)
    rows = np.concatenate([*calendar.values(), list(state.values())])
    rows -= rows[:, : len(following)].sum(axis=1, keepdims=True) / len(following)
    past, sizes = rows[:, : len(following)], np.abs(following)

    information, surprises = past @ past.T, _surprises(sizes, _POWER)
    # Without a pattern, each of these averages one.
    evidence = (past @ surprises) ** 2 / (1 + information.diagonal() * variance_of(surprises))
    priors = _calendar_priors(calendar, evidence, len(sizes))
    penalty = np.array(priors + [_STATE_PRIOR_DAYS[name] for name in state])
    ridge = information + np.diag(penalty)
    # Two steps of Fisher scoring.
    slopes = np.linalg.solve(ridge, past @ _surprises(sizes, _FIRST_POWER))
    remaining = _surprises(sizes * np.exp(-slopes @ past), _POWER)
    slopes += np.linalg.solve(ridge, past @ remaining - penalty * slopes)
    limit = math.log(_LARGEST_FACTOR)
    return np.exp((slopes @ rows).clip(-limit, limit))


def _state(blend: Blend) -> dict[str, FloatArray]:
    """Regressors from recent moves, scaled to have a spread near one."""
    run = trend(shocks(blend.z), _RUN_DECAY)[1:]
    return {
        "fast": 3 * blend.fast / blend.volatility,
        "medium": 6 * blend.medium / blend.volatility,
        "level": 3 * np.log(blend.volatility / blend.level),
        "leverage": run,
        "run": 1.6 * np.abs(run),
    }


def _surprises(sizes: FloatArray, power: float) -> FloatArray:
    """To first order, how far the log of volatility fell short on each day."""
    capped = np.minimum(sizes, _LARGEST_SIZE * mean_of(sizes))
    powers = capped**power
    return (powers / mean_of(powers) - 1) / power


def _calendar_priors(
    calendar: dict[str, FloatArray], evidence: FloatArray, days: int
) -> list[float]:
    """Empirical Bayes: a prior gives way where the window shows its pattern beyond doubt.

    Most markets have little calendar, but a spread can be several times wilder at each expiry.
    """
    priors: list[float] = []
    for name, rows in calendar.items():
        own = max(float(mean_of(evidence[len(priors) : len(priors) + len(rows)])) - 1, 0)
        pooled = days / _CALENDAR_PRIOR_DAYS[name]
        priors += [days / (pooled + _OWN_PRIOR_SHARE * (own - pooled))] * len(rows)
    return priors
