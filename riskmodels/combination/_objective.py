"""Mean FZ0 as a function of the weights, and the search that minimises it."""

from collections.abc import Callable
from typing import Any

import numpy as np

from riskmodels._kernels import njit
from riskmodels.combination.sample import TrainingSet
from riskmodels.combination.weights import Weights
from riskmodels.conventions import FitError, FloatArray

Objective = Callable[[FloatArray, float], tuple[float, FloatArray]]
"""A value and its gradient, given a point and the width over which kinks are rounded."""

# In units of the members' mean ES.
_WIDTHS = (0.05, 0.002)
_LEAST_ES = 1e-3


def rounded_fz0(
    loss: FloatArray,
    var: FloatArray,
    es: FloatArray,
    tail_prob: float,
    width: float,
    least_es: float = 0.0,
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Each day's FZ0 and its slopes in VaR and ES, with a parabola across the kink at a breach.

    `var` and `es` have a row for each forecaster. As when issued, ES is at least VaR.
    """
    var, es = np.ascontiguousarray(var), np.ascontiguousarray(es)
    ratio, issued_es, by_var, by_es = _terms(loss, var, es, tail_prob, width, least_es)
    # NumPy's logarithm is vectorised, and numba's is not.
    return ratio + np.log(issued_es) - 1, by_var, by_es


@njit(cache=True, error_model="numpy")
def _terms(
    loss: FloatArray,
    var: FloatArray,
    es: FloatArray,
    tail_prob: float,
    width: float,
    least_es: float,
) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
    ratio, issued_es = np.empty(var.shape), np.empty(var.shape)
    by_var, by_es = np.empty(var.shape), np.empty(var.shape)
    for row in range(len(var)):
        for day in range(len(loss)):
            own_var, own_es = var[row, day], es[row, day]
            issued = max(own_es, own_var, least_es)
            excess = loss[day] - own_var
            breach = min(max(0.5 + excess / (2 * width), 0.0), 1.0)
            beyond = max(excess - width, 0.0) + width * (breach * breach)
            share = (own_var + beyond / tail_prob) / issued
            slope = (1 - share) / issued
            is_raised = (issued != own_es) & (issued == own_var)
            ratio[row, day], issued_es[row, day] = share, issued
            by_var[row, day] = (1 - breach / tail_prob) / issued + (slope if is_raised else 0.0)
            by_es[row, day] = slope if issued == own_es else 0.0
    return ratio, issued_es, by_var, by_es


def mean_loss(
    weights: FloatArray, width: float, sample: TrainingSet, spaced: bool = False
) -> tuple[float, FloatArray]:
    """For the VaR weights followed by the ES weights."""
    for_var, for_es = weights.reshape(2, -1)
    var, es = Weights(for_var, for_es, spaced)(sample.var, sample.es)
    [daily], [by_var], [by_es] = rounded_fz0(
        sample.loss, var[None], es[None], sample.tail_prob, width, _LEAST_ES
    )
    if spaced:
        slopes = (by_var + by_es) @ sample.var, by_es @ (sample.es - sample.var)
    else:
        slopes = by_var @ sample.var, by_es @ sample.es
    return float(daily.mean()), np.concatenate(slopes) / len(sample)


def descend(objective: Objective, start: FloatArray, **limits: Any) -> tuple[float, FloatArray]:
    """Sequential quadratic programming, on ever sharper kinks."""
    from scipy.optimize import minimize

    for width in _WIDTHS:
        options = {"ftol": 1e-10, "maxiter": 1000}
        found = minimize(objective, start, (width,), "SLSQP", True, options=options, **limits)
        start = found.x
    if not (found.success and np.isfinite(found.fun)):
        raise FitError("the search did not converge")
    return found.fun, found.x
