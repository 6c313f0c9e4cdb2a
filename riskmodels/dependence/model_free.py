"""Dependence without a model: quantile dependence, and tests of symmetry and constancy.

Bands and p-values come from resampling days independently, as pairs, and ranking each resample
afresh. So the null of every test includes a copula that does not change.
"""

import math
from collections.abc import Sequence
from datetime import date
from typing import Final, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from riskmodels.conventions import OK, FitError, FloatArray, IntArray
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
    trim = max(math.ceil(_TRIM * n), _MIN_SIDE)
    unknown = np.arange(trim, n - trim + 1)

    def measure(rows: IntArray) -> tuple[FloatArray, FloatArray, int]:
        u, v = (_centred_ranks(group[rows]) for group in groups)
        corners, shifts = _quantile_dependence(u, v), _correlation_shifts(u, v)
        widest = int(unknown[np.argmax(np.abs(shifts[unknown]))])
        tails = corners[:, _ASYMMETRY_AT].mean(axis=1)
        at_known = np.where(has_room, shifts[known.clip(0, n - 1)], np.nan)
        values = [*(tails[::2] - tails[1::2]), *_serial(u * v), shifts[widest], *at_known]
        return corners, np.array(values), widest

    rng = np.random.default_rng(seed)
    corners, statistics, widest = measure(np.arange(n))
    resampled = [measure(rng.integers(n, size=n)) for _ in range(draws)]
    low, high = np.quantile([draw[0] for draw in resampled], _BAND, axis=0)
    null = np.array([draw[1] for draw in resampled])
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
        "break_row": pd.array([None] * len(names) + [widest, *known], dtype="Int64"),
        "status": np.where(computable, OK, reasons),
    }
    axes = {"corner": TailDependence._fields, "tail_prob": TAIL_PROBS}
    bands = long_frame(axes, dependence=corners, band_low=low, band_high=high)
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


def _centred_ranks(groups: IntArray) -> FloatArray:
    """Average rank / (n + 1), less a half, from each value's place among the distinct ones."""
    counts = np.bincount(groups)
    return ((np.cumsum(counts) - (counts + len(groups)) / 2) / (len(groups) + 1))[groups]


@np.errstate(invalid="ignore")
def _quantile_dependence(u: FloatArray, v: FloatArray) -> FloatArray:
    """By corner and tail probability: days with both in the tail over days with one, on average."""
    size = 2 * len(TAIL_PROBS)
    # Cells are counted from the nearer edge, so that opposite tails are treated alike.
    depths = (size / 2 - np.abs(np.stack([u, v])) * size - 1e-9).astype(np.int64)
    first, second = np.where(np.stack([u, v]) > 0, size - 1 - depths, depths)
    cells = np.bincount(first * size + second, minlength=size**2).reshape(size, size)
    corners = np.stack([cells, cells[::-1, ::-1], cells[:, ::-1], cells[::-1]])
    below = corners.cumsum(axis=1).cumsum(axis=2)
    tail = np.arange(len(TAIL_PROBS))
    return 2 * below[:, tail, tail] / (below[:, tail, -1] + below[:, -1, tail])


@np.errstate(invalid="ignore", divide="ignore")
def _correlation_shifts(u: FloatArray, v: FloatArray) -> FloatArray:
    """Element k is the correlation of the ranks from row k on, less that of the rows before."""
    before = np.stack([np.ones_like(u), u, v, u * u, v * v, u * v]).cumsum(axis=1)

    def correlation(sums: FloatArray) -> FloatArray:
        n, a, b, aa, bb, ab = sums
        return (n * ab - a * b) / np.sqrt((n * aa - a * a) * (n * bb - b * b))

    shifts = correlation(before[:, -1:] - before[:, :-1]) - correlation(before[:, :-1])
    return np.append(np.nan, shifts)


def _serial(products: FloatArray) -> list[float]:
    """n R^2 of the products on their own lags, by the Yule-Walker equations."""
    centred, n = products - products.mean(), len(products)
    sums = np.array([centred[lag:] @ centred[: n - lag] for lag in range(max(_LAGS) + 1)])
    if sums[0] == 0:
        return [np.nan] * len(_LAGS)
    # Whitening by the Cholesky factor makes each further lag add one term.
    from scipy.linalg import toeplitz  # Slow to import, and the settings import this module.

    whitened = np.linalg.solve(np.linalg.cholesky(toeplitz(sums[:-1])), sums[1:])
    return [n * float(whitened[:lags] @ whitened[:lags]) / sums[0] for lags in _LAGS]
