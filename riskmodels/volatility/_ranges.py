"""Daily ranges as a measure of variance, with stand-ins for the days that have none."""

import math
from collections.abc import Mapping

import numpy as np

from riskmodels.conventions import BoolArray, FitError, FloatArray
from riskmodels.volatility._recursion import variance_path

_PARKINSON = 4.0 * math.log(2.0)
_LEAST_KNOWN_SHARE = 0.8
_FLOOR_QUANTILE = 0.01
_DECAY = 0.8
_FLAT = 1e-9


def range_parameters(
    window: FloatArray, ranges: FloatArray | None, variance: float
) -> dict[str, float]:
    """What `log_measure` needs from the window."""
    widths, known = _checked_ranges(ranges, len(window))
    count = int(known.sum())
    if count < _LEAST_KNOWN_SHARE * len(window):
        raise FitError(f"too few ranges: {count} of {len(window)}, needs {_LEAST_KNOWN_SHARE:.0%}")
    measure = widths[known] ** 2 / _PARKINSON
    floor = float(np.quantile(measure, _FLOOR_QUANTILE))
    logs = np.log(np.maximum(measure, floor))
    if np.ptp(logs) < _FLAT:
        raise FitError("flat ranges")
    ratio = math.exp(np.mean(logs - np.log(_recent_variance(window, variance)[known])))
    return {"start_variance": variance, "least_measure": floor, "stand_in_ratio": ratio}


def log_measure(
    parameters: Mapping[str, float], returns: FloatArray, ranges: FloatArray | None
) -> tuple[FloatArray, BoolArray]:
    """The log of Parkinson's variance for each day, and whether the day's range is known.

    A missing value is taken from the squared returns up to that day's close, so the filter still
    sees a day locked at its limit, and still follows the market when the ranges stop.
    """
    widths, known = _checked_ranges(ranges, len(returns))
    recent = _recent_variance(returns, parameters["start_variance"])
    measure = np.where(known, widths**2 / _PARKINSON, parameters["stand_in_ratio"] * recent)
    return np.log(np.maximum(measure, parameters["least_measure"])), known


def _recent_variance(returns: FloatArray, start: float) -> FloatArray:
    return np.maximum(variance_path(returns, 0.0, 1.0 - _DECAY, _DECAY, start)[1:], 1e-8 * start)


def _checked_ranges(ranges: FloatArray | None, days: int) -> tuple[FloatArray, BoolArray]:
    if ranges is None:
        raise FitError("no ranges: this filter needs each day's ln(high / low)")
    widths = np.asarray(ranges, dtype=np.float64)
    if widths.shape != (days,):
        raise ValueError(f"ranges must align with the {days} returns, not be {widths.shape}")
    if (widths < 0.0).any() or np.isinf(widths).any():
        raise ValueError("ranges must be ln(high / low), finite and not negative; NaN if unknown")
    return widths, widths > 0.0
