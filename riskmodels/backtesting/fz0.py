"""The FZ0 loss of Patton, Ziegel and Chen (2019), which scores VaR and ES together."""

import numpy as np

from riskmodels.backtesting._spans import Spans, ratio
from riskmodels.backtesting.record import ForecastRecord
from riskmodels.backtesting.result import BacktestResult, finite_losses, needs, positive_es, score
from riskmodels.scoring import fz0_loss


def fz0(record: ForecastRecord, spans: Spans, significance: float) -> BacktestResult:
    """The mean daily loss; lower is better.

    In fractions it is usually negative, and a change of units shifts it. Compare models by
    differences over the same days, never by ratios.
    """
    n, breaches = spans.count(record.has_forecast), spans.count(record.breach)
    es = np.where(record.es > 0, record.es, np.nan)
    daily = fz0_loss(record.loss, record.var, es, record.tail_prob)
    not_positive = spans.count(record.has_forecast & (record.es <= 0))
    infinite = spans.count(record.breach & np.isinf(record.loss))
    return score(
        n,
        breaches,
        ratio(spans.total(np.where(record.has_forecast, daily, 0.0)), n),
        obstacles=[needs(1, n, "forecast"), positive_es(not_positive), finite_losses(infinite)],
    )
