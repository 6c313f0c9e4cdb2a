"""Estimators of the Hurst exponent: 0.5 for a random walk, more where returns persist.

Each is the slope of a log statistic on the log of a time scale or a frequency.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from riskmodels.conventions import FloatArray

_SHORTEST_BLOCK = 50
_LONGEST_LAG = 19
_MOVING_AVERAGES = range(11, 52, 4)
_FEWEST_COEFFICIENTS = 8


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


def _detrended_fluctuation(returns: FloatArray, power: int = 1) -> FloatArray:
    whole_walk = returns.cumsum(axis=-1)

    def fluctuation(length: int) -> FloatArray:
        walk = whole_walk.reshape(len(returns), -1, length)
        time = np.arange(length) - (length - 1) / 2
        explained = np.mean(walk * time, axis=-1) ** 2 / time.var()
        spread = np.sqrt(np.maximum(walk.var(axis=-1) - explained, 0))
        return np.mean(spread**power, axis=-1) ** (1 / power)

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


def _periodogram(returns: FloatArray) -> FloatArray:
    """Geweke and Porter-Hudak (1983), on the lowest sqrt(T) frequencies."""
    days = returns.shape[1]
    lowest = np.arange(1, math.isqrt(days) + 1)
    power = np.abs(np.fft.rfft(returns, axis=-1)[:, lowest]) ** 2
    return 0.5 - _slope(np.log(power), np.log(4 * np.sin(np.pi * lowest / days) ** 2))


def _wavelet(returns: FloatArray) -> FloatArray:
    """The energy of Haar coefficients by octave, weighted as by Veitch and Abry (1999)."""
    from scipy.special import digamma, polygamma

    smooth, logs, weights = returns, [], []
    while (pairs := smooth.shape[1] // 2) >= _FEWEST_COEFFICIENTS:
        early, late = smooth[:, -2 * pairs :: 2], smooth[:, 1 - 2 * pairs :: 2]
        # The log of a mean of few squares is biased downwards.
        bias = digamma(pairs / 2) - math.log(pairs / 2)
        logs.append(np.log(np.mean((late - early) ** 2, axis=-1)) - bias)
        weights.append(1 / polygamma(1, pairs / 2))
        smooth = (early + late) / math.sqrt(2)
    octaves = np.arange(len(logs), dtype=np.float64) * math.log(2)
    return (_slope(np.column_stack(logs), octaves, np.array(weights)) + 1) / 2


def _detrended_moving_average(returns: FloatArray) -> FloatArray:
    """Alessio and others (2002). The average is centred, so that a drift leaves no trace."""
    walk = returns.cumsum(axis=-1)
    sums = np.pad(walk.cumsum(axis=-1), [(0, 0), (1, 0)])

    def spread(length: int) -> FloatArray:
        average = (sums[:, length:] - sums[:, :-length]) / length
        return np.sqrt(np.mean((walk[:, length // 2 : -(length // 2)] - average) ** 2, axis=-1))

    return _log_slope(spread, _MOVING_AVERAGES)


def _log_slope(statistic: Callable[[int], FloatArray], scales: Sequence[int]) -> FloatArray:
    return _slope(np.log(np.column_stack([statistic(scale) for scale in scales])), np.log(scales))


def _slope(y: FloatArray, x: FloatArray, weights: FloatArray | None = None) -> FloatArray:
    centred = x - np.average(x, weights=weights)
    weighted = centred if weights is None else weights * centred
    return np.sum(y * weighted, axis=-1) / np.sum(centred * weighted)


_ESTIMATORS: Mapping[str, Callable[[FloatArray], FloatArray]] = {
    "rescaled_range": _rescaled_range,
    "detrended_fluctuation": _detrended_fluctuation,
    "higuchi": _higuchi,
    "generalised": _generalised,
    "quadratic_fluctuation": partial(_detrended_fluctuation, power=2),
    "periodogram": _periodogram,
    "wavelet": _wavelet,
    "detrended_moving_average": _detrended_moving_average,
}
HURST_ESTIMATORS = ("rescaled_range", "detrended_fluctuation", "higuchi", "generalised")
"""Those behind the plain strategies."""


def require_estimators(names: Sequence[str]) -> None:
    if not names or set(names) - set(_ESTIMATORS):
        raise ValueError(f"hurst_estimators are some of {', '.join(_ESTIMATORS)}")


def hurst_exponents(
    log_returns: ArrayLike, estimators: Sequence[str] = HURST_ESTIMATORS
) -> dict[str, FloatArray]:
    """Each estimator's exponent along the last axis; NaN where a NaN or flat prices leave none.

    The others are quadratic_fluctuation, periodogram, wavelet and detrended_moving_average.
    """
    require_estimators(estimators)
    returns = np.asarray(log_returns, dtype=float)
    block_lengths(returns.shape[-1])
    windows = returns.reshape(-1, returns.shape[-1])
    varied = np.ptp(windows, axis=-1) > 1e-12
    exponents = {name: np.full(len(windows), np.nan) for name in estimators}
    if varied.any():
        with np.errstate(divide="ignore", invalid="ignore"):
            for name in estimators:
                exponents[name][varied] = _ESTIMATORS[name](windows[varied])
    return {
        name: np.where(np.isfinite(values), values, np.nan).reshape(returns.shape[:-1])
        for name, values in exponents.items()
    }
