"""Two markets' residuals side by side, in spite of different holidays and closing times."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from riskmodels.conventions import FloatArray
from riskmodels.series.returns import HOLIDAY_RUN, weekdays_skipped

Member = Literal["a", "b"]


def join_residuals(a: pd.DataFrame, b: pd.DataFrame) -> pd.DataFrame:
    """Columns z_a, z_b, return_a and return_b, from each date that both traded to the next.

    `a` and `b` hold mu, sigma and z on every trading day of their market, NaN where there are none.
    While one market is on holiday, the other's shocks are summed and so are their variances.
    An interval with a missing residual, or too long for a holiday, is left out.
    """
    dates = a.index.intersection(b.index)
    columns: dict[str, FloatArray] = {}
    for member, market in (("a", a), ("b", b)):
        mu, sigma, z = market[["mu", "sigma", "z"]].to_numpy(float).T
        rows = market.index.get_indexer(dates)
        shock, variance, drift = (_sums_between(part, rows) for part in (sigma * z, sigma**2, mu))
        columns |= {f"z_{member}": shock / np.sqrt(variance), f"return_{member}": drift + shock}
    joined = pd.DataFrame(columns, dates[1:])
    return joined[weekdays_skipped(dates)[1:] <= HOLIDAY_RUN].dropna()


def _sums_between(values: FloatArray, rows: np.ndarray) -> FloatArray:
    if len(rows) < 2:
        return np.empty(0)
    return np.add.reduceat(values[: rows[-1] + 1], rows[:-1] + 1)


def synchronise(early: FloatArray, late: FloatArray, fitted: int | None = None) -> FloatArray:
    """The early market's values as if it closed with the late one (Audrino and Buehlmann).

    What the late market does after the early close reaches the early market a day later. That
    spillover is estimated on the first `fitted` days along the last axis, and moved back a day.
    """
    eve = np.zeros_like(late)
    eve[..., 1:] = late[..., :-1]
    covariance = (early * eve)[..., :fitted].sum(axis=-1, keepdims=True)
    variance = (eve**2)[..., :fitted].sum(axis=-1, keepdims=True)
    return early + covariance / np.where(variance > 0, variance, np.inf) * (late - eve)


@dataclass(frozen=True)
class ResidualPair:
    """Joined residuals. If one market `closes_first`, each window is synchronised on its own."""

    dates: pd.DatetimeIndex
    a: FloatArray
    b: FloatArray
    closes_first: Member | None = None

    @classmethod
    def of(cls, joined: pd.DataFrame, closes_first: Member | None = None) -> "ResidualPair":
        return cls(joined.index, joined["z_a"].to_numpy(), joined["z_b"].to_numpy(), closes_first)

    def take(
        self, rows: slice | np.ndarray, fitted: int | None = None
    ) -> tuple[FloatArray, FloatArray]:
        """Both markets on these rows. Only the first `fitted` of them inform the synchronising."""
        a, b = self.a[rows], self.b[rows]
        if self.closes_first == "a":
            return synchronise(a, b, fitted), b
        if self.closes_first == "b":
            return a, synchronise(b, a, fitted)
        return a, b
