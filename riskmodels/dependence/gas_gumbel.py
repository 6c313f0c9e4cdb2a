"""The rotated Gumbel copula with a score-driven parameter, theta = 1 + exp(f).

With a = -ln u and b = -ln v, the radius r = (a^theta + b^theta)^(1 / theta) and the share
s = (a / r)^theta are independent, s is uniform, and the score is a short formula in the two.
"""

import math
from dataclasses import dataclass
from functools import cache
from typing import Final

import numpy as np
from scipy import special

from riskmodels._kernels import njit
from riskmodels.conventions import FloatArray
from riskmodels.dependence.archimedean import fit_archimedean, unrotate
from riskmodels.dependence.base import TailDependence
from riskmodels.dependence.gas import GasCopula, GasFit, Parameter, fit_gas
from riskmodels.dependence.gumbel import GumbelCopula
from riskmodels.dependence.ranks import UniformPair

# The information is infinite at theta = 1, so a moving theta stays within [1.001, 20].
_LOWEST: Final = math.log(0.001)
_HIGHEST: Final = math.log(19.0)
# Near independence the scaled score has no bound, and one joint crash would send theta to its cap.
_LARGEST_STEP: Final = 1.0
_NODES: Final = 400
_ROTATIONS: Final = (180, 90, 270)


@dataclass(frozen=True, kw_only=True)
class GasGumbelCopula(GasCopula):
    """`theta` is where the parameter starts, and what it reverts to."""

    theta: float
    rotation: int = 180

    def __post_init__(self) -> None:
        super().__post_init__()
        GumbelCopula(self.theta, self.rotation)

    def _run(self, u: FloatArray, v: FloatArray) -> dict[str, FloatArray]:
        if self.alpha == 0:
            theta = np.full(len(u) + 1, float(self.theta))
            log_density = GumbelCopula(self.theta, self.rotation).log_density(u, v)
        else:
            level = math.log(self.theta - 1) if self.theta > 1 else _LOWEST
            theta, log_density = _filter(*_terms(u, v, self.rotation), level, self.alpha, self.beta)
        shape = GumbelCopula(2.0, self.rotation)
        tails = {
            f"{name}_tail": (2 - 2 ** (1 / theta)) * (value > 0)
            for name, value in zip(TailDependence._fields, shape.tail_dependence, strict=True)
        }
        tau = math.copysign(1, shape.kendall_tau) * (1 - 1 / theta)
        return {"theta": theta, "kendall_tau": tau, **tails, "log_density": log_density}


def fit_gas_gumbel(pair: UniformPair) -> GasFit:
    """In the corner where both fall, unless a constant fit prefers one where they part ways."""
    constants = {turn: fit_archimedean(GumbelCopula, turn, pair) for turn in _ROTATIONS}
    rotation = max(constants, key=lambda turn: constants[turn].log_likelihood)
    theta = constants[rotation].copula.parameters["theta"]
    terms = _terms(pair.u, pair.v, rotation)

    def log_likelihood(alpha: float, beta: float, level: float) -> float:
        return float(_filter(*terms, level, alpha, beta)[1].sum())

    # Next to independence the likelihood is too flat in the level for a search to leave.
    start = min(math.log(max(theta - 1, 0.02)), _HIGHEST)
    return fit_gas(
        GasGumbelCopula(alpha=0.0, beta=0.0, theta=theta, rotation=rotation),
        constants[rotation].log_likelihood,
        log_likelihood,
        [Parameter(start, _LOWEST, _HIGHEST, 0.3)],
        lambda level: {"theta": 1 + math.exp(level)},
    )


def _terms(
    u: FloatArray, v: FloatArray, rotation: int
) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
    a, b = unrotate(u, v, rotation)
    return np.maximum(a, b), a + b, -np.abs(np.log(a / b)), _score_scales()


@cache
def _score_scales() -> FloatArray:
    """One over the root of the information, on an even grid of states."""
    # The trapezoid rule converges geometrically in ln r and logit s.
    step = 0.5
    radius = np.exp(np.arange(-26, 4, step))[:, None]
    logit = np.arange(step / 2, 26, step)  # one half: the score is symmetric in the share
    log_share, log_rest = special.log_expit(logit), special.log_expit(-logit)
    entropy = np.exp(log_share) * log_share + np.exp(log_rest) * log_rest
    theta = 1 + np.exp(np.linspace(_LOWEST, _HIGHEST, _NODES))[:, None, None]
    density = radius * np.exp(log_share + log_rest - radius) * (radius + theta - 1) / theta
    score = _score.py_func(theta, radius, entropy, log_share + log_rest)
    return (2 * step**2 * (density * score**2).sum(axis=(1, 2))) ** -0.5


@njit(inline="always")
def _score(theta: float, radius: float, entropy: float, log_shares: float) -> float:
    """`entropy` is s ln s + (1 - s) ln(1 - s), and `log_shares` is ln s + ln(1 - s)."""
    growth = radius * entropy / (theta * theta)
    spread = (log_shares + (1 / theta - 2) * entropy) / theta
    return spread - growth + (growth + 1) / (radius + theta - 1)


@njit(cache=True, error_model="numpy")
def _filter(
    larger: FloatArray,
    total: FloatArray,
    log_ratio: FloatArray,
    scales: FloatArray,
    level: float,
    alpha: float,
    beta: float,
) -> tuple[FloatArray, FloatArray]:
    """The n + 1 values of theta, and each observation's log density."""
    thetas, log_densities = np.empty(len(total) + 1), np.empty(len(total))
    state = level
    for t in range(len(total) + 1):
        state = min(max(state, _LOWEST), _HIGHEST)
        theta = thetas[t] = 1 + math.exp(state)
        if t == len(total):
            break
        log_odds = theta * log_ratio[t]
        odds = math.exp(log_odds)
        rest = math.log(1 + odds)
        radius = larger[t] * math.exp(rest / theta)
        log_shares = log_odds - 2 * rest
        log_densities[t] = (
            total[t] - radius + (1 - 1 / theta) * log_shares + math.log(1 + (theta - 1) / radius)
        )
        score = _score(theta, radius, odds / (1 + odds) * log_odds - rest, log_shares)
        position = (state - _LOWEST) * ((_NODES - 1) / (_HIGHEST - _LOWEST))
        node = min(int(position), _NODES - 2)
        scale = scales[node] + (position - node) * (scales[node + 1] - scales[node])
        shock = min(max(alpha * score * scale, -_LARGEST_STEP), _LARGEST_STEP)
        state = level + beta * (state - level) + shock
    return thetas, log_densities
