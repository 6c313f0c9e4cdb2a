"""The functions that take prices. Each turns its arguments into a project's settings."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import date
from os import PathLike
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from tailmill._arguments import by_name, day, level, levels, number, require_known, several
from tailmill._errors import TailmillError, plain_errors
from tailmill._forecasts import BookForecast, Forecast
from tailmill._research import Copula, Momentum, Portfolio

if TYPE_CHECKING:
    import pandas as pd

    from pipelines.notebook.analysis import Analysis, Sections

Returns: TypeAlias = "pd.Series | pd.DataFrame | Mapping[str, pd.Series]"
Prices: TypeAlias = "pd.Series | pd.DataFrame | str | PathLike[str] | Mapping[str, Any]"

_TAIL_PROBS = (0.01, 0.025, 0.05)
_BOOK = "book"
_A_YEAR = 260


def forecast(
    prices: Prices | None = None,
    *,
    returns: Returns | None = None,
    simple_returns: Returns | None = None,
    models: str | Sequence[str] = "headline",
    window: int = 1000,
    refit: Literal["daily", "weekly", "monthly", "yearly"] = "weekly",
    tail_probs: float | Sequence[float] = _TAIL_PROBS,
    start: date | str | None = None,
    **market: Any,
) -> Forecast:
    """Forecast the next day's VaR and ES of each market, at every close and out of sample.

    Args:
        prices: Daily closes. A Series, a frame with a column for each market, a frame from
            `yfinance.download`, the path of a price file, or a dict of such by name.
        returns: Daily log returns in fractions, in place of prices.
        simple_returns: Or simple ones, as `pct_change` gives them.
        models: Names from `tailmill models`. `headline` is the one that we recommend.
        window: Trading days behind each fit.
        refit: How often the models are fitted again. Forecasts are daily either way.
        tail_probs: Probabilities of the loss tail, such as 0.025 for the 97.5% ES.
        start: The first date with results. By default, as soon as the window is full.
        **market: Keys of `[[markets]]` for every market, such as `calendar`, `date_format` or
            `timezone`.

    Raises:
        TailmillError: A `ValueError` that says what to pass instead.
    """
    require_known(forecast, market)
    chosen = {"window": window, "refit": refit, "models": several(models)}
    sections = {
        "forecasts": chosen | {"tail_probs": levels(tail_probs)},
        "combinations": {"rules": []},
    }
    return Forecast(_analysis(prices, returns, simple_returns, market, lambda _: sections, start))


def book(
    prices: Prices | None = None,
    *,
    returns: Returns | None = None,
    simple_returns: Returns | None = None,
    amounts: Mapping[str, float] | pd.Series | None = None,
    weights: Mapping[str, float] | pd.Series | None = None,
    value: float | None = None,
    models: str | Sequence[str] = "headline",
    window: int = 1000,
    tail_probs: float | Sequence[float] = _TAIL_PROBS,
    start: date | str | None = None,
    **market: Any,
) -> BookForecast:
    """Forecast the VaR and ES of a book that holds the same positions every day.

    For lots, options, currencies and positions that change, use a project. The arguments that are
    not listed are those of `forecast`.

    Args:
        amounts: Money in each market. A negative amount is short.
        weights: Or fractions of `value`.
        value: What VaR and ES are fractions of. By default the gross amount.
        start: The first date with results. By default a year before the last price.
    """
    require_known(book, market)
    if (amounts is None) == (weights is None):
        raise TailmillError("Pass amounts= or weights=, as in amounts={'GOLD': 1e6, 'WTI': -5e5}.")
    held = _positions("amounts", amounts) if weights is None else _positions("weights", weights)

    def sections(symbols: Sequence[str]) -> dict[str, Any]:
        name = f"whole {_BOOK}" if _BOOK in symbols else _BOOK
        return {
            "forecasts": {"window": window, "tail_probs": levels(tail_probs), "models": ["hs"]},
            "books": [{"name": name, "value": value, "models": several(models), **held}],
        }

    return BookForecast(
        _analysis(prices, returns, simple_returns, market, sections, start, _A_YEAR)
    )


def copula(
    prices: Prices | None = None,
    *,
    returns: Returns | None = None,
    simple_returns: Returns | None = None,
    window: int = 1000,
    start: date | str | None = None,
    **market: Any,
) -> Copula:
    """Fit copulas to every pair of markets, to see which of them crash together.

    The arguments are those of `forecast`. By default `start` is a year before the last price. It
    needs twice `window` days: one window to fit each market's volatility, and one of residuals.
    """
    require_known(copula, market)
    sections = {
        "forecasts": {"window": window, "models": ["garch-fhs"]},
        "dependence": {"window": window, "pairs": "all"},
    }
    analysis = _analysis(
        prices, returns, simple_returns, market, lambda _: sections, start, _A_YEAR
    )
    return Copula(_of_several(analysis))


def portfolio(
    prices: Prices | None = None,
    *,
    returns: Returns | None = None,
    simple_returns: Returns | None = None,
    strategies: str | Sequence[str] = ("equal", "gmv", "gmes", "gmeqs"),
    window: int = 500,
    tail_prob: float = 0.10,
    max_weight: float | None = None,
    max_turnover: float | None = None,
    start: date | str | None = None,
    **market: Any,
) -> Portfolio:
    """Find the long-only portfolios of least risk at each month end, and follow them.

    The arguments that are not listed are those of `forecast`.

    Args:
        strategies: `gmv` minimises variance, `gmes` ES, and `gmeqs` expected quadratic shortfall.
            `equal` is the benchmark.
        tail_prob: The tail that `gmes` and `gmeqs` measure.
        max_weight: The most that one market may have.
        max_turnover: The most that one rebalance may buy plus sell.
    """
    require_known(portfolio, market)
    for name, given, most in (("max_weight", max_weight, 1), ("max_turnover", max_turnover, 2)):
        if given is not None and number(given, name) > most:
            raise TailmillError(f"{name}={given} limits nothing. Write 0.25 for 25%.")
    chosen = {"strategies": several(strategies), "window": window, "tail_prob": level(tail_prob)}
    chosen |= {"name": "portfolio", "max_weight": max_weight, "max_turnover": max_turnover}

    def sections(symbols: Sequence[str]) -> dict[str, Any]:
        return {"portfolios": [chosen | {"symbols": symbols}] * (len(symbols) > 1)}

    return Portfolio(
        _of_several(_analysis(prices, returns, simple_returns, market, sections, start))
    )


def momentum(
    prices: Prices | None = None,
    *,
    returns: Returns | None = None,
    simple_returns: Returns | None = None,
    start: date | str | None = None,
    **market: Any,
) -> Momentum:
    """Rank the markets by their past returns, for plain and memory-enhanced momentum.

    The arguments are those of `forecast`.
    """
    require_known(momentum, market)
    return Momentum(
        _of_several(_analysis(prices, returns, simple_returns, market, lambda _: {}, start))
    )


def example_prices() -> pd.DataFrame:
    """Made-up closes of five markets from 2015 to June 2024, to try things on."""
    from riskmodels.series.made_up import made_up_prices

    return made_up_prices()


def _analysis(
    prices: Prices | None,
    returns: Returns | None,
    simple_returns: Returns | None,
    market: Mapping[str, Any],
    sections: Sections,
    start: date | str | None,
    weekdays: int | None = None,
) -> Analysis:
    from pipelines.notebook.analysis import Analysis

    given = {"prices": prices, "returns": returns, "simple_returns": simple_returns}
    with plain_errors():
        return Analysis(given, market, sections, day(start, "start"), weekdays)


def _positions(argument: str, given: Any) -> dict[str, dict[str, float]]:
    named = by_name(given, argument)
    sizes = {name: number(size, f"{argument}[{name!r}]") for name, size in named.items()}
    if not any(sizes.values()):
        raise TailmillError(f"{argument} holds nothing. Pass a position that is not zero.")
    return {argument: sizes}


def _of_several(analysis: Analysis) -> Analysis:
    if len(analysis.symbols) < 2:
        raise TailmillError("This needs several markets. Pass a frame with a column for each.")
    return analysis
