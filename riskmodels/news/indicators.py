"""The indicators of Happersberger, Rother, Lohre and Nolte. With no news, each is missing."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Final

import numpy as np

from riskmodels.conventions import FloatArray
from riskmodels.news.matrices import ratio, slope_t_statistic, weighted_mean
from riskmodels.news.stocks import Stocks
from riskmodels.news.totals import Totals

CUSUM_ALLOWANCE: Final = 0.05
_FEWEST_BETA_MONTHS = 12
_NO_VARIANCE = 1e-12


@dataclass(frozen=True)
class Inputs:
    totals: Totals
    stocks: Stocks
    cusum_allowance: float = CUSUM_ALLOWANCE


@dataclass(frozen=True)
class Indicator:
    measure: Callable[[Inputs], FloatArray]
    needs_events: bool
    """Whether it needs single events: daily means hide their number, their signs and spread."""


def _count(inputs: Inputs, months: int, of: str = "events") -> FloatArray:
    count = inputs.totals.over(months, of)
    return np.where(count > 0, count, np.nan)


def _mean(inputs: Inputs, months: int) -> FloatArray:
    return inputs.totals.over(months, "total") / _count(inputs, months)


def _variance(inputs: Inputs, months: int) -> FloatArray:
    n = _count(inputs, months)
    variance = ratio(inputs.totals.over(months, "squares") - n * _mean(inputs, months) ** 2, n - 1)
    return np.where(variance < _NO_VARIANCE, 0.0, variance)


def _net_share(inputs: Inputs, months: int) -> FloatArray:
    above, below = (inputs.totals.over(months, side) for side in ("above", "below"))
    return ratio(above - below, above + below)


def _time_weighted(inputs: Inputs, months: int) -> FloatArray:
    sums = inputs.totals.over_days(months)
    return ratio(sums["tmean"], sums["t"])


def _loss_averse(inputs: Inputs, months: int) -> FloatArray:
    return ratio(*(inputs.totals.over(months, name) for name in ("prospect", "prospect_weight")))


def _momentum(inputs: Inputs) -> FloatArray:
    """Page's two-sided CUSUM, as a share of the largest that the stock has had so far."""
    changes = _mean(inputs, 1) - _mean(inputs, 12)
    rise, fall, largest = np.zeros((3, changes.shape[1]))
    scaled = np.full_like(changes, np.nan)
    for month, change in enumerate(changes):
        known = np.isfinite(change)
        rise = np.where(known, np.maximum(rise + change - inputs.cusum_allowance, 0), rise)
        fall = np.where(known, np.minimum(fall + change + inputs.cusum_allowance, 0), fall)
        largest = np.maximum(largest, np.abs(rise + fall))
        scaled[month, known] = np.nan_to_num(ratio(rise + fall, largest))[known]
    return scaled


def _standardised_change(inputs: Inputs, months: int) -> FloatArray:
    recent, longer = (_variance(inputs, h) / _count(inputs, h) for h in (1, months))
    return ratio(_mean(inputs, 1) - _mean(inputs, months), np.sqrt(recent + longer))


def _trend(inputs: Inputs, months: int) -> FloatArray:
    sums = inputs.totals.over_days(months)
    return slope_t_statistic(*(sums[name] for name in ("n", "t", "c", "tt", "tc", "cc")))


def _beta(inputs: Inputs) -> FloatArray:
    stocks, sentiment = inputs.stocks, _mean(inputs, 1)
    market = weighted_mean(sentiment, np.where(stocks.is_trading, stocks.market_weights, np.nan))
    is_known = np.isfinite(stocks.returns + market[:, None])
    x, y = (np.where(is_known, values, 0) for values in (market[:, None], stocks.returns))
    n, *sums = (np.cumsum(term, axis=0) for term in (1.0 * is_known, x, y, x * x, x * y, y * y))
    is_covered = np.logical_or.accumulate(np.isfinite(sentiment), axis=0)
    is_measured = is_known & is_covered & (n >= _FEWEST_BETA_MONTHS)
    return np.where(is_measured, slope_t_statistic(n, *sums), np.nan)


def _significance(inputs: Inputs, months: int) -> FloatArray:
    error = np.sqrt(_variance(inputs, months) / _count(inputs, months))
    return ratio(_mean(inputs, months), error)


def _dispersion(inputs: Inputs, months: int) -> FloatArray:
    variance, mean = _variance(inputs, months), _mean(inputs, months)
    return ratio(np.sqrt(variance), np.where((variance > 0) & (np.abs(mean) > 1e-12), mean, 0))


def _at_windows(
    name: str,
    measure: Callable[..., FloatArray],
    needs_events: bool,
    windows: tuple[int, ...] = (1, 3, 6),
) -> dict[str, Indicator]:
    return {f"{name}_{h}": Indicator(partial(measure, months=h), needs_events) for h in windows}


CATALOGUE: Final = {
    **_at_windows("VOL", _count, True),
    **_at_windows("VOL_REL", partial(_count, of="relevant"), True, (1,)),
    **_at_windows("SENT", _mean, False),
    **_at_windows("rSENT", _net_share, True),
    **_at_windows("wSENT_td", _time_weighted, False),
    **_at_windows("wSENT_as", _loss_averse, True),
    "SENTMOM": Indicator(_momentum, False),
    **_at_windows("aSENTMOM", _standardised_change, True, (3, 6)),
    **_at_windows("REG", _trend, False, (6, 12)),
    "NEWSBETA": Indicator(_beta, False),
    **_at_windows("SIG", _significance, True),
    **_at_windows("DISP", _dispersion, True),
}
INDICATORS: Final = tuple(CATALOGUE)
