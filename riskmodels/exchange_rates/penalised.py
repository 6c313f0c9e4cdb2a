"""Ridge, lasso and elastic net, each with the penalty that forward-only validation prefers.

Penalties are scikit-learn's `alpha` for the elastic net, on returns of unit variance: they weigh
against the mean squared error, so one value means the same in a short fold as in the window.
"""

import warnings
from collections.abc import Callable
from typing import Final

import numpy as np

from riskmodels.conventions import OK, FloatArray
from riskmodels.exchange_rates.fit import Fit
from riskmodels.exchange_rates.window import Design
from riskmodels.statuses import NOT_CONVERGED

EQUAL_MIX: Final = 1 / 3
"""The `l1_ratio` at which |b| and b squared have equal weights."""

_PENALTIES = 1000
_SPLITS = 5
_SPARSE_GRID = np.geomspace(1, 0.01, _PENALTIES)
"""Shares of the least penalty that selects nothing."""
_RIDGE_GRID = np.geomspace(1e3, 1e-4, _PENALTIES)
"""Multiples of the predictors' total variance."""
_PATH_TOLERANCE = 1e-4
_MOST_SWEEPS = 100_000

Path = Callable[[FloatArray, FloatArray, FloatArray], FloatArray]
"""From centred predictors, centred returns and penalties to a row of coefficients for each."""


def ridge(design: Design) -> Fit:
    from sklearn.linear_model import Ridge

    x, y = design.x, design.y
    penalties = _RIDGE_GRID * x.var(axis=0).sum()
    penalty = penalties[validation_errors(x, y / y.std(), penalties, ridge_path).argmin()]
    model = Ridge(len(y) * penalty).fit(x, y)
    return Fit(model.intercept_ + design.latest @ model.coef_, penalty)


def lasso(design: Design) -> Fit:
    return _sparse(design, 1.0, lasso_path)


def elastic_net(design: Design) -> Fit:
    return _sparse(design, EQUAL_MIX, elastic_net_path)


def _sparse(design: Design, l1_ratio: float, path: Path) -> Fit:
    from sklearn.linear_model import ElasticNet

    x, scale = design.x, design.y.std()
    y = (design.y - design.y.mean()) / scale
    penalties = _SPARSE_GRID * np.abs(x.T @ y).max() / (len(y) * l1_ratio)
    best = validation_errors(x, y, penalties, path).argmin()
    if best == 0:
        return Fit(design.y.mean(), penalties[0], np.zeros(x.shape[1]))
    model = ElasticNet(penalties[best], l1_ratio=l1_ratio, tol=1e-8, max_iter=_MOST_SWEEPS)
    with warnings.catch_warnings(action="ignore"):  # The status says it.
        coefficients = scale * model.fit(x, y).coef_
    status = OK if model.n_iter_ < _MOST_SWEEPS else NOT_CONVERGED
    return Fit(
        design.y.mean() + design.latest @ coefficients, penalties[best], coefficients, status
    )


def validation_errors(
    x: FloatArray, y: FloatArray, penalties: FloatArray, path: Path
) -> FloatArray:
    """Each penalty's mean squared error on five runs of rows, fitted on the rows before each."""
    from sklearn.model_selection import TimeSeriesSplit

    errors = []
    for train, test in TimeSeriesSplit(_SPLITS).split(x):
        centre, level = x[train].mean(axis=0), y[train].mean()
        coefficients = path(x[train] - centre, y[train] - level, penalties)
        errors.append((y[test] - level - coefficients @ (x[test] - centre).T) ** 2)
    return np.hstack(errors).mean(axis=1)


def ridge_path(x: FloatArray, y: FloatArray, penalties: FloatArray) -> FloatArray:
    left, singular, right = np.linalg.svd(x, full_matrices=False)
    return singular * (y @ left) / (singular**2 + len(y) * penalties[:, None]) @ right


def lasso_path(x: FloatArray, y: FloatArray, penalties: FloatArray) -> FloatArray:
    """Exact, since the path is straight between the knots that least-angle regression finds."""
    from sklearn.linear_model import lars_path

    with warnings.catch_warnings(action="ignore"):  # It warns when it passes over a duplicate.
        knots, _, coefficients = lars_path(x, y, alpha_min=penalties[-1], method="lasso")
    return np.column_stack([np.interp(-penalties, -knots, own) for own in coefficients])


def elastic_net_path(x: FloatArray, y: FloatArray, penalties: FloatArray) -> FloatArray:
    from riskmodels.exchange_rates._descent import descend

    l1, l2 = EQUAL_MIX * penalties, (1 - EQUAL_MIX) * penalties
    return descend(x.T @ x / len(y), x.T @ y / len(y), l1, l2, _PATH_TOLERANCE)
