"""The tick loss of quantile regression, which scores VaR alone."""

import numpy as np

from riskmodels import scoring
from riskmodels.backtesting._spans import Spans, ratio
from riskmodels.backtesting.record import ForecastRecord
from riskmodels.backtesting.result import BacktestResult, finite_losses, needs, score


def tick_loss(record: ForecastRecord, spans: Spans, significance: float) -> BacktestResult:
    """The mean daily loss, in the units of the returns; lower is better."""
    n, breaches = spans.count(record.has_forecast), spans.count(record.breach)
    daily = scoring.tick_loss(record.loss, record.var, record.tail_prob)
    return score(
        n,
        breaches,
        ratio(spans.total(np.where(record.has_forecast, daily, 0.0)), n),
        obstacles=[needs(1, n, "forecast"), finite_losses(spans.count(np.isinf(daily)))],
    )
