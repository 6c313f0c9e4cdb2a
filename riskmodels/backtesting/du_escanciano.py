"""The ES tests of Du and Escanciano (2017), on cumulative violations.

A day's cumulative violation is how deep its `pit` lies in the tail, from 0 outside it to 1 at its
far end. These tests read the `pit` alone: `n` counts the forecast days that have one, and a breach
is a `pit` above `1 - tail_prob`.
"""

import numpy as np
from scipy.special import chdtrc, ndtr

from riskmodels.backtesting._spans import Spans, ratio
from riskmodels.backtesting.record import ForecastRecord
from riskmodels.backtesting.result import (
    BacktestResult,
    conclude,
    few_for_es,
    needs,
    pass_or_reject,
    too_few_for_es,
)
from riskmodels.conventions import FloatArray

_LAGS = 5


def du_escanciano_unconditional(
    record: ForecastRecord, spans: Spans, significance: float
) -> BacktestResult:
    """Two-sided. A positive statistic means that risk was understated."""
    depth, spans = _cumulative_violations(record, spans)
    n, breaches, p = spans.lengths, spans.count(depth > 0), record.tail_prob
    statistic = (ratio(spans.total(depth), n) - p / 2) * np.sqrt(n / (p * (1 / 3 - p / 4)))
    p_value = 2 * ndtr(-np.abs(statistic))
    return conclude(
        n,
        breaches,
        statistic,
        p_value,
        pass_or_reject(p_value, significance),
        obstacles=[needs(1, n, "PIT value"), too_few_for_es(breaches)],
        cautions=[few_for_es(breaches)],
    )


def du_escanciano_conditional(
    record: ForecastRecord, spans: Spans, significance: float
) -> BacktestResult:
    """Five autocorrelations about the mean that a correct model has, not the sample's.

    The chi-squared reference rejects a correct model too often when breaches are few.
    """
    depth, spans = _cumulative_violations(record, spans)
    n, breaches = spans.lengths, spans.count(depth > 0)
    variance, *covariances = (
        _autocovariance(depth, spans, lag, mean=record.tail_prob / 2) for lag in range(_LAGS + 1)
    )
    statistic = n * np.sum([ratio(each, variance) ** 2 for each in covariances], axis=0)
    p_value = chdtrc(_LAGS, statistic)
    return conclude(
        n,
        breaches,
        statistic,
        p_value,
        pass_or_reject(p_value, significance),
        obstacles=[needs(_LAGS + 1, n, "PIT value"), too_few_for_es(breaches)],
        cautions=[few_for_es(breaches)],
    )


def _cumulative_violations(record: ForecastRecord, spans: Spans) -> tuple[FloatArray, Spans]:
    kept = record.has_forecast & ~np.isnan(record.pit)
    depth = np.maximum(record.pit[kept] - (1 - record.tail_prob), 0) / record.tail_prob
    return depth, spans.among(kept)


def _autocovariance(depth: FloatArray, spans: Spans, lag: int, mean: float) -> FloatArray:
    later = depth[lag:]
    earlier = depth[: later.size]
    pairs = spans.pairs(lag, depth.size)
    # Multiplied out, the product is zero on most days once its constant is set aside.
    return ratio(pairs.total(later * earlier - mean * (later + earlier)), pairs.lengths) + mean**2
