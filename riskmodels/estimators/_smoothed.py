"""Estimators that smooth the edge of the tail with a normal kernel. They differ in their VaR."""

import math

import numpy as np
from scipy.special import ndtr, ndtri

from riskmodels._kernels import njit
from riskmodels.conventions import FloatArray
from riskmodels.estimators._samples import SortedLosses

_REACH = 9.0  # bandwidths, beyond which the kernel has no weight in double precision
_HALVINGS = 60


def k1(samples: SortedLosses) -> FloatArray:
    """VaR is the quantile of the smoothed distribution."""
    widths = _loss_bandwidths(samples)
    return _es_beyond(samples, _quantiles(samples.descending, widths, samples.tail_size), widths)


def k2(samples: SortedLosses) -> FloatArray:
    """VaR is a kernel-weighted mean of the sorted losses. The ES weights need not add up to 1."""
    edges = np.arange(samples.n + 1) / samples.n
    weights = np.diff(ndtr((edges - samples.tail_prob) / _rank_bandwidth(samples)))
    var = (samples.descending * weights).sum(axis=1) / weights.sum()
    return _es_beyond(samples, var, _loss_bandwidths(samples))


def _rank_bandwidth(samples: SortedLosses) -> float:
    """By default, the bandwidth that is best for this quantile of a normal law."""
    if samples.tuning.rank_bandwidth is not None:
        return samples.tuning.rank_bandwidth
    z = float(ndtri(samples.tail_prob))
    if z == 0:
        return math.nan
    squared_density = math.exp(-z * z) / math.tau
    return math.cbrt(squared_density / (math.sqrt(math.pi) * z * z * samples.n))


def _loss_bandwidths(samples: SortedLosses) -> FloatArray:
    widths = (samples.tuning.loss_bandwidth or _rank_bandwidth(samples)) * samples.deviation
    return np.where(widths > 0, widths, np.nan)


def _es_beyond(samples: SortedLosses, var: FloatArray, widths: FloatArray) -> FloatArray:
    weights = ndtr((samples.descending - var[:, None]) / widths[:, None])
    return (samples.descending * weights).sum(axis=1) / samples.tail_size


@njit(cache=True, nogil=True, error_model="numpy")
def _quantiles(descending: FloatArray, widths: FloatArray, tail_size: float) -> FloatArray:
    """For each row, the level with a smoothed count of `tail_size` above it, by bisection."""
    levels = np.empty(len(widths))
    for row, width in enumerate(widths):
        losses = descending[row]
        low = losses[math.ceil(tail_size)] - _REACH * width
        high = losses[0] + _REACH * width
        for _ in range(_HALVINGS):
            level, count = (low + high) / 2, 0.0
            for loss in losses:
                if not loss > level - _REACH * width:
                    break
                count += math.erfc((level - loss) / (width * math.sqrt(2))) / 2
            low, high = (level, high) if count > tail_size else (low, level)
        levels[row] = (low + high) / 2
    return levels
