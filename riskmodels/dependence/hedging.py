"""Whether a market hedges equities on average, and whether it is a haven when they fall."""

from collections.abc import Mapping
from typing import Final

import numpy as np
import pandas as pd

from riskmodels.conventions import OK, BoolArray

_CRASH_PROB: Final = 0.01
_FEWEST_DAYS: Final = 10


def hedge_measures(days: pd.DataFrame, periods: Mapping[str, BoolArray]) -> pd.DataFrame:
    """A row for each period and each of all, equity_down and equity_crash days.

    `days` has the `correlation` forecast for each day, and its `market_return` and
    `equity_return`. A crash is among the worst 1% of all the days, whatever the period.
    """
    equity = days["equity_return"].to_numpy()
    crash = np.quantile(equity, _CRASH_PROB, method="inverted_cdf")
    conditions = {
        "all": (np.ones(len(days), bool), "hedge"),
        "equity_down": (equity < 0, "safe haven"),
        "equity_crash": ((equity < 0) & (equity <= crash), "safe haven"),
    }
    rows = []
    for period, in_period in periods.items():
        for condition, (holds, title) in conditions.items():
            chosen = days[in_period & holds]
            means, enough = chosen.mean(), len(chosen) >= _FEWEST_DAYS
            verdict = title if means["correlation"] < 0 else f"no {title}"
            rows.append(
                {"period": period, "days": condition, "n": len(chosen), **means}
                | {"verdict": verdict if enough else None}
                | {"status": OK if enough else f"fewer than {_FEWEST_DAYS} days"}
            )
    return pd.DataFrame(rows)
