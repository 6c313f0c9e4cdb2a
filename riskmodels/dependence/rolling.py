"""Rank correlation and constant copulas on a trailing window."""

from datetime import date

import numpy as np
import pandas as pd

from riskmodels.conventions import OK
from riskmodels.dependence.fitting import fit_copulas
from riskmodels.dependence.pairs import ResidualPair
from riskmodels.walk_forward import trailing


def rolling_copulas(pair: ResidualPair, dates: pd.DatetimeIndex, window: int) -> pd.DataFrame:
    """A row per family for each date with a full window that reaches into that date's month."""
    rows = []
    for day in dates:
        seen = trailing(pair.dates, day, window)
        if seen.stop >= window and pair.dates[seen.stop - 1] >= day.replace(day=1):
            rows += [vars(fit) | {"date": day} for fit in fit_copulas(*pair.take(seen))]
    if not rows:
        return pd.DataFrame()
    fits = pd.DataFrame(rows)
    return fits.assign(n=window, aic_rank=fits.groupby("date")["aic"].rank(method="first"))


def rolling_rank_correlation(pair: ResidualPair, window: int, since: date) -> pd.DataFrame:
    """Spearman's correlation at each close from `since`, ranking each window afresh."""
    first = max(pair.dates.searchsorted(pd.Timestamp(since)), window - 1)
    closes = np.arange(first, len(pair.dates))
    a, b = (
        pd.DataFrame(windows).rank(axis=1).to_numpy() - (window + 1) / 2
        for windows in pair.take(closes[:, None] + np.arange(1 - window, 1))
    )
    spread = np.sqrt((a * a).sum(axis=1) * (b * b).sum(axis=1))
    columns = {
        "date": pair.dates[closes],
        "n": window,
        "spearman": (a * b).sum(axis=1) / np.where(spread > 0, spread, np.nan),
        "status": np.where(spread > 0, OK, "degenerate: constant series"),
    }
    return pd.DataFrame(columns)
