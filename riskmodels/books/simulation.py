"""Draws from a normal or t copula, turned so that they crowd into the book's own loss tail.

Uncorrelated normal or t draws look the same from every direction. So their first coordinate can
be pointed along the book, and laid on a grid that is dense where the book loses. Most of the
simulation error goes with it. The draws and every quantile are worked out once for each fit.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr, ndtri, stdtr, stdtrit

from riskmodels._kernels import njit
from riskmodels.books.laws import Scenarios
from riskmodels.conventions import FloatArray
from riskmodels.distributions import Law

_CROWDING = 3
"""The grid's probabilities are an even grid to this power: 29% lie below 0.025."""

# Scores x are looked up on an even grid of x / (_BEND + |x|), which covers the whole line.
_CELLS, _BEND = 1024, 4.0
_RAREST = 1e-9


class CopulaDraws:
    """For a t copula with `nu` degrees of freedom, or a normal one if that is None."""

    def __init__(self, margins: Sequence[Law], nu: float | None, draws: int, seed: int) -> None:
        rng = np.random.default_rng(seed)
        self._chances = np.diff(np.linspace(0, 1, draws + 1) ** _CROWDING)
        middles = self._chances.cumsum() - self._chances / 2
        others = rng.standard_normal((draws, len(margins) - 1))
        bent = np.linspace(-1, 1, _CELLS + 1)
        scores = _BEND * bent / np.maximum(1 - np.abs(bent), 1e-12)
        if nu is None:
            first, uniforms = ndtri(middles), ndtr(scores)
        else:
            first, uniforms = stdtrit(nu, middles), stdtr(nu, scores)
            # Given the first coordinate, the rest are t with one more degree of freedom.
            others *= np.sqrt((nu + first**2) / rng.chisquare(nu + 1, draws))[:, None]
        self._draws = np.column_stack([first, others])
        uniforms = uniforms.clip(_RAREST, 1 - _RAREST)
        self._quantiles = np.array([margin.quantile(uniforms) for margin in margins])

    def scenarios(
        self, weights: FloatArray, mean: FloatArray, sigma: FloatArray, correlation: FloatArray
    ) -> Scenarios:
        root, scales = np.linalg.cholesky(correlation), weights * sigma
        shocks = self._draws @ (root @ _basis_along(scales @ root)).T
        _to_margins(shocks, self._quantiles)
        return Scenarios(weights * mean, scales, shocks, self._chances)


def _basis_along(direction: FloatArray) -> FloatArray:
    """An orthogonal matrix whose first column points this way: a Householder reflection."""
    unit = direction / np.linalg.norm(direction)
    mirror = unit.copy()
    mirror[0] += np.copysign(1, unit[0])
    basis = np.eye(len(unit)) - np.outer(mirror, mirror) / abs(mirror[0])
    basis[:, 0] = unit
    return basis


@njit(cache=True, error_model="numpy")
def _to_margins(scores: FloatArray, quantiles: FloatArray) -> None:
    """Replace each copula score by its margin's value, in place."""
    for s in range(scores.shape[0]):
        for i in range(scores.shape[1]):
            place = (scores[s, i] / (_BEND + abs(scores[s, i])) + 1) * (_CELLS / 2)
            cell = max(min(int(place), _CELLS - 1), 0)
            low = quantiles[i, cell]
            scores[s, i] = low + (place - cell) * (quantiles[i, cell + 1] - low)
