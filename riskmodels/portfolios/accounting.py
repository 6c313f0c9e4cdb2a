"""What weights earn. Those set at a close first earn the next day's return, then drift."""

import pandas as pd

from riskmodels.series.panel import Panel
from riskmodels.series.returns import simple_change


def drifted_weights(
    weights: pd.Series, panel: Panel, since: pd.Timestamp, until: pd.Timestamp
) -> pd.Series:
    """The shares of wealth at `until` of holdings bought at `since` and left alone."""
    before, after = panel.marks(pd.DatetimeIndex([since, until]))[weights.index].to_numpy()
    holdings = weights * after / before
    holdings = holdings.where(weights != 0, 0.0)
    return holdings / holdings.sum()


def daily_returns(weights: pd.DataFrame, panel: Panel) -> pd.Series:
    """Simple returns of weights with a row per rebalance date, on each day a holding is priced."""
    marks = panel.marks(panel.levels.index.union(weights.index))
    ends = [*weights.index[1:], marks.index[-1]]
    periods = []
    for (since, targets), until in zip(weights.iterrows(), ends, strict=True):
        held = targets[targets.fillna(0) != 0]
        prices = marks.loc[since:until, held.index]
        wealth = (prices / prices.iloc[0] * held).sum(axis=1)
        priced = panel.levels[held.index].reindex(wealth.index).notna().any(axis=1)
        periods.append(simple_change(wealth.shift(), wealth)[priced & (wealth.index > since)])
    return pd.concat(periods)
