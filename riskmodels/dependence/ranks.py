"""Pseudo-observations: all that a copula fit sees of the data."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from riskmodels.conventions import FitError, FloatArray

_RAREST = 1e-10


def checked_pair(x: ArrayLike, y: ArrayLike, fewest: int = 20) -> tuple[FloatArray, FloatArray]:
    x, y = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
    if x.ndim != 1 or x.shape != y.shape:
        raise ValueError(
            f"x and y are series of one length, joined on date; got shapes {x.shape} and {y.shape}"
        )
    if not (np.isfinite(x).all() and np.isfinite(y).all()):
        raise FitError("non-finite residuals")
    if x.size < fewest:
        raise FitError(f"fewer than {fewest} pairs")
    return x, y


class UniformPair:
    """Two paired samples as u and v, such as the values of their fitted laws' cdfs."""

    def __init__(self, u: FloatArray, v: FloatArray) -> None:
        self._fold(np.clip([u, v], _RAREST, 1 - _RAREST), 1)

    def _fold(self, places: FloatArray, end: int) -> None:
        self.u, self.v = places / end
        gaps = places[0] - places[1], places[0] - (end - places[1])
        self.is_perfectly_dependent = any(np.abs(gap).max() <= _RAREST for gap in gaps)
        folded, self._position = np.unique(np.minimum(places, end - places), return_inverse=True)
        self._lower_half = folded / end
        self._sign = np.where(2 * places > end, -1.0, 1.0)

    def scores(self, quantile: Callable[[FloatArray], FloatArray]) -> FloatArray:
        """The quantiles of u and v, as two rows, under a law that is symmetric about zero."""
        return self._sign * quantile(self._lower_half).take(self._position)


class RankedPair(UniformPair):
    """Each value as rank / (n + 1). Ties share their average rank.

    Ranks are multiples of a half, so they fold exactly. Both halves of both margins then share one
    grid, which saves three quantiles in four.
    """

    def __init__(self, x: FloatArray, y: FloatArray) -> None:
        self._fold(np.stack([_average_ranks(x), _average_ranks(y)]), x.size + 1)


def paired(x: ArrayLike, y: ArrayLike, uniform: bool) -> UniformPair:
    """As they are if they are `uniform` already, and otherwise by their ranks."""
    x, y = checked_pair(x, y)
    if not uniform:
        return RankedPair(x, y)
    if min(x.min(), y.min()) < 0 or max(x.max(), y.max()) > 1:
        raise ValueError("uniforms lie in [0, 1]; pass each margin's cdf of its residuals")
    return UniformPair(x, y)


def degeneracy(pair: UniformPair) -> str | None:
    """Why no copula can be fitted, if so."""
    if np.ptp(pair.u) == 0 or np.ptp(pair.v) == 0:
        return "degenerate: constant series"
    return "degenerate: perfect dependence" if pair.is_perfectly_dependent else None


def uniforms(values: FloatArray, window: FloatArray) -> FloatArray:
    """Rank / (n + 1) within the window. A new value ranks halfway between its neighbours there."""
    ordered = np.sort(window)
    below, up_to = (np.searchsorted(ordered, values, side) for side in ("left", "right"))
    return (below + up_to + 1) / 2 / (len(window) + 1)


def _average_ranks(values: FloatArray) -> FloatArray:
    _, group, count = np.unique(values, return_inverse=True, return_counts=True)
    return (np.cumsum(count) - (count - 1) / 2)[group]
