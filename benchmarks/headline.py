"""Scores `headline` on every market of the sample package, and on nine energy spreads.

    python -m benchmarks.headline demo/sample/warehouse.duckdb

With `--start 2000-01-01 --end 2012-12-31` it scores the years of its design.
"""

import argparse
import sys
import time
from collections.abc import Iterator, Sequence
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from assets.settings.templates import ready_markets
from benchmarks.catalogue import START, WINDOW, Market, outcomes, read_markets
from benchmarks.sample import CLASSES, sample_groups, sample_returns
from benchmarks.spreads import SPREADS, spread_gains
from riskmodels.backtesting import ForecastRecord, run_backtests
from riskmodels.forecasting import MODELS, forecast_risk
from riskmodels.forecasting.rolling import roll_forward

TAIL_PROBS = (0.01, 0.025)
MAIN_MODELS = ("headline", "headline-1", "garch-fhs")
OTHER_RIVALS = ("garch-evt", "garch-skewt", "gjr-fhs")
FRANC, FRANC_FREED = "SF1 Curncy", pd.Timestamp("2015-01-15")


def futures(warehouse: Path, end: date) -> Iterator[tuple[str, Market]]:
    """Each with its asset class: the sample project's markets, then the package's others."""
    groups = sample_groups()
    tickers = {market["symbol"]: market["ticker"] for market in ready_markets("sample")}
    for market in read_markets(warehouse, end):
        yield CLASSES.get(groups[tickers[market.symbol]], "commodities"), market
    for ticker, returns in sample_returns().items():
        if ticker not in tickers.values():
            yield CLASSES[groups[ticker]], _closes_only(ticker, returns, end)


def spreads(end: date) -> Iterator[tuple[str, Market]]:
    for name in SPREADS:
        yield "spreads", _closes_only(name, spread_gains(name), end)


def _closes_only(symbol: str, returns: pd.Series, end: date) -> Market:
    returns = returns[returns.index.date <= end]
    return Market(symbol, False, returns, np.nan * returns)


def scored(
    market: Market, models: Sequence[str], start: date, window: int = WINDOW
) -> pd.DataFrame:
    """Weekly refitted forecasts beside their outcomes, on the days that every model forecast."""
    schedules = dict.fromkeys(models, "weekly")
    risk = roll_forward(market.returns, market.ranges, schedules, window, TAIL_PROBS, start).risk
    rows = outcomes(risk, market.returns, start).reset_index()
    return rows[~rows["date"].isin(rows.loc[rows["fz0"].isna(), "date"])]


def cases(asset_class: str, market: Market, models: Sequence[str], start: date) -> Iterator[dict]:
    """A case is one market, side and tail probability."""
    by_case = scored(market, models, start).groupby(["model", "side", "tail_prob"], observed=True)
    for (model, side, tail_prob), rows in by_case:
        record = ForecastRecord(rows["loss"], rows["var"], rows["es"], tail_prob)
        yield {
            "class": asset_class,
            "symbol": market.symbol,
            "side": side,
            "tail_prob": tail_prob,
            "model": model,
            "fz0": rows["fz0"].mean(),
            "rejected": run_backtests(record, tests=["kupiec"])["kupiec"].p_value[0] < 0.05,
        }


def by_class(results: pd.DataFrame) -> pd.DataFrame:
    """Against `garch-fhs`: the cases won, the mean lead in FZ0, and Kupiec's rejections."""
    leads = results["fz0"].rsub(results["fz0", "garch-fhs"], axis=0)[list(MAIN_MODELS[:2])]
    parts = {"wins": leads > 0, "lead": leads, "rejected": results["rejected"][list(MAIN_MODELS)]}
    table = pd.concat(parts, axis=1).astype(float)
    all_futures = table.drop("spreads").rename(lambda _: "all futures", level="class")
    groups = pd.concat([table, all_futures]).groupby("class")
    summary = groups.sum()
    summary["lead"] = groups.mean()["lead"]
    summary["cases", ""] = groups.size()
    return summary


def by_rival(results: pd.DataFrame) -> pd.DataFrame:
    losses = results["fz0"].drop("spreads")
    leads = losses.sub(losses.pop("headline"), axis=0)
    return pd.DataFrame({"lead": leads.mean(), "wins": (leads > 0).sum()}).sort_values("lead")


def excess_after_the_shock() -> pd.DataFrame:
    """The franc's VaR 18 to 42 months after its cap ended, over the same without that day."""
    returns = sample_returns()[FRANC]["2010":"2018"]
    first, last = (FRANC_FREED + pd.DateOffset(months=months) for months in (18, 42))
    shocked, calm = (
        forecast_risk(series, MAIN_MODELS, tail_probs=TAIL_PROBS)
        .loc[lambda rows: rows["date"].between(first, last)]
        .groupby(["model", "side", "tail_prob"], observed=True)["var"]
        .mean()
        for series in (returns, returns.drop(FRANC_FREED))
    )
    return (shocked / calm - 1).groupby("model", observed=True).agg(["mean", "min", "max"])


def milliseconds_per_refit() -> dict[str, float]:
    """The best of five runs each, taken in turn."""
    returns = sample_returns()["GC1 Comdty"]["2000":"2012"]
    weeks = returns.index[WINDOW:].to_period("W").nunique()
    best = dict.fromkeys(MAIN_MODELS, np.inf)
    for model in MAIN_MODELS * 5:
        began = time.process_time()
        forecast_risk(returns, model)
        best[model] = min(best[model], round(1000 * (time.process_time() - began) / weeks, 3))
    return best


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("warehouse", type=Path)
    parser.add_argument("--rivals", nargs="*", choices=MODELS, default=OTHER_RIVALS, metavar="M")
    parser.add_argument("--start", type=date.fromisoformat, default=START)
    parser.add_argument("--end", type=date.fromisoformat, default=date.max)
    options = parser.parse_args()

    models, rows = list(dict.fromkeys([*MAIN_MODELS, *options.rivals])), []
    for asset_class, market in [*futures(options.warehouse, options.end), *spreads(options.end)]:
        if market.returns.count() > WINDOW:
            rows += cases(asset_class, market, models, options.start)
            print(f"{market.symbol}: {time.process_time():.0f} s of CPU so far", file=sys.stderr)
    keys = ["class", "symbol", "side", "tail_prob", "model"]
    results = pd.DataFrame(rows).set_index(keys).unstack()
    for title, table in {
        "Against garch-fhs": by_class(results),
        "The lead of headline over each rival, on the futures": by_rival(results),
        "Excess VaR after the franc's shock": excess_after_the_shock(),
    }.items():
        print(f"{title}\n{table.round(4).to_string()}\n")
    print(f"CPU milliseconds for a refit: {milliseconds_per_refit()}")


if __name__ == "__main__":
    main()
