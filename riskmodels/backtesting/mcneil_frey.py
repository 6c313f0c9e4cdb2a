"""Two tests of one t-ratio: that of `loss - es` on breach days, unscaled.

Both are blind to the number of breaches, so read them beside a coverage test.
"""

import numpy as np
from scipy.special import ndtr, stdtr

from riskmodels.backtesting._breaches import Breaches
from riskmodels.backtesting._spans import Spans, ratio
from riskmodels.backtesting.record import ForecastRecord
from riskmodels.backtesting.result import BacktestResult, Remark, few_for_es, judge, too_few_for_es
from riskmodels.conventions import FloatArray

_ROUNDING = 1e-12


def mcneil_frey(record: ForecastRecord, spans: Spans, significance: float) -> BacktestResult:
    """McNeil and Frey (2000), with a normal reference. It rejects only an ES that is too small.

    The reference errs towards a pass. Simulation with an assumed tail would err the other way
    wherever the true tail is lighter, so none is offered.
    """
    breaches = Breaches.of_var(record, spans)
    n, counts = breaches.n, breaches.counts
    statistic, obstacles = _t_ratio(breaches)
    p_value, cautions = ndtr(-statistic), [few_for_es(counts)]
    return judge(
        n, counts, statistic, p_value, significance, obstacles=obstacles, cautions=cautions
    )


def mincer_zarnowitz(breaches: Breaches, significance: float) -> BacktestResult:
    """The residuals regressed on a constant: two-sided, with Student's t for a reference."""
    n, counts = breaches.n, breaches.counts
    statistic, obstacles = _t_ratio(breaches)
    p_value, cautions = 2 * stdtr(counts - 1, -np.abs(statistic)), [few_for_es(counts)]
    return judge(
        n, counts, statistic, p_value, significance, obstacles=obstacles, cautions=cautions
    )


def _t_ratio(breaches: Breaches) -> tuple[FloatArray, list[Remark]]:
    tail, counts, loss = breaches.within(), breaches.counts, breaches.finite_loss
    mean, deviation = tail.mean_and_deviation(loss - breaches.on_breach_days(breaches.es))
    all_equal = deviation <= _ROUNDING * ratio(tail.total(np.abs(loss)), counts)
    obstacles = [
        too_few_for_es(counts),
        breaches.finite_losses(),
        Remark(all_equal, counts, "all {} breaches miss ES by the same amount".format),
    ]
    return ratio(np.sqrt(counts) * mean, deviation), obstacles
