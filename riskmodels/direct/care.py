"""Conditional autoregressive expectiles (Taylor 2008)."""

from collections.abc import Mapping

import numpy as np

from riskmodels.conventions import FitError, FloatArray
from riskmodels.direct._slope import IN_RETURN_UNITS, fit_slopes, slope_path
from riskmodels.direct.base import DirectFit, DirectModel
from riskmodels.distributions import TailRisk

_GENERATIONS = 40
_ROUNDS = 4


class Care(DirectModel):
    """VaR is the expectile that a share `tail_prob` of the window's losses exceeds.

    It follows the asymmetric slope recursion with the lowest asymmetric squared error. For returns
    with mean 0, ES is `1 + tau / ((1 - 2 * tau) * tail_prob)` times that expectile.
    """

    _IN_RETURN_UNITS = IN_RETURN_UNITS

    def _fit(self, losses: FloatArray, tail_prob: float) -> DirectFit:
        # The shape of the path depends little on tau, so fitting the two in turn settles quickly.
        _, tau = _calibrate(np.ones(len(losses)), losses, tail_prob)
        for _ in range(_ROUNDS):
            slopes = fit_slopes(losses, tail_prob, _GENERATIONS, tau)
            stretch, tau = _calibrate(slope_path(slopes, losses)[:-1], losses, tail_prob)
        stretched = {name: stretch * value for name, value in slopes.items()}
        return DirectFit({**stretched, "beta": slopes["beta"], "tau": tau})

    def _run(
        self, parameters: Mapping[str, float], losses: FloatArray, tail_prob: float
    ) -> TailRisk:
        var, tau = slope_path(parameters, losses), parameters["tau"]
        return TailRisk(var, var * (1 + tau / ((1 - 2 * tau) * tail_prob)))


def _calibrate(path: FloatArray, losses: FloatArray, tail_prob: float) -> tuple[float, float]:
    """The stretch that gives the path its share of hits, and the `tau` at which that is optimal."""
    stretch = float(np.quantile(losses / path, 1 - tail_prob, method="hazen"))
    weighted_miss = path * (losses - stretch * path)
    tau = float(np.maximum(weighted_miss, 0).sum() / np.abs(weighted_miss).sum())
    if not (stretch > 0 and 0 < tau < 0.5):
        raise FitError(f"no expectile has a share of {tail_prob:g} of the losses beyond it")
    return stretch, tau
