"""A made-up feed and its stocks, in which the truth about the news is known."""

from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from riskmodels.conventions import FloatArray, look_up

Signal = Literal["planted", "none", "mirror"]

SYMBOL_PATTERN = r"SIM\d{4,}"
"""By which a simulated stock is known wherever it turns up."""

_INDUSTRIES = ("Banks", "Energy", "Health", "Retail", "Technology", "Utilities")
_REGIONS = ("America", "Asia", "Europe")
_MARKET_SD, _STOCK_SD, _DRIFT = 0.04, 0.07, 0.006
_PERSISTENCE = 0.6
_SECONDS_A_DAY = 86_400
_CLOSE = pd.Timedelta(hours=16)


class SimulatedNews(NamedTuple):
    events: pd.DataFrame
    """available_at, symbol, score, relevance and novelty_days. The market closes at 16:00."""
    prices: pd.DataFrame
    """date, symbol, close, market_value, industry and region, at month ends."""


def simulate_news(
    signal: Signal = "planted",
    stocks: int = 200,
    months: int = 120,
    events: int = 100_000,
    first: str = "2010-01-01",
    effect: float = 0.005,
    seed: int = 0,
) -> SimulatedNews:
    """Each stock has a monthly tone, which its events report with noise.

    Where the signal is `planted`, one standard deviation of tone adds `effect` to the next month's
    return. With `none` it adds nothing. A `mirror` tone is the same month's own return.
    """
    generator = np.random.default_rng(seed)
    ends = pd.date_range(pd.Timestamp(first) - pd.offsets.BMonthEnd(), None, months + 1, "BME")
    own, tone = generator.standard_normal((2, months, stocks))
    for month in range(1, months):
        tone[month] = _PERSISTENCE * tone[month - 1] + (1 - _PERSISTENCE**2) ** 0.5 * tone[month]
    tone = look_up({"planted": tone, "none": tone, "mirror": own}, signal, "signal")
    returns = _DRIFT + _MARKET_SD * generator.standard_normal((months, 1)) + _STOCK_SD * own
    if signal == "planted":
        returns[1:] += effect * tone[:-1]
    symbols = pd.Index([f"SIM{number:04d}" for number in range(1, stocks + 1)])
    return SimulatedNews(
        _events(generator, tone, ends, symbols, events), _prices(generator, returns, ends, symbols)
    )


def _events(
    generator: np.random.Generator,
    tone: FloatArray,
    ends: pd.DatetimeIndex,
    symbols: pd.Index,
    count: int,
) -> pd.DataFrame:
    closes = (ends + _CLOSE).to_numpy("datetime64[s]")
    seconds = generator.integers(1, (ends[-1] - ends[0]).days * _SECONDS_A_DAY, count)
    moments = closes[0] + np.sort(seconds).astype("timedelta64[s]")
    stock = generator.integers(len(symbols), size=count)
    reported = tone[np.searchsorted(closes, moments) - 1, stock] + generator.standard_normal(count)
    is_relevant, is_novel = generator.random((2, count)) < 0.9
    columns = {
        "available_at": moments,
        "symbol": pd.Categorical.from_codes(stock, symbols),
        "score": np.tanh(0.1 + 0.35 * reported).round(3),
        "relevance": np.where(is_relevant, 100, generator.integers(20, 90, count)),
        "novelty_days": np.where(is_novel, 365, generator.integers(90, size=count)),
    }
    return pd.DataFrame(columns)


def _prices(
    generator: np.random.Generator, returns: FloatArray, ends: pd.DatetimeIndex, symbols: pd.Index
) -> pd.DataFrame:
    closes = 100 * np.cumprod(np.vstack([np.ones(len(symbols)), 1 + returns]), axis=0)
    stock = np.tile(np.arange(len(symbols)), len(ends))
    industry, region = (
        generator.integers(len(names), size=len(symbols)) for names in (_INDUSTRIES, _REGIONS)
    )
    columns = {
        "date": ends.repeat(len(symbols)),
        "symbol": pd.Categorical.from_codes(stock, symbols),
        "close": closes.ravel().round(4),
        "market_value": (closes * generator.lognormal(3, 1, len(symbols))).ravel().round(2),
        "industry": pd.Categorical.from_codes(industry[stock], _INDUSTRIES),
        "region": pd.Categorical.from_codes(region[stock], _REGIONS),
    }
    return pd.DataFrame(columns)
