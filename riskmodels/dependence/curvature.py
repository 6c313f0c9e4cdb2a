"""Naive standard errors: the curvature of the copula likelihood, with margins taken as known."""

from collections.abc import Callable, Sequence
from itertools import combinations

import numpy as np

from riskmodels.conventions import FloatArray


def naive_errors(
    log_likelihood: Callable[..., float], peak: Sequence[float], steps: Sequence[float]
) -> tuple[float, ...]:
    """From central differences around the peak; NaN if the likelihood is not concave there."""
    height, moves = log_likelihood(*peak), np.diag(steps)

    def bend(move: FloatArray) -> float:
        return 2 * height - log_likelihood(*(peak + move)) - log_likelihood(*(peak - move))

    information = np.diag([bend(move) for move in moves])
    for i, j in combinations(range(len(peak)), 2):
        cross = bend(moves[i] + moves[j]) - information[i, i] - information[j, j]
        information[i, j] = information[j, i] = cross / 2
    if np.linalg.eigvalsh(information)[0] <= 0:
        return (np.nan,) * len(peak)
    return tuple((np.sqrt(np.diag(np.linalg.inv(information))) * steps).tolist())
