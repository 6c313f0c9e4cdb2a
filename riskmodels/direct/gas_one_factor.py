"""Score-driven VaR and ES that move together (Patton, Ziegel and Chen 2019)."""

import math
from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from riskmodels._kernels import njit
from riskmodels.conventions import FloatArray
from riskmodels.direct._gas import (
    GUARD_PENALTY,
    LOG_DECAY_BOUNDS,
    LOWEST_ES_RATIO,
    VAR_CAP,
    VAR_FLOOR,
    historical_es,
)
from riskmodels.direct._search import minimise
from riskmodels.direct.base import DirectFit, DirectModel
from riskmodels.distributions import TailRisk

_GENERATIONS = 100
_LARGEST_JUMP = 0.7  # a loss as large as ES at most doubles the risk
_LOG_FLOOR, _LOG_CAP = math.log(VAR_FLOOR), math.log(VAR_CAP)


class GasOneFactor(DirectModel):
    """VaR is `a * exp(k)` and ES is `b * exp(k)`, fitted by the FZ0 loss. From `k = 0`,

        k[t + 1] = beta * k[t] + gamma * (hit[t] * loss[t] / (tail_prob * es[t]) - 1)

    So risk jumps after a hit and decays on every other day. VaR is held between a tenth of the
    window's historical VaR and ten times it.
    """

    _IN_RETURN_UNITS: ClassVar[tuple[str, ...]] = ("a", "b")
    _VAR_LIMITS = (VAR_FLOOR, VAR_CAP)
    _NAMES: ClassVar[tuple[str, ...]] = ("a", "b", "beta", "gamma")

    def _fit(self, losses: FloatArray, tail_prob: float) -> DirectFit:
        constants = self._constants(losses)
        log_losses, news = _log_losses(losses), self._news(constants, losses)
        ratio, size = historical_es(losses, tail_prob), len(self._NAMES)
        # Searched: a, b / a, log(1 - beta), gamma / tail_prob and delta / (1 - beta).
        bounds = [
            (0.3, 2),
            (LOWEST_ES_RATIO, 2 * ratio),
            LOG_DECAY_BOUNDS,
            (0, _LARGEST_JUMP),
            (0, 2),
        ]
        constant_risk = [1, ratio, math.log(0.02), 0, 0]

        def coefficients(points: FloatArray) -> FloatArray:
            values, decay = np.zeros((5, points.shape[1])), np.exp(points[2])
            values[:size] = points
            values[1] *= points[0]
            values[2] = 1 - decay
            values[3] *= tail_prob
            values[4] *= decay
            return values

        def objective(points: FloatArray) -> FloatArray:
            return _recurse(coefficients(points), log_losses, news, tail_prob)[0]

        best = coefficients(minimise(objective, bounds[:size], constant_risk[:size], _GENERATIONS))
        return DirectFit({**dict(zip(self._NAMES, best[:size, 0], strict=True)), **constants})

    def _run(
        self, parameters: Mapping[str, float], losses: FloatArray, tail_prob: float
    ) -> TailRisk:
        coefficients = np.zeros((5, 1))
        coefficients[: len(self._NAMES), 0] = [parameters[name] for name in self._NAMES]
        news = self._news(parameters, losses)
        var = np.exp(_recurse(coefficients, _log_losses(losses), news, tail_prob)[1])
        return TailRisk(var, parameters["b"] / parameters["a"] * var)

    def _constants(self, losses: FloatArray) -> dict[str, float]:
        """What `_news` needs to know of the window."""
        return {}

    def _news(self, parameters: Mapping[str, float], losses: FloatArray) -> FloatArray:
        """The term that `delta` multiplies."""
        return np.zeros(len(losses))


class GasHybrid(GasOneFactor):
    """The one-factor model plus `delta * log(|r[t]| / typical_move)`, so that every day counts.

    `typical_move` is the window's geometric mean of `|r|`. A move below `smallest_move`, the first
    percentile of those that are not zero, counts as that.
    """

    _IN_RETURN_UNITS = ("a", "b", "smallest_move", "typical_move")
    _NAMES = ("a", "b", "beta", "gamma", "delta")

    def _constants(self, losses: FloatArray) -> dict[str, float]:
        moves = np.abs(losses)
        smallest = float(np.quantile(moves[moves > 0], 0.01))
        typical = math.exp(np.log(np.maximum(moves, smallest)).mean())
        return {"smallest_move": smallest, "typical_move": typical}

    def _news(self, parameters: Mapping[str, float], losses: FloatArray) -> FloatArray:
        moves = np.maximum(np.abs(losses), parameters["smallest_move"])
        return np.log(moves / parameters["typical_move"])


def _log_losses(losses: FloatArray) -> FloatArray:
    return np.log(losses, out=np.full(len(losses), -np.inf), where=losses > 0)


@njit(cache=True, nogil=True, error_model="numpy")
def _recurse(
    coefficients: FloatArray, log_losses: FloatArray, news: FloatArray, tail_prob: float
) -> tuple[FloatArray, FloatArray]:
    """Each candidate's total FZ0 loss with penalties, and the path of log VaR of the first.

    In logs the recursion is linear between hits, so only a hit costs an exponential.
    """
    a, b, beta = coefficients[0], coefficients[1], coefficients[2]
    gamma, delta = coefficients[3], coefficients[4]
    count, n = len(a), len(news)
    log_var, drift, total = np.empty(count), np.empty(count), np.empty(count)
    jump, path = np.zeros(count), np.empty(n + 1)
    for j in range(count):
        log_var[j] = math.log(a[j])
        drift[j] = (1 - beta[j]) * log_var[j] - gamma[j]
        total[j] = n * (a[j] / b[j] + math.log(b[j] / a[j]) - 1)
    for t in range(n):
        path[t] = log_var[0]
        log_loss, todays_news, hits = log_losses[t], news[t], 0
        for j in range(count):
            hits += log_loss > log_var[j]
        for j in range(count if hits else 0):
            if log_loss > log_var[j]:
                loss_over_var, weight = math.exp(log_loss - log_var[j]), a[j] / (b[j] * tail_prob)
                total[j] += weight * (loss_over_var - 1)
                jump[j] = gamma[j] * weight * loss_over_var
        for j in range(count):
            free = drift[j] + beta[j] * log_var[j] + jump[j] + delta[j] * todays_news
            held = min(max(free, _LOG_FLOOR), _LOG_CAP)
            total[j] += log_var[j] + (GUARD_PENALTY if held != free else 0.0)
            log_var[j], jump[j] = held, 0.0
    path[n] = log_var[0]
    return total, path
