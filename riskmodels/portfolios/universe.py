"""Which markets can be held on a date, and the returns on which to judge them."""

from collections.abc import Iterator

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
    common: dict[tuple[str, ...], pd.DataFrame] = {}
    for date in dates:
        lengths = history.loc[date][trading.loc[date]]
        symbols = list(lengths[lengths > window].sort_values(ascending=False, kind="stable").index)
        returns = pd.DataFrame()
        while len(symbols) >= 2 and returns.empty:
            key = tuple(sorted(symbols))
            if key not in common:
                common[key] = panel.common_returns(key)
            candidate = common[key].iloc[trailing(common[key].index, date, window)]
            idle = (candidate == 0).mean()
            if len(candidate) < window:
                symbols.pop()
            elif idle.max() > _MOST_IDLE_SHARE:
                symbols.remove(idle.idxmax())
            else:
                returns = candidate
        yield date, returns
