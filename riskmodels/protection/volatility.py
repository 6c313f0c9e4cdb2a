"""The volatilities by which the risky asset is scaled before it is insured.

They are RiskMetrics averages of the returns themselves. One read off an ES forecast would overstate
the volatility of a fat-tailed asset, and so miss a target.
"""

import math

import numpy as np
import pandas as pd

from riskmodels.conventions import FloatArray

DAYS_IN_YEAR = 252
_DECAY = 0.94
_FEWEST_RETURNS = 20
_LONGEST_CLOSURE = 10


def volatilities(returns: pd.Series, target: float | pd.Series) -> pd.DataFrame:
    """Annual, and as known at each close: the asset's, and the one that is wanted.

    `target` is a volatility, or the simple returns of a reference whose volatility is matched.
    """
    columns = pd.DataFrame({"volatility": _annual(returns)})
    if isinstance(target, pd.Series):
        reference = _on_days(target, returns.index)
        return columns.assign(wanted_volatility=_annual(reference), reference=reference)
    if not 0 < target < math.inf:
        raise ValueError(f"volatility_target is annual, such as 0.12 for 12%; got {target}")
    return columns.assign(wanted_volatility=target)


def scale(volatility: FloatArray, wanted: FloatArray) -> FloatArray:
    """The share of the asset to hold. There is no leverage."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.minimum(wanted / volatility, 1)


def along_paths(start: FloatArray, returns: FloatArray) -> FloatArray:
    """The same average at each close of spliced paths, whose `returns` follow those closes."""
    variance = np.empty(returns.shape)
    variance[:, 0] = start**2
    for day in range(1, returns.shape[1]):
        before, news = variance[:, day - 1], DAYS_IN_YEAR * returns[:, day - 1] ** 2
        variance[:, day] = np.where(np.isnan(news), before, _DECAY * before + (1 - _DECAY) * news)
    return np.sqrt(variance)


def _annual(returns: pd.Series) -> pd.Series:
    average = (returns**2).ewm(alpha=1 - _DECAY, min_periods=_FEWEST_RETURNS, ignore_na=True).mean()
    return np.sqrt(DAYS_IN_YEAR * average.where(returns.ffill(limit=_LONGEST_CLOSURE).notna()))


def _on_days(returns: pd.Series, days: pd.Index) -> pd.Series:
    """Compounded from one of these days to the next; NaN where there was no close between."""
    known = returns.dropna()
    growth = (1 + known).groupby(days.searchsorted(known.index)).prod()
    # The first day has no day before it.
    return (growth.reindex(range(1, len(days))) - 1).set_axis(days[1:]).reindex(days)
