"""The t copula with a score-driven correlation, rho = tanh(f / 2), and constant nu."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Final

import numpy as np
from scipy import special

from riskmodels._kernels import njit
from riskmodels.conventions import FloatArray
from riskmodels.dependence.elliptical import MAX_RHO
from riskmodels.dependence.gas import GasCopula, GasFit, Parameter, fit_gas
from riskmodels.dependence.ranks import UniformPair
from riskmodels.dependence.student import StudentCopula, fit_student, margin_terms, tail_coefficient
from riskmodels.dependence.student_scores import MAX_NU, MIN_NU, student_scores

_MAX_STATE: Final = 2 * math.atanh(MAX_RHO)


@dataclass(frozen=True, kw_only=True)
class GasStudentCopula(GasCopula):
    """`rho` is where the correlation starts, and what it reverts to."""

    rho: float
    nu: float

    def __post_init__(self) -> None:
        super().__post_init__()
        StudentCopula(self.rho, self.nu)

    def _run(self, u: FloatArray, v: FloatArray) -> dict[str, FloatArray]:
        x, y = special.stdtrit(self.nu, u), special.stdtrit(self.nu, v)
        rho, distance = _filter(x, y, self.nu, 2 * math.atanh(self.rho), self.alpha, self.beta)
        together, opposed = tail_coefficient(rho, self.nu), tail_coefficient(-rho, self.nu)
        return {
            "rho": rho,
            "kendall_tau": 2 / math.pi * np.arcsin(rho),
            "lower_tail": together,
            "upper_tail": together,
            "lower_upper_tail": opposed,
            "upper_lower_tail": opposed,
            "log_density": _log_joint(rho, distance, self.nu) + margin_terms(x, y, self.nu),
        }


def fit_gas_student(pair: UniformPair) -> GasFit:
    @lru_cache(maxsize=2)
    def scores(nu: float) -> tuple[FloatArray, FloatArray, float]:
        x, y = student_scores(pair, nu)
        return x, y, float(margin_terms(x, y, nu).sum())

    def log_likelihood(alpha: float, beta: float, level: float, inverse_nu: float) -> float:
        nu = 1 / inverse_nu
        x, y, margins = scores(nu)
        rho, distance = _filter(x, y, nu, level, alpha, beta)
        return margins + float(_log_joint(rho, distance, nu).sum())

    constant = fit_student(pair)
    fixed = constant.copula.parameters
    others = [
        Parameter(2 * math.atanh(fixed["rho"]), -_MAX_STATE, _MAX_STATE, 0.15),
        Parameter(1 / fixed["nu"], 1 / MAX_NU, 1 / MIN_NU, 0.035),
    ]
    return fit_gas(
        GasStudentCopula(alpha=0.0, beta=0.0, **fixed),
        constant.log_likelihood,
        log_likelihood,
        others,
        lambda level, inverse_nu: {"rho": math.tanh(level / 2), "nu": 1 / inverse_nu},
    )


def _log_joint(rho: FloatArray, distance: FloatArray, nu: float) -> FloatArray:
    return -np.log(1 - rho[:-1] ** 2) / 2 - (nu / 2 + 1) * np.log(1 + distance / nu)


@njit(cache=True, error_model="numpy")
def _filter(
    x: FloatArray, y: FloatArray, nu: float, level: float, alpha: float, beta: float
) -> tuple[FloatArray, FloatArray]:
    """The n + 1 correlations, and each observation's squared Mahalanobis distance."""
    rhos, distances = np.empty(len(x) + 1), np.empty(len(x))
    state = level
    for t in range(len(x) + 1):
        rho = rhos[t] = 1 - 2 / (1 + math.exp(state))
        if t == len(x):
            break
        product = x[t] * y[t]
        distance = distances[t] = (x[t] * x[t] + y[t] * y[t] - 2 * rho * product) / (1 - rho * rho)
        # A factor of 1 - rho^2 cancels between the score and the root of the information.
        score = rho + (nu + 2) / (nu + distance) * (product - rho * distance)
        information = (nu + 2 + nu * rho * rho) / (nu + 4)
        state = level + beta * (state - level) + alpha * score / math.sqrt(information)
        state = min(max(state, -_MAX_STATE), _MAX_STATE)
    return rhos, distances
