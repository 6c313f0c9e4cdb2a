"""A pair's dependence described on one whole sample of PITs. No forecast may read any of it.

Where there is no result, as for twins, each function raises `FitError`.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from riskmodels.conventions import OK, FitError, FloatArray
from riskmodels.dependence.base import TailDependence
from riskmodels.dependence.curvature import naive_errors
from riskmodels.dependence.dynamic import fit_dynamic_copula
from riskmodels.dependence.fitting import CopulaFit, copula_of, fit_copulas
from riskmodels.dependence.gas import GasCopula
from riskmodels.dependence.implied import quantile_dependence, spearman_rho
from riskmodels.dependence.model_free import MIN_PAIRS, TAIL_PROBS
from riskmodels.dependence.pairs import ResidualPair
from riskmodels.dependence.ranks import UniformPair, checked_pair
from riskmodels.distributions import SkewedT
from riskmodels.frames import long_frame

# The open interval in which each parameter of a GAS copula lies.
_RANGES = {
    "alpha": (0, math.inf),
    "beta": (0, 1),
    "rho": (-1, 1),
    "nu": (2, math.inf),
    "theta": (1, math.inf),
}
_STEP = 0.01


def pits(pair: ResidualPair) -> tuple[FloatArray, FloatArray]:
    """Each market's residuals under a skewed t that is fitted to them as they are paired."""
    paired = checked_pair(*pair.take(slice(None)), MIN_PAIRS)
    # Synchronising adds variance, where the law has a variance of one.
    if pair.closes_first:
        paired = paired[0] / paired[0].std(), paired[1] / paired[1].std()
    u, v = (SkewedT.fit(z).cdf(z) for z in paired)
    return u, v


def constant_fits(u: FloatArray, v: FloatArray) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row for each family, and the quantile dependence of the best by AIC and of the normal."""
    fits = fit_copulas(u, v, uniform=True)
    if math.isnan(fits[0].log_likelihood):
        raise FitError(fits[0].status)
    rows = pd.DataFrame([vars(fit) | _more_measures(fit, len(u)) for fit in fits])
    rows["aic_rank"] = rows["aic"].rank(method="first")
    axes = {"corner": TailDependence._fields, "tail_prob": TAIL_PROBS}
    shown = {
        "best_copula": fits[rows["aic"].idxmin()],
        "normal_copula": next(fit for fit in fits if fit.family == "normal"),
    }
    implied = {name: quantile_dependence(copula_of(fit), TAIL_PROBS) for name, fit in shown.items()}
    return rows, long_frame(axes, **implied)


def dynamic_fit(u: FloatArray, v: FloatArray, model: str) -> tuple[dict[str, Any], pd.DataFrame]:
    """The fit as plain values, and the copula on each day, given the days before it."""
    copula, log_likelihood, constant, status = fit_dynamic_copula(u, v, model, uniform=True)
    pair = UniformPair(u, v)
    estimated = [name for name in _RANGES if hasattr(copula, name)]
    row = {
        **vars(copula),
        **(_naive_errors(copula, estimated, pair) if status == OK else {}),
        **_criteria(log_likelihood, len(estimated), len(u)),
        "log_likelihood": log_likelihood,
        "constant_log_likelihood": constant,
        "status": status,
    }
    return row, copula.run(pair.u, pair.v)[:-1].drop(columns="log_density")


def _more_measures(fit: CopulaFit, n: int) -> dict[str, float]:
    copula = copula_of(fit)
    criteria = _criteria(fit.log_likelihood, len(copula.parameters), n)
    return criteria | {"spearman": spearman_rho(copula)}


def _criteria(log_likelihood: float, parameters: int, n: int) -> dict[str, float]:
    deviance = -2 * log_likelihood
    return {"aic": deviance + 2 * parameters, "bic": deviance + math.log(n) * parameters}


def _naive_errors(copula: GasCopula, names: Sequence[str], pair: UniformPair) -> dict[str, float]:
    estimate = [getattr(copula, name) for name in names]
    rooms = [min(abs(getattr(copula, name) - end) for end in _RANGES[name]) for name in names]
    if not all(rooms):
        return {}

    def log_likelihood(*values: float) -> float:
        moved = replace(copula, **dict(zip(names, values, strict=True)))
        return float(moved.run(pair.u, pair.v)["log_density"].sum())

    errors = naive_errors(log_likelihood, estimate, [_STEP * room for room in rooms])
    return {f"{name}_naive_se": error for name, error in zip(names, errors, strict=True)}
