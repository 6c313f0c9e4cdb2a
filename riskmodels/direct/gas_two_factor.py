"""Score-driven VaR and ES that each have a recursion (Patton, Ziegel and Chen 2019)."""

import math
from collections.abc import Mapping

import numpy as np

from riskmodels._kernels import njit
from riskmodels.conventions import BoolArray, FloatArray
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

_NAMES = ("w_v", "w_e", "b_v", "b_e", "a_vv", "a_ev", "a_ve", "a_ee")
_GENERATIONS = 100
# A hit's push, as a share of the level. Fits that may respond negatively forecast far worse.
_JUMP_BOUNDS = (0.0, 0.5)
_DAYS_PER_LOG = 32


class GasTwoFactor(DirectModel):
    """VaR and ES respond to the errors of both, fitted by the FZ0 loss. From historical values,

        var_error = var * (hit - tail_prob)        es_error = hit * loss / tail_prob - es
        next var = w_v + b_v * var + a_vv * var_error + a_ve * es_error
        next es  = w_e + b_e * es  + a_ev * var_error + a_ee * es_error

    VaR is held between a tenth of the window's historical VaR and ten times it. ES is held between
    1.01 times VaR and ten times the historical ES.
    """

    _IN_RETURN_UNITS = ("w_v", "w_e", "historical_es")
    _VAR_LIMITS = (VAR_FLOOR, VAR_CAP)

    def at_limit(self, parameters: Mapping[str, float], risk: TailRisk) -> BoolArray:
        floored = np.isclose(risk.es, LOWEST_ES_RATIO * risk.var, rtol=1e-9, atol=0)
        capped = np.isclose(risk.es, VAR_CAP * parameters["historical_es"], rtol=1e-9, atol=0)
        return super().at_limit(parameters, risk) | floored | capped

    def _fit(self, losses: FloatArray, tail_prob: float) -> DirectFit:
        es = historical_es(losses, tail_prob)
        # Searched: the long-run VaR and ES, the logs of 1 - b, then the responses to a hit.
        bounds = [(0.3, 2), (0.3, 2), LOG_DECAY_BOUNDS, LOG_DECAY_BOUNDS]
        bounds += [_JUMP_BOUNDS] * 4
        constant_risk = [1, 1, math.log(0.02), math.log(0.02), 0, 0, 0, 0]
        units = np.array([1, es, 1, 1, 1, es, tail_prob / es, tail_prob])[:, None]

        def coefficients(points: FloatArray) -> FloatArray:
            values, decay = points * units, np.exp(points[2:4])
            values[:2] *= decay
            values[2:4] = 1 - decay
            return values

        def objective(points: FloatArray) -> FloatArray:
            return _recurse(coefficients(points), es, losses, tail_prob)[0]

        best = coefficients(minimise(objective, bounds, constant_risk, _GENERATIONS))
        return DirectFit({**dict(zip(_NAMES, best[:, 0], strict=True)), "historical_es": es})

    def _run(
        self, parameters: Mapping[str, float], losses: FloatArray, tail_prob: float
    ) -> TailRisk:
        coefficients = np.array([[parameters[name]] for name in _NAMES])
        return TailRisk(*_recurse(coefficients, parameters["historical_es"], losses, tail_prob)[1])


@njit(cache=True, nogil=True, error_model="numpy")
def _recurse(
    c: FloatArray, start_es: float, losses: FloatArray, tail_prob: float
) -> tuple[FloatArray, FloatArray]:
    """Each candidate's total FZ0 loss with penalties, and the paths of the first.

    The rows of `c` follow `_NAMES`. ES is multiplied up over some days, to save on logarithms.
    """
    count, n, rarity = c.shape[1], len(losses), 1 / tail_prob
    var, es = np.full(count, 1.0), np.full(count, start_es)
    total, product = np.full(count, -1.0 * n), np.full(count, 1.0)
    paths = np.empty((2, n + 1))
    for t, loss in enumerate(losses):
        paths[0, t], paths[1, t] = var[0], es[0]
        for j in range(count):
            v, e, hit = var[j], es[j], 1.0 if loss > var[j] else 0.0
            var_error, es_error = v * (hit - tail_prob), hit * loss * rarity - e
            free_v = c[0, j] + c[2, j] * v + c[4, j] * var_error + c[6, j] * es_error
            free_e = c[1, j] + c[3, j] * e + c[5, j] * var_error + c[7, j] * es_error
            held_v = min(max(free_v, VAR_FLOOR), VAR_CAP)
            held_e = max(min(free_e, VAR_CAP * start_es), LOWEST_ES_RATIO * held_v)
            penalty = GUARD_PENALTY if (held_v != free_v) | (held_e != free_e) else 0.0
            total[j] += (v + hit * (loss - v) * rarity) / e + penalty
            product[j] *= e
            var[j], es[j] = held_v, held_e
        if t % _DAYS_PER_LOG == 0 or t == n - 1:
            for j in range(count):
                total[j] += math.log(product[j])
                product[j] = 1.0
    paths[0, n], paths[1, n] = var[0], es[0]
    return total, paths
