"""The ES test of McNeil and Frey (2000), on unscaled residuals with a normal reference."""

import numpy as np
from scipy.special import ndtr

from riskmodels.backtesting._spans import Spans, ratio
from riskmodels.backtesting.record import ForecastRecord
from riskmodels.backtesting.result import (
    BacktestResult,
    Remark,
    conclude,
    counted,
    few_for_es,
    pass_or_reject,
    too_few_for_es,
)

_ROUNDING = 1e-12


def mcneil_frey(record: ForecastRecord, spans: Spans, significance: float) -> BacktestResult:
    """The t-ratio of `loss - es` on breach days. One-sided: it rejects an ES that is too small.

    It is blind to the number of breaches, so read it beside a coverage test.
    """
    n, tail = spans.count(record.has_forecast), spans.among(record.breach)
    breaches = tail.lengths
    residuals = (record.loss - record.es)[record.breach]
    infinite = tail.count(np.isinf(residuals))
    mean, deviation = tail.mean_and_deviation(np.where(np.isinf(residuals), 0.0, residuals))
    typical_loss = ratio(tail.total(np.abs(record.loss[record.breach])), breaches)
    all_equal = deviation <= _ROUNDING * typical_loss
    statistic = ratio(np.sqrt(breaches) * mean, deviation)
    p_value = ndtr(-statistic)
    return conclude(
        n,
        breaches,
        statistic,
        p_value,
        pass_or_reject(p_value, significance),
        obstacles=[
            too_few_for_es(breaches),
            Remark(infinite > 0, infinite, lambda k: counted(k, "infinite loss")),
            Remark(all_equal, breaches, "all {} breaches miss ES by the same amount".format),
        ],
        cautions=[few_for_es(breaches)],
    )
