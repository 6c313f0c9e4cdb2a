"""A test of the strict ES hypothesis of Bayer and Dimitriadis (2022), fitted in two steps.

It is not the test in their package esback, which fits the quantile and ES jointly and has another
covariance. On short records the two can give opposite verdicts.
"""

import math

import numpy as np

from riskmodels.backtesting._quantile_line import upper_quantile_line
from riskmodels.backtesting._spans import Spans
from riskmodels.backtesting.record import ForecastRecord
from riskmodels.backtesting.result import (
    BacktestResult,
    Evidence,
    Remark,
    finite_losses,
    judge,
    liberal,
    needs,
    positive_es,
)
from riskmodels.conventions import FloatArray

_MIN_BREACHES = 5
_CONSTANT, _ROUNDING = 1e-8, 1e-10


def es_regression(record: ForecastRecord, spans: Spans, significance: float) -> BacktestResult:
    """Is the true ES `0 + 1 * es`? The statistic does not read VaR.

    Losses are divided by `es`, which makes the errors of a scale model alike from day to day. So
    the classical covariance serves, where White's would reject correct models far too often.
    """
    kept = record.has_forecast
    loss, es, days = record.loss[kept], record.es[kept], spans.among(kept)
    n, breaches = days.lengths, spans.count(record.breach)
    obstacles = [
        needs(_MIN_BREACHES, breaches, "breach"),
        positive_es(days.count(es <= 0)),
        finite_losses(days.count(np.isinf(loss))),
    ]
    inverse_es = 1 / np.where(es > 0, es, np.nan)
    scaled_loss = loss * inverse_es
    statistic, constant = np.full(n.size, np.nan), np.zeros(n.size, dtype=bool)
    for i in np.flatnonzero(~np.any([each.applies for each in obstacles], axis=0)):
        span = slice(days.starts[i], days.stops[i])
        mean = inverse_es[span].sum() / n[i]
        centred = inverse_es[span] - mean
        deviation = math.sqrt((centred**2).sum() / n[i])
        constant[i] = deviation <= _CONSTANT * mean
        if not constant[i]:
            statistic[i] = _wald(centred / deviation, scaled_loss[span], record.tail_prob)
    obstacles += [
        Remark(constant, n, "ES is the same on all {} days".format),
        Remark(np.isnan(statistic), n, "the regression is degenerate over {} days".format),
    ]
    evidence = Evidence(
        statistic, np.exp(-statistic / 2), obstacles, [liberal(n, record.tail_prob)]
    )
    return judge(n, breaches, evidence, significance)


def _wald(x: FloatArray, y: FloatArray, tail_prob: float) -> float:
    """Least squares of a response whose mean is ES, given the quantile. `x` is standardised."""
    intercept, slope = upper_quantile_line(x, y, tail_prob)
    quantile = intercept + slope * x
    error = quantile - 1 + np.maximum(y - quantile, 0) / tail_prob
    explained = (error.sum() ** 2 + (error * x).sum() ** 2) / y.size
    total = (error**2).sum()
    residual = total - explained
    return explained * (y.size - 2) / residual if residual > _ROUNDING * total else math.nan
