"""Four estimators of the Hurst exponent: 0.5 for a random walk, more where returns persist.

Each is the slope of a log statistic on the log of a time scale.
"""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from riskmodels.conventions import FloatArray

_SHORTEST_BLOCK = 50
_LONGEST_LAG = 19


def block_lengths(days: int) -> list[int]:
    """The lengths that cut a window into whole blocks."""
    lengths = [length for length in range(_SHORTEST_BLOCK, days + 1) if days % length == 0]
    if len(lengths) < 3:
        raise ValueError(
            f"a Hurst window needs three divisors of {_SHORTEST_BLOCK} or more, which {days} "
            "lacks; use a length such as 504 or 1008"
        )
    return lengths


def _rescaled_range(returns: FloatArray) -> FloatArray:
    def corrected(length: int) -> FloatArray:
        blocks = returns.reshape(len(returns), -1, length)
        walk = np.cumsum(blocks - blocks.mean(axis=-1, keepdims=True), axis=-1)
        observed = np.mean(np.ptp(walk, axis=-1) / blocks.std(axis=-1), axis=-1)
        return observed - _expected_range(length) + math.sqrt(math.pi * length / 2)

    return _log_slope(corrected, block_lengths(returns.shape[1]))


def _expected_range(length: int) -> float:
    """The mean rescaled range of Gaussian noise (Anis and Lloyd, 1976)."""
    steps = np.arange(1, length)
    gammas = math.exp(math.lgamma((length - 1) / 2) - math.lgamma(length / 2))
    return gammas / math.sqrt(math.pi) * np.sqrt((length - steps) / steps).sum()


def _detrended_fluctuation(returns: FloatArray) -> FloatArray:
    whole_walk = returns.cumsum(axis=-1)

    def fluctuation(length: int) -> FloatArray:
        walk = whole_walk.reshape(len(returns), -1, length)
        time = np.arange(length) - (length - 1) / 2
        explained = np.mean(walk * time, axis=-1) ** 2 / time.var()
        return np.sqrt(np.maximum(walk.var(axis=-1) - explained, 0)).mean(axis=-1)

    return _log_slope(fluctuation, block_lengths(returns.shape[1]))


def _higuchi(returns: FloatArray) -> FloatArray:
    walk, days = returns.cumsum(axis=-1), returns.shape[1]

    def curve_length(lag: int) -> FloatArray:
        # Each of the `lag` interleaved curves counts alike, however many steps it has.
        curve = np.arange(days - lag) % lag
        steps = np.abs(walk[:, lag:] - walk[:, :-lag]) / np.bincount(curve)[curve]
        return (days - 1) / lag**3 * steps.sum(axis=-1)

    return _log_slope(curve_length, range(4, _LONGEST_LAG + 1)) + 2


def _generalised(returns: FloatArray) -> FloatArray:
    walk = returns.cumsum(axis=-1)
    squares = np.cumsum(walk**2, axis=-1)

    def second_moment(lag: int) -> FloatArray:
        return np.sum((walk[:, lag:] - walk[:, :-lag]) ** 2, axis=-1) / squares[:, -1 - lag]

    return _log_slope(second_moment, range(1, _LONGEST_LAG + 1)) / 2


def _log_slope(statistic: Callable[[int], FloatArray], scales: Sequence[int]) -> FloatArray:
    centred = np.log(scales) - np.log(scales).mean()
    logs = np.log(np.column_stack([statistic(scale) for scale in scales]))
    return np.sum(logs * centred, axis=-1) / np.sum(centred**2)


_ESTIMATORS: Mapping[str, Callable[[FloatArray], FloatArray]] = {
    "rescaled_range": _rescaled_range,
    "detrended_fluctuation": _detrended_fluctuation,
    "higuchi": _higuchi,
    "generalised": _generalised,
}
HURST_ESTIMATORS = tuple(_ESTIMATORS)


def hurst_exponents(log_returns: ArrayLike) -> dict[str, FloatArray]:
    """Each estimator's exponent along the last axis; NaN where a NaN or flat prices leave none."""
    returns = np.asarray(log_returns, dtype=float)
    block_lengths(returns.shape[-1])
    windows = returns.reshape(-1, returns.shape[-1])
    varied = np.ptp(windows, axis=-1) > 1e-12
    exponents = {name: np.full(len(windows), np.nan) for name in _ESTIMATORS}
    if varied.any():
        with np.errstate(divide="ignore", invalid="ignore"):
            for name, estimate in _ESTIMATORS.items():
                exponents[name][varied] = estimate(windows[varied])
    return {
        name: np.where(np.isfinite(values), values, np.nan).reshape(returns.shape[:-1])
        for name, values in exponents.items()
    }
