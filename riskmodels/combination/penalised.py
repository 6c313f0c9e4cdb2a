"""Rules that minimise past FZ0 plus a penalty on free weights.

The weights need not be positive or sum to one: where they do, a LASSO penalty is a constant.
"""

import numpy as np

from riskmodels.combination._objective import descend, mean_loss
from riskmodels.combination.sample import TrainingSet
from riskmodels.combination.weights import Weights
from riskmodels.conventions import BoolArray, FloatArray

_ZERO = 1e-6


def penalised(
    sample: TrainingSet, penalty: float, *, l1_share: float, egalitarian: bool
) -> Weights:
    """Ridge at an `l1_share` of 0, LASSO at 1. Shrinks to zero, or if egalitarian to equality."""
    everyone = np.ones((2, sample.size), dtype=bool)
    centre = everyone / sample.size * egalitarian
    return _minimise(sample, everyone, centre, penalty, l1_share)


def partially_egalitarian(
    sample: TrainingSet, selection: float, penalty: float | None = None, *, l1_share: float = 0.0
) -> Weights:
    """Diebold and Shin (2019): LASSO selects, and the survivors shrink to their own average.

    With no `penalty` they are simply averaged.
    """
    survivors = _survivors(sample, selection)
    centre = survivors / survivors.sum(axis=1, keepdims=True)
    if penalty is None:
        return Weights(centre[0], centre[1])
    return _minimise(sample, survivors, centre, penalty, l1_share)


def _survivors(sample: TrainingSet, selection: float) -> BoolArray:
    """For VaR and for ES. Where LASSO keeps no member, all stay."""
    if selection not in sample.survivors:
        lasso = penalised(sample, selection, l1_share=1.0, egalitarian=False)
        kept = np.array([lasso.var, lasso.es]) != 0
        sample.survivors[selection] = kept | ~kept.any(axis=1, keepdims=True)
    return sample.survivors[selection]


def _minimise(
    sample: TrainingSet, free: BoolArray, centre: FloatArray, penalty: float, l1_share: float
) -> Weights:
    """Searches over how far each free weight lies above its centre and how far below.

    In those terms the absolute value is smooth, and a weight can rest exactly on its centre.
    """
    moving = np.flatnonzero(free)
    l1, l2 = penalty * l1_share, penalty * (1 - l1_share)

    def weights_at(moves: FloatArray) -> FloatArray:
        weights = centre.flatten()
        weights[moving] += moves
        return weights

    def objective(parts: FloatArray, width: float) -> tuple[float, FloatArray]:
        moves = np.subtract(*parts.reshape(2, -1))
        value, slopes = mean_loss(weights_at(moves), width, sample)
        slopes = slopes[moving] + l2 * moves
        value += l1 * parts.sum() + l2 * (moves @ moves) / 2
        return value, np.concatenate([l1 + slopes, l1 - slopes])

    to_equal = (free / free.sum(axis=1, keepdims=True) - centre).ravel()[moving]
    start = np.concatenate([to_equal, np.zeros(len(moving))])
    _, parts = descend(objective, start, bounds=[(0, None)] * len(start))
    moves = np.subtract(*parts.reshape(2, -1))
    for_var, for_es = weights_at(np.where(np.abs(moves) > _ZERO, moves, 0)).reshape(2, -1)
    return Weights(for_var, for_es)
