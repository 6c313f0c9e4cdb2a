"""The asymmetric slope recursion that CAViaR and CARE share.

    level[t + 1] = omega + beta * level[t] + gain_slope * max(r[t], 0) + loss_slope * max(-r[t], 0)

No coefficient is negative, `omega` is positive and `beta` is below 1. So the level is positive
and finite whatever returns follow, and needs no guard.
"""

import math
from collections.abc import Mapping

import numpy as np

from riskmodels._kernels import njit
from riskmodels.conventions import FloatArray
from riskmodels.direct._search import minimise

IN_RETURN_UNITS = ("omega", "start")

_NAMES = ("omega", "beta", "gain_slope", "loss_slope")
_START_DAYS = 300
_LOWEST_LEVEL = 0.02
# The log of 1 - beta, then what the constant, the gains and the losses add to the mean level.
_BOUNDS = ((math.log(0.005), 0.0), (_LOWEST_LEVEL, 2.0), (0.0, 2.0), (0.0, 2.0))
_CONSTANT = (0.0, 1.0, 0.0, 0.0)


def fit_slopes(
    losses: FloatArray, tail_prob: float, generations: int, tau: float | None = None
) -> dict[str, float]:
    """Follow the quantile at `tail_prob` or, given `tau`, the expectile at `tau`."""
    start = max(float(np.quantile(losses[:_START_DAYS], 1 - tail_prob)), _LOWEST_LEVEL)
    mean_move = np.abs(losses).mean() / 2
    asymmetry, squared = (tail_prob, False) if tau is None else (tau, True)

    def coefficients(points: FloatArray) -> FloatArray:
        decay = np.exp(points[0])
        values = points * decay
        values[0], values[1] = values[1], 1 - decay
        values[2:] /= mean_move
        return values

    def objective(points: FloatArray) -> FloatArray:
        return _recurse(coefficients(points), start, losses, asymmetry, squared)[0]

    best = coefficients(minimise(objective, _BOUNDS, _CONSTANT, generations))
    return {**dict(zip(_NAMES, best[:, 0], strict=True)), "start": start}


def slope_path(parameters: Mapping[str, float], losses: FloatArray) -> FloatArray:
    coefficients = np.array([[parameters[name]] for name in _NAMES])
    return _recurse(coefficients, parameters["start"], losses, 0.5, False)[1]


@njit(cache=True, nogil=True)
def _recurse(
    coefficients: FloatArray, start: float, losses: FloatArray, asymmetry: float, squared: bool
) -> tuple[FloatArray, FloatArray]:
    """Each candidate's total tick or expectile loss, and the path of the first."""
    omega, beta = coefficients[0], coefficients[1]
    count = len(omega)
    level, total, path = np.full(count, start), np.zeros(count), np.empty(len(losses) + 1)
    for t, loss in enumerate(losses):
        path[t] = level[0]
        slope_row, move = 3 if loss > 0 else 2, abs(loss)
        for j in range(count):
            miss = loss - level[j]
            tick = miss * (1 - asymmetry if miss > 0 else -asymmetry)
            total[j] += tick * abs(miss) if squared else tick
            level[j] = omega[j] + beta[j] * level[j] + coefficients[slope_row, j] * move
    path[-1] = level[0]
    return total, path
