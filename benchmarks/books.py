"""Books: speed, simulation error, and whether a t copula beats a normal one out of sample.

python -m benchmarks.books [speed] [error] [copulas] [refit]
"""

import sys
import time
from collections.abc import Mapping
from datetime import date
from functools import cache

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from assets.settings.templates import ready_markets
from benchmarks.sample import sample_returns
from riskmodels.books import Book, Method, forecast_book
from riskmodels.books.book import outcomes
from riskmodels.books.models import DEFAULT_MODELS
from riskmodels.books.sample import EstimationWindow
from riskmodels.books.simulation import CopulaDraws
from riskmodels.books.ten_days import simulate_paths, ten_day_risk
from riskmodels.dcc import StudentDcc
from riskmodels.distributions import Empirical
from riskmodels.inference.regression import regress
from riskmodels.scoring import fz0_loss
from riskmodels.series.panel import Panel
from riskmodels.walk_forward import Schedule

FIRST, LAST = date(2006, 7, 3), date(2026, 6, 30)
TAIL_PROBS = np.array([0.01, 0.025])
_SEEDS = 100
_LONG_SHORT = {"BRENT": 2, "WTI": -2, "GOLD": 3, "SILVER": -1.5, "SOYBEANS": 1, "CORN": -1}


@cache
def books() -> dict[str, Book]:
    """Currencies are not converted: a few of the 30 markets count in their own."""
    tickers = {m["ticker"]: m["symbol"] for m in ready_markets("sample")}
    returns = pd.DataFrame(sample_returns())[list(tickers)].rename(columns=tickers)["1995":]
    prices = np.exp(returns.cumsum()).ffill()
    # A holiday looks like an unchanged price here, so a day counts if most markets moved.
    prices = prices[returns.count(axis=1) > 0.7 * prices.count(axis=1)]
    oldest = prices.count().sort_values(ascending=False, kind="stable").index[:30]
    weights: Mapping[str, Mapping[str, float]] = {
        "commodity-equity": {"SP500": 0.5, "WTI": 0.15, "GOLD": 0.15, "COPPER": 0.1, "CORN": 0.1},
        "long-short": {market: amount / 10.5 for market, amount in _LONG_SHORT.items()},
        "oil spread": {"BRENT": 0.5, "WTI": -0.5},
        "stocks and bonds": {"SP500": 0.3, "US_10Y": 0.7},
        "30 markets": dict.fromkeys(oldest, 1 / 30),
    }
    panel = Panel.from_levels(prices)
    return {n: Book(pd.DataFrame([w], prices.index[:1]), panel) for n, w in weights.items()}


@cache
def _risk(name: str, model: str, last: date, schedule: Schedule) -> pd.DataFrame:
    return forecast_book(books()[name], FIRST, last, Method(refit=schedule), [model]).risk


def speed() -> None:
    book, method = books()["30 markets"], Method()
    forecast_book(book, LAST, LAST, method)  # compiles
    print(f"\n30 markets from {FIRST} to {LAST}, CPU seconds")
    for model in DEFAULT_MODELS:
        started = time.process_time()
        risk = _risk("30 markets", model, LAST, method.refit)
        days = risk.dropna()["date"].nunique()
        print(f"  {model:18} {time.process_time() - started:6.1f}   {days} days")
    [basket] = book.baskets(FIRST, LAST)
    days = basket.weights.index
    started = time.process_time()
    ten_day_risk(basket, list(days[~days.to_period("M").duplicated(keep="last")]), method)
    print(f"  {'ten-day figures':18} {time.process_time() - started:6.1f}")
    started = time.process_time()
    forecast_book(book, LAST, LAST, method)
    ten_day_risk(basket, [days[-1]], method)
    print(f"  {'one night, all':18} {time.process_time() - started:6.1f}")


def error() -> None:
    print(f"\nES at 1% and 2.5% on the last day of 2012: sd over {_SEEDS} seeds, and bias, in %")
    rows = {name: _errors(book) for name, book in books().items()}
    print((100 * pd.DataFrame(rows).T).round(2).to_string())


def _errors(book: Book) -> dict[tuple[str, float], float]:
    [basket] = book.baskets(date(2012, 12, 31), date(2012, 12, 31))
    sample = EstimationWindow(basket.history[:"2012"].tail(1000), 1000)
    fit, margins, weights = StudentDcc.fit(sample.uniforms), sample.garch, basket.weights.iloc[0]
    day = weights.to_numpy(), margins.mean[-1], margins.sigma[-1]
    correlation = fit.correlations(sample.uniforms)[-1]

    def one_day(draws: int, seed: int) -> np.ndarray:
        copula = CopulaDraws(sample.skewed_t, fit.nu, draws, seed)
        return copula.scenarios(*day, correlation).risk(TAIL_PROBS).es

    def ten_days(seed: int) -> np.ndarray:
        return (
            Empirical(simulate_paths(sample, 999, seed) @ day[0]).tail_risk(TAIL_PROBS, "long").es
        )

    ratios = [one_day(Method.draws, seed) for seed in range(_SEEDS)] / one_day(1_000_000, _SEEDS)
    long = np.array([ten_days(seed) for seed in range(_SEEDS)])
    found = {
        "one day": ratios.std(axis=0, ddof=1),
        "its bias": ratios.mean(axis=0) - 1,
        "ten days": long.std(axis=0, ddof=1) / long.mean(axis=0),
    }
    return {(k, p): x for k, row in found.items() for p, x in zip(TAIL_PROBS, row, strict=True)}


def _scored(
    name: str, model: str, tail_prob: float, last: date = LAST, schedule: Schedule = Method.refit
) -> pd.DataFrame:
    """Each day's FZ0 loss, and whether VaR was breached."""
    earned = outcomes(list(books()[name].baskets(FIRST, last))).set_index("held_from")
    risk = _risk(name, model, last, schedule).set_index("date")
    rows = risk[risk["tail_prob"] == tail_prob].join(earned).dropna()
    loss, var, es = -rows["simple_return"], rows["var"], rows["es"]
    return pd.DataFrame({"fz0": fz0_loss(loss, var, es, tail_prob), "breach": loss > var})


def _gap(one: pd.DataFrame, other: pd.DataFrame) -> str:
    fit = regress((one["fz0"] - other["fz0"]).dropna())
    return f"{fit.estimate[0]:+.4f} (t = {fit.t_statistic[0]:+.1f})"


def copulas() -> None:
    print(f"\nOut of sample from {FIRST} to {LAST}. FZ0 of the t copula less the normal copula's")
    for name in books():
        for tail_prob in TAIL_PROBS:
            t, normal = (_scored(name, f"{law}-copula-dcc", tail_prob) for law in ("t", "normal"))
            rates = f"{t['breach'].mean():.2%} and {normal['breach'].mean():.2%} of {len(t)} days"
            print(f"  {name:17} {tail_prob:5.1%}  {_gap(t, normal)}  breaches {rates}")


def refit() -> None:
    print("\nBefore 2013, t copula at 2.5%. FZ0 with monthly refits less that with yearly ones")
    for name in list(books())[:-1]:
        monthly, yearly = (
            _scored(name, "t-copula-dcc", 0.025, date(2012, 12, 31), schedule)
            for schedule in ("monthly", "yearly")
        )
        print(f"  {name:17} {_gap(monthly, yearly)}")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (speed, error, copulas, refit)}
    with threadpool_limits(1):
        for chosen in sys.argv[1:] or ["speed", "error"]:
            parts[chosen]()
