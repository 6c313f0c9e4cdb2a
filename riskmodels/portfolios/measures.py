"""Coherent risk measures of equally likely losses."""

import math

import numpy as np
from numpy.typing import ArrayLike

from riskmodels.conventions import FloatArray, checked_tail_probs
from riskmodels.distributions.empirical import empirical_es


def expected_shortfall(losses: ArrayLike, tail_prob: float) -> float:
    """The mean of the worst `tail_prob` share of losses; the one on the boundary counts in part."""
    check_tail_prob(tail_prob)
    ordered = _worst_first(losses)
    return float(empirical_es(ordered, ordered.size * tail_prob))


def shortfall_cutoff(losses: ArrayLike, tail_prob: float) -> float:
    """The smallest loss that counts in expected shortfall, which is a VaR."""
    ordered = _worst_first(losses)
    return float(ordered[max(math.ceil(round(ordered.size * tail_prob, 9)), 1) - 1])


def expected_quadratic_shortfall(losses: ArrayLike, tail_prob: float) -> float:
    """The least value over c of `c + sqrt(mean(max(loss - c, 0)^2)) / tail_prob` (Krokhmal 2007).

    It looks about as far into the tail as expected shortfall at `tail_prob^2`, and equals the
    worst loss when at least `n * tail_prob^2` losses tie for worst.
    """
    return _quadratic_minimum(losses, tail_prob)[0]


def quadratic_shortfall_cutoff(losses: ArrayLike, tail_prob: float) -> float:
    """The c of `expected_quadratic_shortfall`. It is no VaR, and may lie below every loss."""
    return _quadratic_minimum(losses, tail_prob)[1]


def _quadratic_minimum(losses: ArrayLike, tail_prob: float) -> tuple[float, float]:
    check_tail_prob(tail_prob)
    ordered = _worst_first(losses)
    worst, effective_size = ordered[0], ordered.size * tail_prob**2
    if effective_size <= 1:
        return float(worst), float(worst)

    # Between neighbouring losses the same k lie beyond c, and the best c has a closed form.
    shifted = ordered - worst
    k = np.arange(1, ordered.size + 1)
    mean = np.cumsum(shifted) / k
    variance = np.cumsum(shifted**2) / k - mean**2
    has_minimum = k > effective_size
    depth = np.full(ordered.size, np.inf)
    depth[has_minimum] = np.sqrt(
        variance[has_minimum] * effective_size / (k[has_minimum] - effective_size)
    )
    cutoff = np.clip(mean - depth, np.append(shifted[1:], -np.inf), shifted)
    risk = cutoff + np.sqrt(k * (variance + (mean - cutoff) ** 2) / effective_size)
    best = risk.argmin()
    return float(worst + min(risk[best], 0.0)), float(worst + cutoff[best] * (risk[best] < 0))


def check_tail_prob(tail_prob: float) -> None:
    checked_tail_probs(tail_prob)


def _worst_first(losses: ArrayLike) -> FloatArray:
    values = np.asarray(losses, dtype=float)
    if values.ndim != 1 or values.size == 0:
        raise ValueError(f"losses are one non-empty series; got shape {values.shape}")
    if not np.isfinite(values).all():
        raise ValueError("losses must be finite; drop the missing days first")
    return np.sort(values)[::-1]
