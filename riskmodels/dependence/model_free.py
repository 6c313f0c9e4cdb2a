"""Dependence without a model: quantile dependence, and tests of symmetry and constancy.

Bands and p-values come from resampling days independently, as pairs, and ranking each resample
afresh. So the null of every test includes a copula that does not change.
"""

import math
from collections.abc import Sequence
from datetime import date
from itertools import chain
from typing import Final, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from riskmodels.conventions import OK, FitError, FloatArray, IntArray
from riskmodels.dependence._rank_statistics import centred_ranks, corner_counts, correlation_shifts
from riskmodels.dependence.base import TailDependence
from riskmodels.dependence.pairs import ResidualPair
from riskmodels.dependence.ranks import RankedPair, checked_pair, degeneracy
from riskmodels.frames import long_frame

TAIL_PROBS: Final = np.arange(1, 21) / 40

_BAND: Final = (0.05, 0.95)
_ASYMMETRY_AT: Final = [0, 1, 3]  # the tail probabilities 2.5%, 5% and 10%
_TRIM: Final = 0.15
_LAGS: Final = (1, 5, 10)
MIN_PAIRS: Final = 100
_MIN_SIDE: Final = 20


class DependenceSummary(NamedTuple):
    quantile_dependence: pd.DataFrame
    """corner, tail_prob, dependence, and a 90% band from band_low to band_high."""
    tests: pd.DataFrame
    """test, statistic, p_value, status; for a break also break_row, the first row after it."""


def summarise_dependence(
    x: ArrayLike, y: ArrayLike, *, seed: int, draws: int = 499, breaks: Sequence[int] = ()
) -> DependenceSummary:
    """Describe paired residuals, oldest first. Fewer than 100, or twins, raise `FitError`.

    Each of `breaks` is a row at which a new regime is suspected to begin. It adds a `break_at`
    test after the others.
    """
    if draws < 19:
        raise ValueError(f"{draws} draws cannot give a 90% band; use 499")
    pair = RankedPair(*checked_pair(x, y, MIN_PAIRS))
    if reason := degeneracy(pair):
        raise FitError(reason)
    n = len(pair.u)
    groups = [np.unique(margin, return_inverse=True)[1] for margin in (pair.u, pair.v)]
    known = np.array([n // 2, *breaks])
    has_room = np.minimum(known, n - known) >= _MIN_SIDE
    rng = np.random.default_rng(seed)
    samples = chain([np.arange(n)], (rng.integers(n, size=n) for _ in range(draws)))
    measured = [_measure(groups, rows, known.clip(0, n - 1)) for rows in samples]
    counts, lagged, shifts, widest = map(np.array, zip(*measured, strict=True))
    corners = _quantile_dependence(counts)
    tails = corners[..., _ASYMMETRY_AT].mean(axis=2)
    shifts[:, 1:][:, ~has_room] = np.nan
    values = np.ascontiguousarray(
        np.hstack([tails[:, ::2] - tails[:, 1::2], _serial(lagged, n), shifts])
    )
    statistics, null = values[0], values[1:]
    low, high = np.quantile(corners[1:], _BAND, axis=0)
    # Resampling destroys the order of the days, but keeps any asymmetry.
    null[:, :2] -= null[:, :2].mean(axis=0)
    p_values = (1 + (np.abs(null) >= np.abs(statistics)).sum(axis=0)) / (1 + draws)
    computable = np.isfinite(statistics) & np.isfinite(null).all(axis=0)

    names = ["asymmetry", "asymmetry_opposed", *(f"serial_{lags}" for lags in _LAGS)]
    reasons = ["too many ties"] * (len(names) + 1) + [
        "too many ties" if room else f"fewer than {_MIN_SIDE} days on one side" for room in has_room
    ]
    tests = {
        "test": [*names, "break_anywhere", "break_midway", *["break_at"] * len(breaks)],
        "statistic": statistics,
        "p_value": np.where(computable, p_values, np.nan),
        "break_row": pd.array([None] * len(names) + [widest[0], *known], dtype="Int64"),
        "status": np.where(computable, OK, reasons),
    }
    axes = {"corner": TailDependence._fields, "tail_prob": TAIL_PROBS}
    bands = long_frame(axes, dependence=corners[0], band_low=low, band_high=high)
    return DependenceSummary(bands, pd.DataFrame(tests))


def summarise_pair(
    pair: ResidualPair, seed: int, draws: int, break_dates: Sequence[date]
) -> DependenceSummary:
    """With breaks by date: each names its test, and `break_date` stands for `break_row`."""
    breaks = pair.dates.searchsorted(pd.DatetimeIndex(break_dates)).tolist()
    bands, tests = summarise_dependence(
        *pair.take(slice(None)), seed=seed, draws=draws, breaks=breaks
    )
    tests.loc[tests["test"] == "break_at", "test"] = [f"break_{at}" for at in break_dates]
    tests["break_date"] = pair.dates.array.take(
        tests.pop("break_row").where(lambda row: row < len(pair.dates)).fillna(-1).to_numpy(int),
        allow_fill=True,
    )
    return DependenceSummary(bands, tests)


def _measure(
    groups: Sequence[IntArray], rows: IntArray, breaks: IntArray
) -> tuple[FloatArray, list[float], FloatArray, int]:
    """Corner counts, lagged sums, the widest shift and those at `breaks`, and the widest's row."""
    u, v = (centred_ranks(group.take(rows)) for group in groups)
    n, shifts = len(rows), correlation_shifts(u, v)
    trim = max(math.ceil(_TRIM * n), _MIN_SIDE)
    widest = trim + int(np.abs(shifts[trim : n - trim + 1]).argmax())
    products = u * v
    products -= products.mean()
    lagged = [products[lag:].dot(products[: n - lag]) for lag in range(max(_LAGS) + 1)]
    return corner_counts(u, v, len(TAIL_PROBS)), lagged, shifts[[widest, *breaks]], widest


@np.errstate(invalid="ignore")
def _quantile_dependence(counts: FloatArray) -> FloatArray:
    """By sample, corner and tail: days with both in the tail over days with one, on average."""
    within = counts.cumsum(axis=-1)
    return 2 * within[:, 0] / within[:, 1]


def _serial(lagged: FloatArray, n: int) -> FloatArray:
    """By sample, n R^2 of the products of ranks on their own lags, by the Yule-Walker equations."""
    varies, lags = lagged[:, 0] != 0, np.arange(max(_LAGS))
    sums = lagged[varies]
    # Whitening by the Cholesky factor makes each further lag add one term.
    factors = np.linalg.cholesky(sums[:, np.abs(lags - lags[:, None])])
    explained = (np.linalg.solve(factors, sums[:, 1:, None])[..., 0] ** 2).cumsum(axis=1)
    statistics = np.full((len(lagged), len(_LAGS)), np.nan)
    statistics[varies] = n * explained[:, np.subtract(_LAGS, 1)] / sums[:, :1]
    return statistics
