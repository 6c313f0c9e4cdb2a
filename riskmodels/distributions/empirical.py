"""The sample as its own law: historical simulation, plain, filtered or weighted."""

import math
from functools import lru_cache
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from riskmodels.conventions import FitError, FloatArray, IntArray
from riskmodels.distributions._checks import checked_probabilities, checked_sample, sorted_sample
from riskmodels.distributions.base import Law

# In floating point 1 - 0.975 exceeds 5 / 200, which would move the quantile by a whole rank.
_ROUNDING = 1e-12


def empirical_es(descending: FloatArray, tail_size: float) -> FloatArray:
    """The mean of the `tail_size` largest losses; the one on the boundary counts in part.

    The losses are sorted along the last axis, and `tail_size` is their number times the tail
    probability. Excesses are never negative, so rounding cannot put ES below the boundary.
    """
    whole = math.floor(tail_size)
    boundary = descending[..., whole]
    return boundary + (descending[..., :whole] - boundary[..., None]).sum(axis=-1) / tail_size


class Empirical(Law):
    """Each value with its weight, equal unless given. The sample may have any location and scale.

    A quantile is the first sorted value at which the cumulative weight reaches `p`. ES is exact
    for this law: that value enters with only the part of its weight that lies inside the tail.
    """

    def __init__(self, values: ArrayLike, weights: ArrayLike | None = None) -> None:
        self._weights: FloatArray | None = None
        if weights is None:
            self._values = sorted_sample(values, min_size=2)
            self._weight_before = _equal_steps(self._values.size)
        else:
            values = checked_sample(values, min_size=2)
            order = np.argsort(values, kind="stable")
            self._values = values[order]
            self._weights = _checked_weights(weights, values.size)[order]
            cumulative = np.concatenate(([0.0], np.cumsum(self._weights)))
            self._weight_before = cumulative / cumulative[-1]

    @classmethod
    def fit(cls, sample: FloatArray, decay: float = 1.0) -> Self:
        """With `decay` below 1, each day weighs `decay` times as much as the day after it."""
        if not 0 < decay <= 1:
            raise ValueError(f"decay lies in (0, 1], such as 0.99; got {decay}")
        return cls(sample, None if decay == 1 else decay ** np.arange(len(sample))[::-1])

    @property
    def parameters(self) -> dict[str, float]:
        return {}

    def cdf(self, x: ArrayLike) -> FloatArray:
        """The mid-rank `(rank + 0.5) / (n + 1)`, where a tie counts half.

        Unlike the step function that `quantile` inverts, it is never 0 or 1 and is centred on one
        half for a new draw, so it serves as a probability integral transform.
        """
        x = np.asarray(x, dtype=float)
        below = self._weight_before[self._values.searchsorted(x, "left")]
        up_to = self._weight_before[self._values.searchsorted(x, "right")]
        return _mid_rank(x, below, up_to, self._values.size)

    def quantile(self, p: ArrayLike) -> FloatArray:
        return self._values[_index(self._weight_before, checked_probabilities(p))]

    def mirrored(self) -> "Empirical":
        if self._weights is not None:
            return Empirical(-self._values, self._weights)
        return Empirical._of_sorted(-self._values[::-1])

    @staticmethod
    def _of_sorted(ascending: FloatArray) -> "Empirical":
        """Equal weights on values that are already checked and sorted, which spares doing both."""
        law = object.__new__(Empirical)
        law._values, law._weights = ascending, None
        law._weight_before = _equal_steps(ascending.size)
        return law

    def _lower_tail(self, p: FloatArray) -> tuple[FloatArray, FloatArray]:
        index, weight_before = _tail_ranks(self._weight_before, p)
        return _tail_means(self._values[: len(weight_before)], weight_before, index, p)

    def _both_tails(self, p: FloatArray) -> FloatArray:
        if self._weights is not None:
            return super()._both_tails(p)
        return _equally_weighted_tails(self._values, p)


def empirical_rows(
    samples: FloatArray, p: FloatArray, outcomes: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """For each row, `_both_tails` of its `Empirical` law, and the cdf at its outcome."""
    ascending = np.array([sorted_sample(row, min_size=2) for row in samples])
    ranks = [
        (row.searchsorted(x, "left"), row.searchsorted(x, "right"))
        for row, x in zip(ascending, outcomes.tolist(), strict=True)
    ]
    size = samples.shape[1]
    below, up_to = np.array(ranks).T / size
    tails = _equally_weighted_tails(ascending, p)
    return tails.transpose(2, 0, 1, 3), _mid_rank(outcomes, below, up_to, size)


def _mid_rank(x: FloatArray, below: FloatArray, up_to: FloatArray, n: int) -> FloatArray:
    return np.where(np.isnan(x), np.nan, (n * (below + up_to) / 2 + 0.5) / (n + 1))


def _index(weight_before: FloatArray, p: FloatArray) -> IntArray:
    return weight_before[1:].searchsorted(p - _ROUNDING)


def _tail_ranks(weight_before: FloatArray, p: FloatArray) -> tuple[IntArray, FloatArray]:
    """The position of each quantile, and the weight before each value as far as the last."""
    n, rarest = len(weight_before) - 1, p.min(initial=1.0)
    if rarest + _ROUNDING < 1 / n:
        needed = np.ceil(1 / (rarest + _ROUNDING))
        raise FitError(f"sample of {n}, needs {needed:.0f} at tail probability {rarest:g}")
    index = _index(weight_before, p)
    return index, weight_before[: index.max(initial=0) + 1]


def _tail_means(
    tail: FloatArray, weight_before: FloatArray, index: IntArray, p: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """`empirical_es` for unequal weights, and for every `p` in one pass, along the last axis."""
    # The area under the cdf adds no negative term, so rounding cannot put ES below VaR.
    area = np.zeros(tail.shape)
    area[..., 1:] = (weight_before[1:] * (tail[..., 1:] - tail[..., :-1])).cumsum(axis=-1)
    quantile = tail.take(index, axis=-1)
    return quantile, quantile - area.take(index, axis=-1) / p


def _equally_weighted_tails(ascending: FloatArray, p: FloatArray) -> FloatArray:
    index, weight_before = _equal_tail_ranks(ascending.shape[-1], tuple(p.tolist()))
    length = len(weight_before)
    tails = np.array([ascending[..., :length], -ascending[..., : -length - 1 : -1]])
    return np.array(_tail_means(tails, weight_before, index, p))


@lru_cache(maxsize=16)
def _equal_tail_ranks(size: int, p: tuple[float, ...]) -> tuple[IntArray, FloatArray]:
    return _tail_ranks(_equal_steps(size), np.array(p))


@lru_cache(maxsize=16)
def _equal_steps(size: int) -> FloatArray:
    steps = np.arange(size + 1.0) / size
    steps.flags.writeable = False
    return steps


def _checked_weights(weights: ArrayLike, size: int) -> FloatArray:
    weights = np.asarray(weights, dtype=float)
    if weights.shape != (size,):
        raise ValueError(f"give one weight for each of {size} values; got shape {weights.shape}")
    if not (weights.min() >= 0 and 0 < weights.sum() < np.inf):
        raise ValueError("weights must be finite, not negative and not all zero")
    return weights
