"""Robust standard errors of a filter, and of a tail law fitted to its residuals afterwards.

A day's log-likelihood depends on the filter's parameters only through its mean and log volatility.
So, as in Bollerslev and Wooldridge (1992), the information needs only the first derivatives of
those two paths. A law's errors take in the filter's as in Newey and McFadden (1994, section 6).
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement
from typing import Self

import numpy as np

from riskmodels.conventions import FloatArray
from riskmodels.distributions import GramCharlier, Law, Normal, SkewedT, StudentT
from riskmodels.volatility import FilterPath

Density = Normal | StudentT | SkewedT | GramCharlier
"""The laws that are fitted by maximising the likelihood of every residual."""

_PATH_STEP, _LEAST_PATH_STEP, _DENSITY_STEP = 1e-6, 1e-12, 1e-4
_PATHS = 2
_AT_A_PEAK = 0.1
"""A Newton step of more standard errors than this shows that a bound has stopped the search."""


@dataclass(frozen=True)
class Influence:
    """What each day adds to the error of each estimate. All NaN if the likelihood is flat."""

    by_day: FloatArray
    is_at_bound: bool

    @classmethod
    def solve(cls, information: FloatArray, scores: FloatArray, inherited: FloatArray) -> Self:
        """`inherited` is the change in the scores that the errors of an earlier step cause."""
        if not _is_positive_definite(information):
            return cls(np.full_like(scores, np.nan), True)
        scale = np.diag(information) ** -0.5
        inverse = np.linalg.inv(information * np.outer(scale, scale)) * np.outer(scale, scale)
        own = scores @ inverse
        is_at_bound = np.abs(own.sum(axis=0)) > _AT_A_PEAK * np.linalg.norm(own, axis=0)
        return cls(own + inherited @ inverse, bool(is_at_bound.any()))

    @property
    def standard_errors(self) -> FloatArray:
        return np.linalg.norm(self.by_day - self.by_day.mean(axis=0), axis=0)


def path_slopes(
    run: Callable[[Mapping[str, float]], FilterPath],
    parameters: Mapping[str, float],
    names: Sequence[str],
) -> FloatArray:
    """By day, path and parameter: the slopes of the mean, in volatilities, and of ln sigma."""
    fitted, slopes = run(parameters), []
    for name in names:
        step = max(_PATH_STEP * abs(parameters[name]), _LEAST_PATH_STEP)
        moved = run({**parameters, name: parameters[name] + step})
        changes = (moved.mu - fitted.mu) / fitted.sigma, np.log(moved.sigma / fitted.sigma)
        slopes.append(np.array(changes) / step)
    return np.transpose(slopes)[:-1]


def filter_influence(z: FloatArray, slopes: FloatArray, law: Density) -> Influence:
    """`law` is that of the quasi-likelihood, and its parameters are the last of `slopes`."""
    scores, information = _derivatives(law, z)
    own = np.eye(slopes.shape[2])[slopes.shape[2] - len(law.parameters) :]
    chain = np.concatenate([slopes, np.broadcast_to(own, (len(z), *own.shape))], axis=1)
    by_parameter = np.einsum("ti,tik->tk", scores, chain)
    total = np.tensordot(chain, information @ chain, axes=([0, 1], [0, 1]))
    return Influence.solve(total, by_parameter, np.zeros_like(by_parameter))


def law_influence(law: Density, z: FloatArray, path_errors: FloatArray) -> Influence:
    """`path_errors` is what each day adds to the error of the two paths, summed over the sample."""
    try:
        scores, information = _derivatives(law, z)
    except ValueError:  # A step has left the region in which the law is a density.
        return Influence(np.full((len(z), len(law.parameters)), np.nan), True)
    inherited = -path_errors @ information[:_PATHS, _PATHS:]
    return Influence.solve(len(z) * information[_PATHS:, _PATHS:], scores[:, _PATHS:], inherited)


def as_density(law: Law) -> Density | None:
    """A subclass does not count, since it may be fitted in another way."""
    is_exact = type(law) in (Normal, StudentT, SkewedT, GramCharlier)
    return law if is_exact and isinstance(law, Density) else None


def _derivatives(law: Density, z: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Each day's scores, and the mean information, in the mean, ln sigma and the law's shape."""

    def daily(point: FloatArray) -> FloatArray:
        shift, log_scale, *shape = point.tolist()
        return type(law)(*shape).log_density((z - shift) * np.exp(-log_scale)) - log_scale

    centre = np.array([0.0, 0.0, *law.parameters.values()])
    steps = _DENSITY_STEP * np.maximum(np.abs(centre), 1.0)
    moves = np.diag(steps)
    scores = np.transpose([daily(centre + move) - daily(centre - move) for move in moves])
    curvature = np.empty_like(moves)
    for i, j in combinations_with_replacement(range(len(centre)), 2):
        along, across = moves[i] + moves[j], moves[i] - moves[j]
        rise = daily(centre + along) + daily(centre - along)
        fall = daily(centre + across) + daily(centre - across)
        curvature[i, j] = curvature[j, i] = np.mean(rise - fall)
    return scores / (2 * steps), -curvature / (4 * np.outer(steps, steps))


def _is_positive_definite(matrix: FloatArray) -> bool:
    diagonal = np.diag(matrix)
    if not (np.isfinite(matrix).all() and (diagonal > 0).all()):
        return False
    return bool(np.linalg.eigvalsh(matrix / np.sqrt(np.outer(diagonal, diagonal)))[0] > 1e-10)
