"""The model confidence set of Hansen, Lunde and Nason (2011)."""

from functools import reduce
from numbers import Integral

import numpy as np
import pandas as pd

from riskmodels.comparison.losses import checked, identical
from riskmodels.conventions import FloatArray, IntArray

_RESAMPLES_AT_ONCE = 250


def model_confidence_set(
    losses: pd.DataFrame, *, resamples: int = 1000, block: int = 10, seed: int = 0
) -> pd.Series:
    """Each model's p-value. The 90% set holds those with 0.10 or more.

    It uses the T-max statistic and a moving-block bootstrap of whole days. Models with identical
    losses enter as one and share a p-value, since their difference has no variance.
    """
    values = checked(losses)
    if not 1 <= block <= len(values) / 2:
        raise ValueError(f"{len(values)} days are too few for blocks of {block}; shorten the block")
    for name, count in {"resamples": resamples, "block": block}.items():
        if not (isinstance(count, Integral) and count >= 1):
            raise ValueError(f"{name} is a whole number of at least 1; got {count!r}")
    distinct, position = np.unique(first_identical(values), return_inverse=True)
    p_values = np.ones(1)
    if len(distinct) > 1:
        means = values[:, distinct].mean(axis=0)
        errors = _resampled_means(values[:, distinct] - means, resamples, block, seed)
        p_values = _eliminate(means, errors)
    return pd.Series(p_values[position], index=losses.columns, name="mcs_p_value")


def _resampled_means(values: FloatArray, resamples: int, block: int, seed: int) -> FloatArray:
    """A row for each resample. It adds up sums of blocks, and the last block is cut to fit."""
    from scipy.sparse import csr_array

    days, rng = len(values), np.random.default_rng(seed)
    whole, places = (days - 1) // block, days - block + 1
    block_sums, last_sums = (
        reduce(np.add, (values[offset : offset + places] for offset in range(length)))
        for length in (block, days - whole * block)
    )
    totals = []
    for done in range(0, resamples, _RESAMPLES_AT_ONCE):
        starts = rng.integers(places, size=(min(_RESAMPLES_AT_ONCE, resamples - done), whole + 1))
        drawn, edges = starts[:, :-1].ravel(), whole * np.arange(len(starts) + 1)
        counts = csr_array((np.ones(drawn.size), drawn, edges), (len(starts), places))
        totals.append(counts @ block_sums + last_sums[starts[:, -1]])
    return np.concatenate(totals) / days


def _eliminate(means: FloatArray, errors: FloatArray) -> FloatArray:
    """Drop the worst model until one is left. Each takes the highest p-value up to its turn."""
    p_values, left, highest = np.ones(len(means)), np.arange(len(means)), 0.0
    while len(left) > 1:
        null = errors[:, left] - errors[:, left].mean(axis=1, keepdims=True)
        spread = np.sqrt((null**2).mean(axis=0))
        spread[spread == 0] = np.finfo(float).eps
        excess = (means[left] - means[left].mean()) / spread
        highest = max(highest, ((null / spread).max(axis=1) > excess.max()).mean())
        is_worst = excess == excess.max()
        p_values[left[is_worst]], left = highest, left[~is_worst]
    return p_values


def first_identical(losses: FloatArray) -> IntArray:
    """For each column, the first that is identical to it, which may be itself."""
    twins = np.arange(losses.shape[1])
    for column in twins[1:].tolist():
        twins[column] = twins[identical(losses[:, : column + 1] - losses[:, [column]]).argmax()]
    return twins
