"""A weighted sum of normal laws: two in a Gaussian mixture, one for each value in a kernel."""

import math

import numpy as np

from riskmodels._kernels import njit
from riskmodels.conventions import FloatArray
from riskmodels.distributions._solved_quantiles import SolvedQuantiles

_REACH = 40.0  # standard deviations
_NEGLIGIBLE = 1e-17


class NormalMixture(SolvedQuantiles):
    def __init__(self, weights: FloatArray, means: FloatArray, sds: FloatArray) -> None:
        self._weights, self._means, self._sds = weights, means, sds

    def _curves(self, x: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        curves = _sum_components(x.flatten(), self._weights, self._means, self._sds)
        density, cdf, area = curves.reshape(3, *x.shape)
        return density, cdf, area

    @property
    def _reach(self) -> tuple[float, float]:
        margin = _REACH * self._sds.max()
        return self._means.min() - margin, self._means.max() + margin


@njit(cache=True, error_model="numpy")
def _sum_components(
    x: FloatArray, weights: FloatArray, means: FloatArray, sds: FloatArray
) -> FloatArray:
    curves = np.empty((3, x.size))
    for i in range(x.size):
        density = cdf = area = 0.0
        cutoff = -math.inf
        for j in range(weights.size):
            d = (x[i] - means[j]) / sds[j]
            if d < cutoff:
                continue
            height = weights[j] * math.exp(-0.5 * d * d) / math.sqrt(2 * math.pi)
            mass = weights[j] * 0.5 * math.erfc(-d / math.sqrt(2))
            if d < 0 and mass < _NEGLIGIBLE * cdf * weights[j]:
                cutoff = d  # a component further away adds nothing, whatever its weight
            density += height / sds[j]
            cdf += mass
            area += sds[j] * (d * mass + height)
        curves[0, i], curves[1, i], curves[2, i] = density, cdf, area
    return curves
