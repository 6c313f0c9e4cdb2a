"""The minimum-risk problems, as their solvers take them. Returns arrive scaled near one."""

from collections.abc import Callable
from typing import Final, NamedTuple

import clarabel
import numpy as np
from scipy import sparse

from riskmodels.conventions import BoolArray, FitError, FloatArray
from riskmodels.portfolios._solvers import LinearProgram, solve_conic
from riskmodels.portfolios.constraints import FeasibleSet

_CUTOFF_TOLERANCE: Final = 1e-9


class Solution(NamedTuple):
    x: FloatArray
    """The variables of the feasible set, weights first."""
    lower_bound: float
    """The dual objective: no feasible portfolio has less risk."""
    cutoff: float = np.nan
    """The loss at which the tail begins."""


def least_variance(returns: FloatArray, feasible: FeasibleSet) -> Solution:
    size = feasible.budget.size
    covariance = np.zeros((size, size))
    covariance[: feasible.assets, : feasible.assets] = np.cov(returns, rowvar=False)
    x, bound = solve_conic(
        sparse.csc_array(np.triu(2 * covariance)),
        np.zeros(size),
        sparse.csc_array(np.vstack([feasible.budget, feasible.rows])),
        np.append(1.0, feasible.limits),
        [clarabel.ZeroConeT(1), clarabel.NonnegativeConeT(feasible.limits.size)],
    )
    return Solution(x, bound)


def least_shortfall(returns: FloatArray, feasible: FeasibleSet, tail_prob: float) -> Solution:
    """The dual of Rockafellar and Uryasev's (2000) program, with a row per asset, not per day.

    Choose probabilities for the days, none above 1 / (n * tail_prob), to maximise the least
    expected loss of any feasible portfolio. The weights and the cutoff are the rows' prices.
    """
    days, size = len(returns), feasible.budget.size
    program = LinearProgram(np.append(np.zeros(size), 1.0))
    program.add(_widened(feasible.budget[None], size, 0.0), np.ones(1), least=-np.inf)
    program.add(_widened(feasible.rows, size, 0.0), feasible.limits)
    added = np.zeros(days, bool)

    def solve(chosen: BoolArray) -> Solution:
        new = _widened(returns[chosen & ~added], size, 1.0)
        added[chosen] = True
        program.add(new, np.zeros(len(new)), most=1 / (days * tail_prob))
        prices, bound = program.solve()
        return Solution(prices[:-1], bound, prices[-1])

    return _on_the_days_that_matter(solve, returns, days * tail_prob)


def least_quadratic_shortfall(
    returns: FloatArray, feasible: FeasibleSet, tail_prob: float
) -> Solution:
    """Krokhmal's (2007) cone program, in x, a cutoff, each day's excess over it and their norm.

    The excesses need no floor at zero: the norm is least when a slack one is zero.
    """
    days, size = len(returns), feasible.budget.size
    fixed = _widened(np.vstack([feasible.budget, feasible.rows]), size, 0.0)

    def solve(chosen: BoolArray) -> Solution:
        count = int(chosen.sum())
        linear_rows = len(fixed) + count
        left = sparse.csc_array(np.vstack([fixed, _widened(returns[chosen], size, 1.0)]))
        left.resize(linear_rows + 1 + count, size + 1)
        # The cone holds the norm and then the excesses; each excess also covers its day's loss.
        day = np.arange(count)
        row = np.concatenate([linear_rows + np.arange(count + 1), len(fixed) + day])
        column = np.concatenate([np.arange(count + 1), day + 1])
        right = sparse.csc_array((np.ones(row.size), (row, column)))
        linear = np.concatenate([np.zeros(size), [1, 1 / (tail_prob * days**0.5)], np.zeros(count)])
        x, bound = solve_conic(
            sparse.csc_array((linear.size, linear.size)),
            linear,
            sparse.hstack([left, right], format="csc"),
            np.concatenate([[1.0], feasible.limits, np.zeros(2 * count + 1)]),
            [
                clarabel.ZeroConeT(1),
                clarabel.NonnegativeConeT(linear_rows - 1),
                clarabel.SecondOrderConeT(count + 1),
            ],
        )
        return Solution(x[:size], bound, x[size])

    return _on_the_days_that_matter(solve, returns, 2 * days * tail_prob**2)


def greatest_mean(means: FloatArray, feasible: FeasibleSet) -> FloatArray:
    """The weights of the feasible portfolio with the highest mean return."""
    # With a single scenario, the shortfall is its loss.
    scenario = means[None] / (np.abs(means).max() or 1.0)
    return least_shortfall(scenario, feasible, 0.5).x[: feasible.assets]


def _on_the_days_that_matter(
    solve: Callable[[BoolArray], Solution], returns: FloatArray, tail_days: float
) -> Solution:
    """Solve on the days likely to be in the tail, and again with any that turn out to be.

    Leaving days out can only lower the risk, so once none of those left out lies beyond the
    cutoff the solution is that of the whole problem.
    """
    days, assets = returns.shape
    worst_first = np.argsort(returns @ _rough_weights(returns), kind="stable")
    chosen = np.zeros(days, bool)
    # The optimum ties up to one day per asset at the cutoff.
    chosen[worst_first[: int(2 * (tail_days + assets))]] = True
    while not chosen.all():
        try:
            solution = solve(chosen)
        except FitError:
            break  # With free short sales, a few days may be hedged without limit.
        losses = -returns @ solution.x[:assets]
        missed = ~chosen & (losses > solution.cutoff + _CUTOFF_TOLERANCE)
        if not missed.any():
            return solution
        chosen |= missed
    return solve(np.ones(days, bool))


def _rough_weights(returns: FloatArray) -> FloatArray:
    """Nearly the long-only portfolio of least variance, up to scale. It only orders the days."""
    moments = returns.T @ returns
    moments += np.diag(0.01 * moments.diagonal() + 1e-12)
    weights = np.ones(len(moments))
    for _ in range(3):
        held = weights > 0
        weights[~held] = 0.0
        weights[held] = np.linalg.solve(moments[held][:, held], np.ones(held.sum()))
    return weights


def _widened(rows: FloatArray, size: int, last: float) -> FloatArray:
    """Rows padded with zeros to `size` columns, and then one column for the cutoff."""
    wide = np.zeros((len(rows), size + 1))
    wide[:, : rows.shape[1]], wide[:, size] = rows, last
    return wide
