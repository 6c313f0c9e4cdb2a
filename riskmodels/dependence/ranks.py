"""Pseudo-observations: all that a copula fit sees of the data."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from riskmodels.conventions import FitError, FloatArray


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


class RankedPair:
    """Two paired samples as u and v, each rank / (n + 1). Ties share their average rank."""

    def __init__(self, x: FloatArray, y: FloatArray) -> None:
        ranks = np.stack([_average_ranks(x), _average_ranks(y)])
        end = x.size + 1
        self.u, self.v = ranks / end
        # Ranks are multiples of a half, so these comparisons and the folding are exact.
        self.is_perfectly_dependent = bool(
            np.all(ranks[0] == ranks[1]) or np.all(ranks[0] == end - ranks[1])
        )
        folded, self._position = np.unique(np.minimum(ranks, end - ranks), return_inverse=True)
        self._lower_half = folded / end
        self._sign = np.where(2 * ranks > end, -1.0, 1.0)

    def scores(self, quantile: Callable[[FloatArray], FloatArray]) -> FloatArray:
        """The quantiles of u and v, as two rows, under a law that is symmetric about zero.

        Both halves of both margins share one grid, which saves three evaluations in four.
        """
        return self._sign * quantile(self._lower_half)[self._position]


def degeneracy(pair: RankedPair) -> str | None:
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
