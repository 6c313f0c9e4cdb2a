"""Standard errors of a DCC fit, with the margins and the target correlations taken as known."""

from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from riskmodels.conventions import BoolArray, FloatArray
from riskmodels.dcc._search import is_interior
from riskmodels.dcc.dynamics import checked_panel
from riskmodels.dcc.normal import NormalDcc
from riskmodels.dcc.snp import SnpDcc, shape_scores
from riskmodels.distributions.gram_charlier import is_near_edge

_STEP = 2e-5
_SIDES = (-1, 0, 1)


class DccErrors(NamedTuple):
    """NaN at a bound, where an estimate is far from normal. It is held fixed for the others."""

    a: float
    b: float
    d3: FloatArray
    d4: FloatArray
    """One for each market, and none for a normal law."""


def standard_errors(fit: NormalDcc | SnpDcc, shocks: FloatArray) -> DccErrors:
    """White's (1982) sandwich on the fitted window, which holds even if the density is wrong."""
    free = np.array([is_interior(fit.dynamics, 2 * _STEP)] * 2 + _free_shapes(fit))
    scores, information = _derivatives(fit, checked_panel(shocks), free)
    errors = np.full(len(free), np.nan)
    if free.any() and np.linalg.eigvalsh(information)[0] > 0:
        errors[free] = np.linalg.norm(np.linalg.solve(information, scores.T), axis=1)
    d3, d4 = errors[2:].reshape(2, len(errors) // 2 - 1)
    return DccErrors(errors[0], errors[1], d3, d4)


def _free_shapes(fit: NormalDcc | SnpDcc) -> list[bool]:
    pairs = zip(fit.d3, fit.d4, strict=True) if isinstance(fit, SnpDcc) else ()
    return [not is_near_edge(*pair) for pair in pairs] * 2


def _derivatives(
    fit: NormalDcc | SnpDcc, shocks: FloatArray, free: BoolArray
) -> tuple[FloatArray, FloatArray]:
    """Each day's scores, and minus the Hessian. Only `a` and `b` need differences."""

    def moved(in_a: int, in_b: int) -> tuple[FloatArray, FloatArray]:
        own = fit.dynamics
        other = replace(fit, dynamics=replace(own, a=own.a + in_a * _STEP, b=own.b + in_b * _STEP))
        if isinstance(other, NormalDcc):
            return other.log_density(shocks), np.empty((len(shocks), 0))
        density, scores = shape_scores(other, shocks)
        return density, scores[:, free[2:]]

    if not free[0]:
        _, by_shape = moved(0, 0)
        return by_shape, by_shape.T @ by_shape
    grid = [moved(*sides) for sides in product(_SIDES, _SIDES)]
    density, by_shape = (
        np.reshape(part, (3, 3, *part[0].shape)) for part in zip(*grid, strict=True)
    )
    by_dynamics = _slopes(density).T
    cross = -_slopes(by_shape.sum(axis=2))
    # The density is linear in the shape, whose Hessian is therefore the product of its scores.
    own = by_shape[1, 1]
    information = np.block([[-_curvature(density - density[1, 1]), cross], [cross.T, own.T @ own]])
    return np.hstack([by_dynamics, own]), information


def _slopes(grid: FloatArray) -> FloatArray:
    return np.array([grid[2, 1] - grid[0, 1], grid[1, 2] - grid[1, 0]]) / (2 * _STEP)


def _curvature(gains: FloatArray) -> FloatArray:
    """From each day's gain over the middle of the grid."""
    total = gains.sum(axis=2) / _STEP**2
    mixed = (total[2, 2] - total[2, 0] - total[0, 2] + total[0, 0]) / 4
    return np.array([[total[2, 1] + total[0, 1], mixed], [mixed, total[1, 2] + total[1, 0]]])
