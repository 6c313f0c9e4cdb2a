"""The two solvers, set up once: HiGHS for linear programs and Clarabel for conic ones."""

from typing import Any, Final

import clarabel
import highspy
import numpy as np
from scipy import sparse

from riskmodels.conventions import FitError, FloatArray

_UNBOUNDED: Final = "unbounded: the objective has no optimum; set a finite min_weight"

_HIGHS_OPTIONS: Final[dict[str, Any]] = {
    "output_flag": False,
    "solver": "simplex",
    "presolve": "off",
    "simplex_scale_strategy": 0,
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


class LinearProgram:
    """Maximise a gain over columns that sum to `totals`. Columns may be added between solves."""

    def __init__(self, totals: FloatArray) -> None:
        self._highs = highspy.Highs()
        for option, value in _HIGHS_OPTIONS.items():
            self._highs.setOptionValue(option, value)
        no_entries = np.zeros(0, np.int32)
        self._highs.addRows(totals.size, totals, totals, 0, no_entries, no_entries, np.zeros(0))

    def add(
        self, columns: FloatArray, gains: FloatArray, least: float = 0.0, most: float = np.inf
    ) -> None:
        """`columns` has a row for each new variable."""
        count = len(columns)
        variable, row = np.nonzero(columns)
        starts = np.searchsorted(variable, np.arange(count))
        self._highs.addCols(
            count,
            -gains,
            np.full(count, least),
            np.full(count, most),
            row.size,
            starts.astype(np.int32),
            row.astype(np.int32),
            columns[variable, row],
        )

    def solve(self) -> tuple[FloatArray, float]:
        """The gain from one more unit of each total, and the greatest gain."""
        self._highs.run()
        status = self._highs.getModelStatus()
        if status == highspy.HighsModelStatus.kInfeasible:  # The programs here are duals.
            raise FitError(_UNBOUNDED)
        if status != highspy.HighsModelStatus.kOptimal:
            raise FitError(f"solver failed: {self._highs.modelStatusToString(status)}")
        return -np.array(self._highs.getSolution().row_dual), -self._highs.getObjectiveValue()


def solve_conic(
    quadratic: sparse.csc_array,
    linear: FloatArray,
    rows: sparse.csc_array,
    limits: FloatArray,
    cones: list[Any],
) -> tuple[FloatArray, float]:
    """Minimise `x'Qx / 2 + linear'x` with `rows @ x - limits` in `cones`: x and the dual value."""
    settings = clarabel.DefaultSettings()
    for option, value in _CLARABEL_OPTIONS.items():
        setattr(settings, option, value)
    found = clarabel.DefaultSolver(quadratic, linear, -rows, -limits, cones, settings).solve()
    if found.status == clarabel.SolverStatus.DualInfeasible:
        raise FitError(_UNBOUNDED)
    if found.status not in (clarabel.SolverStatus.Solved, clarabel.SolverStatus.AlmostSolved):
        raise FitError(f"solver failed: {found.status}")
    return np.array(found.x), found.obj_val_dual
