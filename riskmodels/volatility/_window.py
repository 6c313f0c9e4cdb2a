"""The checks that every filter makes on its returns."""

import math

import numpy as np

from riskmodels._kernels import njit
from riskmodels._reductions import mean_of, variance_of
from riskmodels.conventions import FitError, FloatArray

# Returns that differ by less than this share of their size differ only by rounding.
_FLAT = 1e-9


def checked_window(returns: FloatArray, shortest: int) -> tuple[FloatArray, float, float]:
    """The window as a contiguous array, with its mean and its variance (divisor n)."""
    window = _as_series(returns)
    _require_length(window, shortest)
    mean, variance = _moments(window)
    _require_variation(mean, variance)
    return window, mean, variance


def require_window(returns: FloatArray, shortest: int) -> None:
    """The same checks with no kernel, which a model that fits nothing then need not load."""
    _require_length(returns, shortest)
    with np.errstate(invalid="ignore", over="ignore"):
        _require_variation(mean_of(returns), variance_of(returns))


def _require_length(window: FloatArray, shortest: int) -> None:
    if len(window) < shortest:
        raise FitError(f"window too short: {len(window)} returns, needs {shortest}")


def _require_variation(mean: float, variance: float) -> None:
    if not math.isfinite(variance):
        raise FitError("non-finite return in window")
    if math.sqrt(variance) <= _FLAT * abs(mean):
        raise FitError("flat window")


def checked_returns(returns: FloatArray) -> FloatArray:
    """Returns for a recursion, in which one missing value would spoil every later forecast."""
    series = _as_series(returns)
    if np.count_nonzero(np.isfinite(series)) < len(series):
        raise ValueError("returns must be finite; drop the days that have no log return")
    return series


def _as_series(returns: FloatArray) -> FloatArray:
    series = np.asarray(returns, dtype=np.float64, order="C")
    if series.ndim != 1:
        raise ValueError(f"returns must be one series, not an array of shape {series.shape}")
    # Numba compiles every kernel again for the read-only arrays that pandas hands out.
    return series if series.flags.writeable else series.copy()


@njit(cache=True, nogil=True, fastmath={"reassoc"})
def _moments(window: FloatArray) -> tuple[float, float]:
    n = len(window)
    total = squares = 0.0
    for t in range(n):
        total += window[t]
    mean = total / n
    for t in range(n):
        squares += (window[t] - mean) ** 2
    return mean, squares / n
