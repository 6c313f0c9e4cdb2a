"""Minimum-risk weights for one window of returns."""

from dataclasses import dataclass
from typing import Final

import numpy as np
from numpy.typing import ArrayLike

from riskmodels.conventions import FitError, FloatArray
from riskmodels.portfolios import programs
from riskmodels.portfolios.measures import (
    check_tail_prob,
    expected_quadratic_shortfall,
    expected_shortfall,
)

_TAIL_STRATEGIES: Final = {
    "gmes": (programs.least_shortfall, expected_shortfall),
    "gmeqs": (programs.least_quadratic_shortfall, expected_quadratic_shortfall),
}
STRATEGIES: Final = ("gmv", *_TAIL_STRATEGIES)

_RISKLESS_VOLATILITY: Final = 1e-10  # rounding noise on a constant return is far below this
_NEGLIGIBLE_WEIGHT: Final = 1e-8
_WEIGHT_TOLERANCE: Final = 1e-6
_RISK_TOLERANCE: Final = 1e-5  # in units of the calmest asset's risk


@dataclass(frozen=True, eq=False)
class Allocation:
    """Weights in the order of the columns, none negative and summing to one.

    `objective` is the risk of exactly these weights over the window: a loss as a fraction, or
    for `gmv` the variance of returns in fractions. `is_minimax` says that the tail measure has
    collapsed to the worst loss, so a handful of days decide the weights; never so for `gmv`.
    """

    weights: FloatArray
    objective: float
    is_minimax: bool


def minimise_risk(returns: ArrayLike, strategy: str, tail_prob: float = 0.10) -> Allocation:
    """The long-only, fully invested portfolio of least risk, or `FitError` with the reason.

    `returns` holds simple returns in fractions, a row per day and a column per asset. `gmv`
    minimises variance, `gmes` expected shortfall and `gmeqs` expected quadratic shortfall.
    """
    if strategy not in STRATEGIES:
        raise ValueError(f"unknown strategy {strategy!r}; choose from {list(STRATEGIES)}")
    check_tail_prob(tail_prob)
    window = _checked_window(returns)
    # Solver tolerances are absolute, and the least risk is of the order of the calmest asset's.
    scale = float(window.std(axis=0).min())

    if strategy == "gmv":
        solution = programs.least_variance(window / scale)
        weights = _cleaned(solution.weights)
        variance = float(np.var(window @ weights, ddof=1))
        _confirm_optimal(variance / scale**2, solution.lower_bound)
        return Allocation(weights, variance, is_minimax=False)

    solve, measure = _TAIL_STRATEGIES[strategy]
    solution = solve(window / scale, tail_prob)
    weights = _cleaned(solution.weights)
    losses = -window @ weights
    risk = measure(losses, tail_prob)
    _confirm_optimal(risk / scale, solution.lower_bound)
    return Allocation(weights, risk, bool(losses.max() - risk <= _RISK_TOLERANCE * scale))


def _checked_window(returns: ArrayLike) -> FloatArray:
    # One memory layout, so that sums round alike however the caller built the array.
    window = np.ascontiguousarray(returns, dtype=float)
    if window.ndim != 2 or window.shape[1] == 0:
        raise ValueError(
            f"returns have a row per day and a column per asset; got shape {window.shape}"
        )
    if window.shape[0] < 2:
        raise FitError("fewer than 2 days of returns")
    if not np.isfinite(window).all():
        raise FitError("non-finite returns")
    # A stale price looks riskless and would take all the weight.
    constant = np.flatnonzero(window.std(axis=0) < _RISKLESS_VOLATILITY)
    if constant.size:
        raise FitError(f"constant returns in column {constant[0]}")
    return window


def _cleaned(weights: FloatArray) -> FloatArray:
    if not (weights.min() >= -_WEIGHT_TOLERANCE and abs(weights.sum() - 1) <= _WEIGHT_TOLERANCE):
        raise FitError("solver failed: infeasible weights")
    kept = np.where(weights > _NEGLIGIBLE_WEIGHT, weights, 0.0)
    return kept / kept.sum()


def _confirm_optimal(scaled_risk: float, lower_bound: float) -> None:
    if not abs(scaled_risk - lower_bound) <= _RISK_TOLERANCE * max(1.0, abs(lower_bound)):
        raise FitError("solver failed: weights miss the optimum")
