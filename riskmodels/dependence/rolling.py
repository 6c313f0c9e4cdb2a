"""Constant copulas refitted on a trailing window."""

import pandas as pd

from riskmodels.dependence.fitting import fit_copulas
from riskmodels.walk_forward import trailing


def pair_same_moves(a: pd.Series, b: pd.Series) -> pd.DataFrame:
    """The days on which both markets' values cover the same interval.

    After a holiday that only one market kept, its move spans two of the other's days.
    """
    values, eves = (
        pd.concat(parts, axis=1, keys=["a", "b"], join="inner")
        for parts in ([a, b], [market.index.to_series().shift() for market in (a, b)])
    )
    return values[eves["a"] == eves["b"]].dropna().sort_index()


def rolling_copulas(pairs: pd.DataFrame, dates: pd.DatetimeIndex, window: int) -> pd.DataFrame:
    """A row per family for each date with a full window that reaches into that date's month."""
    rows = []
    for date in dates:
        seen = pairs.iloc[trailing(pairs.index, date, window)]
        if len(seen) == window and seen.index[-1] >= date.replace(day=1):
            fits = fit_copulas(*seen.to_numpy().T)
            rows += [vars(fit) | {"date": date, "n": window} for fit in fits]
    return pd.DataFrame(rows)
