"""Minimum-risk weights for one window of returns, and the efficient frontier above them."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from typing import Final

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from riskmodels.conventions import FitError, FloatArray
from riskmodels.portfolios.constraints import Constraints, FeasibleSet
from riskmodels.portfolios.measures import (
    check_tail_prob,
    expected_quadratic_shortfall,
    expected_shortfall,
    quadratic_shortfall_cutoff,
    shortfall_cutoff,
)

_TAIL_STRATEGIES: Final = {
    "gmes": (expected_shortfall, shortfall_cutoff),
    "gmeqs": (
        expected_quadratic_shortfall,
        quadratic_shortfall_cutoff,
    ),
}
STRATEGIES: Final = ("gmv", *_TAIL_STRATEGIES)

_LONG_ONLY: Final = Constraints()
_RISKLESS_VOLATILITY: Final = 1e-10  # rounding noise on a constant return is far below this
_NEGLIGIBLE_WEIGHT: Final = 1e-8
_WEIGHT_TOLERANCE: Final = 1e-6
_RISK_TOLERANCE: Final = 1e-5  # in units of the calmest asset's risk


@dataclass(frozen=True, eq=False)
class Allocation:
    """Weights in the order of the columns, summing to one.

    `objective` is the risk of exactly these weights over the window: a loss as a fraction, or
    for `gmv` the variance of returns in fractions. `is_minimax` says that the tail measure has
    collapsed to the worst loss, so a handful of days decide the weights; never so for `gmv`.
    """

    weights: FloatArray
    objective: float
    is_minimax: bool
    mean_return: float
    cutoff: float = np.nan
    """The loss beyond which the tail measure counts scenarios."""


def minimise_risk(
    returns: ArrayLike,
    strategy: str,
    tail_prob: float = 0.10,
    *,
    constraints: Constraints = _LONG_ONLY,
    held: Mapping[Hashable, float] | None = None,
) -> Allocation:
    """The fully invested portfolio of least risk, or `FitError` with the reason.

    `returns` holds simple returns in fractions, a row per day and a column per asset. `gmv`
    minimises variance, `gmes` expected shortfall and `gmeqs` expected quadratic shortfall.
    A turnover cap counts from the weights `held`; any not among the columns are sold.
    """
    if strategy not in STRATEGIES:
        raise ValueError(f"unknown strategy {strategy!r}; choose from {list(STRATEGIES)}")
    check_tail_prob(tail_prob)
    window, markets = _checked_window(returns)
    feasible = FeasibleSet.of(constraints, markets, window.mean(axis=0), held)
    try:
        return _solve(window, feasible, strategy, tail_prob)
    except FitError:
        feasible.require_feasible()
        raise


def efficient_frontier(
    returns: ArrayLike,
    strategy: str,
    tail_prob: float = 0.10,
    *,
    constraints: Constraints = _LONG_ONLY,
    points: int = 10,
) -> list[Allocation]:
    """The least risk at evenly spaced means, from the minimum-risk portfolio's to the highest."""
    if points < 2:
        raise ValueError(f"a frontier has at least 2 points; got {points}")
    from riskmodels.portfolios import _programs

    safest = minimise_risk(returns, strategy, tail_prob, constraints=constraints)
    window, markets = _checked_window(returns)
    means = window.mean(axis=0)
    highest = means @ _programs.greatest_mean(means, FeasibleSet.of(constraints, markets, means))
    return [safest] + [
        minimise_risk(
            returns, strategy, tail_prob, constraints=replace(constraints, min_return=floor)
        )
        for floor in np.linspace(min(safest.mean_return, highest), highest, points)[1:]
    ]


def _solve(
    window: FloatArray, feasible: FeasibleSet, strategy: str, tail_prob: float
) -> Allocation:
    from riskmodels.portfolios import _programs  # Reading the settings must not load the solvers.

    # Solver tolerances are absolute, and the least risk is of the order of the calmest asset's.
    scale = float(window.std(axis=0).min())

    if strategy == "gmv":
        solution = _programs.least_variance(window / scale, feasible)
        weights = _cleaned(solution.x, feasible)
        earned = window @ weights
        variance = float(earned.var(ddof=1))
        _confirm_optimal(variance / scale**2, solution.lower_bound)
        return Allocation(weights, variance, False, float(earned.mean()))

    measure, cutoff = _TAIL_STRATEGIES[strategy]
    solve = _programs.least_shortfall if strategy == "gmes" else _programs.least_quadratic_shortfall
    solution = solve(window / scale, feasible, tail_prob)
    weights = _cleaned(solution.x, feasible)
    losses = -window @ weights
    risk = measure(losses, tail_prob)
    _confirm_optimal(risk / scale, solution.lower_bound)
    is_minimax = bool(losses.max() - risk <= _RISK_TOLERANCE * scale)
    return Allocation(weights, risk, is_minimax, -float(losses.mean()), cutoff(losses, tail_prob))


def _checked_window(returns: ArrayLike) -> tuple[FloatArray, list[Hashable]]:
    labels: list[Hashable] = []
    if isinstance(returns, pd.DataFrame):
        labels, returns = returns.columns.tolist(), returns.to_numpy()
    # One memory layout, so that sums round alike however the caller built the array.
    window = np.ascontiguousarray(returns, dtype=float)
    if window.ndim != 2 or window.shape[1] == 0:
        raise ValueError(
            f"returns have a row per day and a column per asset; got shape {window.shape}"
        )
    markets = labels or list(range(window.shape[1]))
    if window.shape[0] < 2:
        raise FitError("fewer than 2 days of returns")
    if not np.isfinite(window).all():
        raise FitError("non-finite returns")
    # A stale price looks riskless and would take all the weight.
    constant = np.flatnonzero(window.std(axis=0) < _RISKLESS_VOLATILITY)
    if constant.size:
        raise FitError(f"constant returns in column {markets[constant[0]]}")
    return window, markets


def _cleaned(x: FloatArray, feasible: FeasibleSet) -> FloatArray:
    if not feasible.violation(x) <= _WEIGHT_TOLERANCE:
        raise FitError("solver failed: infeasible weights")
    weights = x[: feasible.assets]
    # A long-only answer may be short by up to the tolerance, and must not be published so.
    is_noise = (weights >= -_WEIGHT_TOLERANCE) & (weights <= _NEGLIGIBLE_WEIGHT)
    kept = np.where(is_noise, 0.0, weights)
    return kept / kept.sum()


def _confirm_optimal(scaled_risk: float, lower_bound: float) -> None:
    if not abs(scaled_risk - lower_bound) <= _RISK_TOLERANCE * max(1.0, abs(lower_bound)):
        raise FitError("solver failed: weights miss the optimum")
