"""Naive standard errors: the curvature of the copula likelihood, with margins taken as known."""

import math
from collections.abc import Callable, Sequence
from itertools import combinations

import numpy as np

from riskmodels.conventions import FloatArray


def naive_errors(
    log_likelihood: Callable[..., float], estimate: Sequence[float], steps: Sequence[float]
) -> tuple[float, ...]:
    """From central differences around the estimate; NaN if the likelihood is not concave there."""
    maximum = log_likelihood(*estimate)
    if len(estimate) == 1:  # Most fits have one parameter, and need no matrices.
        [at], [step] = estimate, steps
        curvature = 2 * maximum - log_likelihood(at + step) - log_likelihood(at - step)
        return (math.sqrt(1 / curvature) * step if curvature > 0 else math.nan,)
    moves = np.diag(steps)

    def second_difference(move: FloatArray) -> float:
        return 2 * maximum - log_likelihood(*(estimate + move)) - log_likelihood(*(estimate - move))

    information = np.diag([second_difference(move) for move in moves])
    for i, j in combinations(range(len(estimate)), 2):
        cross = second_difference(moves[i] + moves[j]) - information[i, i] - information[j, j]
        information[i, j] = information[j, i] = cross / 2
    if np.linalg.eigvalsh(information)[0] <= 0:
        return (np.nan,) * len(estimate)
    return tuple((np.sqrt(np.diag(np.linalg.inv(information))) * steps).tolist())
