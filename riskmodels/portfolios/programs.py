"""The three minimum-risk problems, as their solvers take them. Returns arrive scaled near one.

A further constraint on the weights is a row in `_solve_conic` and a column in the dual of
`least_shortfall`.
"""

from typing import Any, Final, NamedTuple

import clarabel
import highspy
import numpy as np
from scipy import sparse

from riskmodels.conventions import FitError, FloatArray

_HIGHS_OPTIONS: Final[dict[str, Any]] = {
    "output_flag": False,
    "solver": "simplex",
    "presolve": "off",
    # Not `threads = 1`, which fails once other code in the process has sized HiGHS's thread pool.
    "parallel": "off",
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
}
# Clarabel aims at the first three tolerances, and is "almost solved" within the reduced ones.
_CLARABEL_OPTIONS: Final[dict[str, Any]] = {
    "verbose": False,
    "direct_solve_method": "qdldl",
    "max_threads": 1,
    "tol_gap_abs": 1e-10,
    "tol_gap_rel": 1e-10,
    "tol_feas": 1e-10,
    "reduced_tol_gap_abs": 1e-6,
    "reduced_tol_gap_rel": 1e-6,
    "reduced_tol_feas": 1e-6,
}


class Solution(NamedTuple):
    weights: FloatArray
    lower_bound: float  # the dual objective: no portfolio has less risk


def least_variance(returns: FloatArray) -> Solution:
    assets = returns.shape[1]
    covariance = np.atleast_2d(np.cov(returns, rowvar=False))
    return _solve_conic(
        assets,
        quadratic=sparse.triu(2 * covariance, format="csc"),
        linear=np.zeros(assets),
        rows=sparse.csc_array((0, assets)),
        cones=[],
    )


def least_shortfall(returns: FloatArray, tail_prob: float) -> Solution:
    """The dual of Rockafellar and Uryasev's (2000) program, with a row per asset, not per day.

    Choose probabilities for the days, none above 1 / (n * tail_prob), to maximise the least
    expected loss of any asset. The weights are the prices of the assets' rows.
    """
    days, assets = returns.shape
    matrix = sparse.csc_array(
        np.block([[-returns.T, -np.ones((assets, 1))], [np.ones((1, days)), np.zeros((1, 1))]])
    )
    program = highspy.HighsLp()
    program.num_row_, program.num_col_ = matrix.shape
    program.col_cost_ = np.append(np.zeros(days), -1.0)
    program.col_lower_ = np.append(np.zeros(days), -np.inf)
    program.col_upper_ = np.append(np.full(days, 1 / (days * tail_prob)), np.inf)
    program.row_lower_ = np.append(np.zeros(assets), 1.0)
    program.row_upper_ = np.append(np.full(assets, np.inf), 1.0)
    program.a_matrix_.start_ = matrix.indptr
    program.a_matrix_.index_ = matrix.indices
    program.a_matrix_.value_ = matrix.data

    solver = highspy.Highs()
    for option, value in _HIGHS_OPTIONS.items():
        solver.setOptionValue(option, value)
    solver.passModel(program)
    solver.run()
    status = solver.getModelStatus()
    if status != highspy.HighsModelStatus.kOptimal:
        raise FitError(f"solver failed: {solver.modelStatusToString(status)}")
    return Solution(np.array(solver.getSolution().row_dual[:assets]), -solver.getObjectiveValue())


def least_quadratic_shortfall(returns: FloatArray, tail_prob: float) -> Solution:
    """Krokhmal's (2007) cone program, in the weights, a cutoff, a norm and each day's excess.

    The excesses need no floor at zero: the norm is least when a slack one is zero.
    """
    days, assets = returns.shape
    identity = sparse.eye_array(days)
    rows = sparse.block_array(
        [
            [returns, np.ones((days, 1)), None, identity],  # excess >= loss - cutoff
            [None, None, np.ones((1, 1)), None],  # norm >= |excess|
            [None, None, None, identity],
        ]
    )
    linear = np.concatenate([np.zeros(assets), [1, 1 / (tail_prob * days**0.5)], np.zeros(days)])
    return _solve_conic(
        assets,
        quadratic=sparse.csc_array((linear.size, linear.size)),
        linear=linear,
        rows=rows,
        cones=[clarabel.NonnegativeConeT(days), clarabel.SecondOrderConeT(days + 1)],
    )


def _solve_conic(
    assets: int,
    quadratic: sparse.csc_array,
    linear: FloatArray,
    rows: sparse.sparray,
    cones: list[Any],
) -> Solution:
    """Minimise `x'Qx / 2 + linear'x` with `rows @ x` in `cones`; x starts with the weights."""
    long_only = sparse.eye_array(assets, linear.size)
    budget = sparse.csc_array(np.ones((1, assets))) @ long_only
    matrix = sparse.vstack([budget, -long_only, -rows], format="csc")
    limits = np.append(1.0, np.zeros(matrix.shape[0] - 1))
    cones = [clarabel.ZeroConeT(1), clarabel.NonnegativeConeT(assets), *cones]

    settings = clarabel.DefaultSettings()
    for option, value in _CLARABEL_OPTIONS.items():
        setattr(settings, option, value)
    found = clarabel.DefaultSolver(quadratic, linear, matrix, limits, cones, settings).solve()
    if found.status not in (clarabel.SolverStatus.Solved, clarabel.SolverStatus.AlmostSolved):
        raise FitError(f"solver failed: {found.status}")
    return Solution(np.array(found.x[:assets]), found.obj_val_dual)
