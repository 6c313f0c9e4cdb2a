"""Takes industry and size out of an indicator, within each month."""

import numpy as np

from riskmodels.conventions import FloatArray, IntArray
from riskmodels.news.stocks import Stocks

_FEWEST_STOCKS = 3
_DIGITS = 10
"""Values that differ only by rounding must tie, or the noise would decide the sorts."""


def adjusted(values: FloatArray, stocks: Stocks) -> FloatArray:
    """The z-score within the industry, less its fit on log market value; for trading stocks.

    Stocks with no industry, or with too few peers in it, are scored together.
    """
    month, stock = np.nonzero(np.isfinite(values) & stocks.is_trading)
    industry = np.nan_to_num(stocks.industry[month, stock] + 1).astype(np.int64)
    first = month * (industry.max(initial=0) + 1)
    has_peers = np.bincount(first + industry)[first + industry] >= _FEWEST_STOCKS
    scores = _z_scores(values[month, stock], first + industry * has_peers)

    size = np.log(stocks.market_value[month, stock])
    sized = np.isfinite(size)
    sized &= np.bincount(month, sized)[month] >= _FEWEST_STOCKS
    scores[sized] = _residuals(scores[sized], size[sized], month[sized])

    result = np.full_like(values, np.nan)
    result[month, stock] = scores.round(_DIGITS)
    return result


def _z_scores(values: FloatArray, group: IntArray) -> FloatArray:
    deviation = _demeaned(values, group)
    peers = np.maximum(np.bincount(group) - 1, 1)
    sd = np.sqrt(np.bincount(group, deviation**2) / peers)[group]
    return deviation / np.where(sd > 10.0**-_DIGITS, sd, np.inf)


def _residuals(y: FloatArray, x: FloatArray, group: IntArray) -> FloatArray:
    y, x = _demeaned(y, group), _demeaned(x, group)
    spread = np.bincount(group, x * x)
    slope = np.bincount(group, x * y) / np.where(spread > 10.0**-_DIGITS, spread, np.inf)
    return y - slope[group] * x


def _demeaned(values: FloatArray, group: IntArray) -> FloatArray:
    return values - np.bincount(group, values)[group] / np.bincount(group)[group]
