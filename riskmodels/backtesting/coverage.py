"""Likelihood-ratio tests of VaR: are breaches as rare as promised, and do they come alone?"""

import numpy as np
from scipy.special import erfc, rel_entr

from riskmodels.backtesting._spans import Spans, ratio
from riskmodels.backtesting.record import ForecastRecord
from riskmodels.backtesting.result import BacktestResult, Remark, conclude, needs, pass_or_reject
from riskmodels.conventions import FloatArray, IntArray


def kupiec(record: ForecastRecord, spans: Spans, significance: float) -> BacktestResult:
    """Kupiec (1995): two-sided, so too few breaches also reject."""
    n, breaches = spans.count(record.has_forecast), spans.count(record.breach)
    statistic = _coverage_ratio(n, breaches, record.tail_prob)
    p_value = _chi2_1_tail(statistic)
    verdict = pass_or_reject(p_value, significance)
    return conclude(n, breaches, statistic, p_value, verdict, obstacles=[needs(1, n, "forecast")])


def christoffersen_independence(
    record: ForecastRecord, spans: Spans, significance: float
) -> BacktestResult:
    """Christoffersen (1998): independent breaches against a first-order Markov chain."""
    n, breaches = spans.count(record.has_forecast), spans.count(record.breach)
    statistic, obstacles = _independence_ratio(record, spans, n, breaches)
    p_value = _chi2_1_tail(statistic)
    verdict = pass_or_reject(p_value, significance)
    return conclude(n, breaches, statistic, p_value, verdict, obstacles=obstacles)


def christoffersen(record: ForecastRecord, spans: Spans, significance: float) -> BacktestResult:
    """Conditional coverage: the sum of the two ratios above, on two degrees of freedom."""
    n, breaches = spans.count(record.has_forecast), spans.count(record.breach)
    independence, obstacles = _independence_ratio(record, spans, n, breaches)
    statistic = _coverage_ratio(n, breaches, record.tail_prob) + independence
    p_value = np.exp(-statistic / 2)
    verdict = pass_or_reject(p_value, significance)
    return conclude(n, breaches, statistic, p_value, verdict, obstacles=obstacles)


def _coverage_ratio(n: IntArray, breaches: IntArray, tail_prob: float) -> FloatArray:
    expected = n * tail_prob
    return _likelihood_ratio([breaches, n - breaches], [expected, n - expected])


def _independence_ratio(
    record: ForecastRecord, spans: Spans, n: IntArray, breaches: IntArray
) -> tuple[FloatArray, list[Remark]]:
    breach = record.breach[record.has_forecast]
    pairs = spans.among(record.has_forecast).pairs(1, breach.size)
    total = pairs.lengths
    before, after = pairs.count(breach[:-1]), pairs.count(breach[1:])
    both = pairs.count(breach[:-1] & breach[1:])
    observed = [total - before - after + both, after - both, before - both, both]
    rows, columns = (total - before, before), (total - after, after)
    expected = [ratio(row * column, total) for row in rows for column in columns]
    # With an empty row or column of the table the ratio is 0 whatever the model did.
    no_breach, no_calm = np.minimum(before, after) == 0, np.maximum(before, after) == total
    obstacles = [
        needs(3, n, "forecast"),
        needs(1, breaches, "breach"),
        Remark(breaches == n, n, "all {} days are breaches".format),
        Remark(no_breach, n, "the only breach is the first or last of {} days".format),
        Remark(no_calm, n, "the only calm day is the first or last of {} days".format),
    ]
    return _likelihood_ratio(observed, expected), obstacles


def _likelihood_ratio(observed: list[IntArray], expected: list[FloatArray]) -> FloatArray:
    """In logs, with 0 log 0 = 0. Rounding can leave a perfect fit just below zero."""
    terms = (rel_entr(seen, due) for seen, due in zip(observed, expected, strict=True))
    return np.maximum(2 * sum(terms), 0.0)


def _chi2_1_tail(statistic: FloatArray) -> FloatArray:
    return erfc(np.sqrt(statistic / 2))
