"""Which markets can be held on a date, and the returns on which to judge them."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from riskmodels.series.panel import Panel
from riskmodels.walk_forward import trailing

_MOST_IDLE_SHARE = 0.5
"""A market that is unchanged on more of its days than this would pass for riskless."""


def return_windows(
    panel: Panel, dates: pd.DatetimeIndex, window: int
) -> Iterator[tuple[pd.Timestamp, pd.DataFrame]]:
    """Each date with the last `window` common returns of the markets that can be held then.

    A market enters once the common history is long enough with it in. The frame is empty where
    fewer than two qualify.
    """
    trading = panel.is_trading(dates) & (panel.marks(dates) > 0)
    # Doubtful moves two days running mean a stale price, which is none to trade on.
    doubts = panel.doubtful.astype(float).where(panel.levels.notna())
    stale = (doubts * doubts.ffill().shift(fill_value=0)).ffill()
    trading &= stale.reindex(dates, method="ffill") != 1
    history = (panel.levels.notna() & ~panel.doubtful).cumsum().reindex(dates, method="ffill")
    markets = panel.levels.columns.tolist()
    common: dict[tuple[str, ...], pd.DataFrame] = {}
    for date, lengths in zip(dates, history.where(trading).to_numpy(float), strict=True):
        longest_first = np.argsort(-lengths, kind="stable")
        symbols = [markets[column] for column in longest_first if lengths[column] > window]
        while len(symbols) >= 2:
            key = tuple(sorted(symbols))
            if key not in common:
                common[key] = panel.common_returns(key).copy()
            returns = common[key].iloc[trailing(common[key].index, date, window)]
            if len(returns) < window:
                symbols.pop()
            elif (idle := (returns.to_numpy() == 0).mean(axis=0)).max() > _MOST_IDLE_SHARE:
                symbols.remove(key[idle.argmax()])
            else:
                break
        yield date, returns if len(symbols) >= 2 else pd.DataFrame()
