"""An index of markets, reset to its weights every day."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from riskmodels.conventions import OK
from riskmodels.series.panel import Panel
from riskmodels.series.returns import HOLIDAY_RUN, weekdays_skipped
from riskmodels.statuses import GAP, NON_POSITIVE

_BASE_LEVEL = 100.0


def build_index(
    panel: Panel, weights: Mapping[str, float], leverage: float | None = None
) -> pd.DataFrame:
    """Columns level, log_return, simple_return and status; the first date has only a level.

    The index trades on days when at least two members, and more than half of those trading, are
    priced. A member that is closed keeps its weight, and its move counts when it reopens.

    With `leverage` it is a fund that earns this multiple of each day's return, and may hold one
    market alone. It cannot lose more than it has: on that day its level is zero, and it ends.
    """
    trading = panel.is_trading(panel.levels.index)
    priced = panel.levels.notna().sum(axis=1)
    dates = panel.levels.index[
        (priced >= min(2, len(weights))) & (2 * priced > trading.sum(axis=1))
    ]
    moves = panel.moves(dates).where(trading.loc[dates])
    if leverage is None:
        moves = moves.mask(moves == -1)  # A price of zero has no return after it to make this good.
    shares = moves.notna() * pd.Series(weights)
    simple = (moves * shares).sum(axis=1) / shares.sum(axis=1)
    is_lost = pd.Series(False, dates)
    if leverage is not None:
        simple = (leverage * simple).clip(lower=-1)
        is_lost = simple == -1

    # A member's negative price can cost more than the whole index, which then starts again.
    growth = (1 + simple).where(simple > -1)
    is_gap = simple.isna() | (weekdays_skipped(dates) > HOLIDAY_RUN)
    history = pd.DataFrame(
        {
            "level": _BASE_LEVEL * growth.fillna(1).cumprod().mask(is_lost, 0),
            "log_return": np.log(growth),
            "simple_return": simple,
            "status": np.select([is_gap, growth.isna()], [GAP, NON_POSITIVE], OK),
        }
    )
    return history[~is_lost.shift(fill_value=False).cummax()]
