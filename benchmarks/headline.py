"""Scores `headline` on the commodities, against the losses that `benchmarks.catalogue` saved.

    python -m benchmarks.headline demo/sample/warehouse.duckdb demo/losses

With `--start 2000-01-01 --end 2012-12-31` for both scripts, it scores the years of its design.
"""

import argparse
import time
from collections.abc import Iterator
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.catalogue import (
    START,
    TAIL_PROB,
    WINDOW,
    Market,
    outcomes,
    read_markets,
    read_saved,
)
from riskmodels.backtesting import ForecastRecord, run_backtests
from riskmodels.comparison.confidence_set import model_confidence_set
from riskmodels.conventions import SIDES
from riskmodels.forecasting import forecast_risk

TESTS = ["kupiec", "mcneil_frey"]
# A month more than the window, so that the first scored day follows an ordinary weekly refit.
LEAD_IN = WINDOW + 21


def forecasts(market: Market, start: date, last: date | None = None) -> pd.DataFrame:
    """Default forecasts from `start`, made as if the data ended at `last`."""
    usable = market.returns.dropna().index
    first = usable[max(usable.searchsorted(pd.Timestamp(start)) - LEAD_IN, 0)]
    returns = market.returns[first:last]
    return outcomes(forecast_risk(returns, ranges=market.ranges), returns, start)


def cases(market: Market, rows: pd.DataFrame, rivals: pd.DataFrame) -> Iterator[tuple[dict, dict]]:
    """For each side, the verdicts on `headline` and every model's mean FZ0 on common days."""
    for side in SIDES:
        own = rows[rows["tail_prob"] == TAIL_PROB].loc[side].dropna(subset="loss")
        record = ForecastRecord(own["loss"], own["var"], own["es"], TAIL_PROB)
        # A model with gaps would take those days from all the others.
        complete = rivals.loc[side].reindex(own.index).dropna(axis=1)
        losses = complete.assign(headline=own["fz0"])
        verdicts = {
            "case": f"{market.symbol} {side}",
            "breach_rate": record.breach.mean(),
            **{name: test.p_value[0] for name, test in run_backtests(record, tests=TESTS).items()},
            "mcs": model_confidence_set(losses)["headline"],
            "rivals": complete.shape[1],
            "failed": own["status"].str.contains("failed").mean(),
        }
        yield verdicts, losses.mean().to_dict()


def truncation_change(market: Market, rows: pd.DataFrame, start: date) -> float:
    """The largest relative change in any forecast when the data stop on a day drawn at random."""
    days = rows.index.get_level_values("date").unique()
    last = days[np.random.default_rng(len(days)).integers(min(len(days), 500))]
    cut, whole = forecasts(market, start, last), rows.query("date <= @last")
    return np.abs(cut[["var", "es"]].to_numpy() / whole[["var", "es"]].to_numpy() - 1).max()


def report(verdicts: pd.DataFrame, means: pd.DataFrame) -> None:
    gaps = means.rsub(means["headline"], axis=0).drop(columns="headline")
    table = pd.DataFrame(
        {
            "cases": gaps.count(),
            "mean_fz0": means.mean(),
            "headline_less_rival": gaps.mean(),
            "headline_wins": (gaps < 0).sum(),
        }
    )
    print(verdicts.assign(less_garch_fhs=gaps["garch-fhs"]).round(4).to_string(), end="\n\n")
    print(table.sort_values("headline_less_rival", ascending=False).round(4).to_string())
    n = len(verdicts)
    print(
        f"\nMean FZ0 {means['headline'].mean():.4f}, {verdicts['breach_rate'].mean():.2%} breached"
    )
    print(f"Lower than garch-fhs in {(gaps['garch-fhs'] < 0).sum()} of {n} (target: 80%)")
    print(f"Lower overall than {(gaps.mean() < 0).sum()} of {gaps.shape[1]} rivals (target: all)")
    print(f"In the 90% confidence set in {(verdicts['mcs'] >= 0.1).sum()} of {n} (target: 95%)")
    for name in TESTS:
        not_passed = n - (verdicts[name] >= 0.05).sum()
        print(f"Rejected by {name} at 5% in {not_passed} of {n} (target: at most 7 of 66)")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("warehouse", type=Path)
    parser.add_argument("folder", type=Path, help="where the rivals' daily losses are kept")
    parser.add_argument("--start", type=date.fromisoformat, default=START)
    parser.add_argument("--end", type=date.fromisoformat, default=date.max)
    options = parser.parse_args()

    scored, changes, milliseconds = [], [], []
    for market in read_markets(options.warehouse, options.end):
        if market.is_commodity and market.returns.count() > LEAD_IN:
            began = time.process_time()
            rows = forecasts(market, options.start)
            weeks = rows.index.get_level_values("date").to_period("W").nunique()
            milliseconds.append(1000 * (time.process_time() - began) / weeks)
            scored += cases(market, rows, read_saved(options.folder, market.symbol)[0])
            changes.append(truncation_change(market, rows, options.start))
    verdicts, means = (pd.DataFrame(part) for part in zip(*scored, strict=True))
    report(verdicts, means)
    print(f"Largest change when later data are cut off: {np.max(changes):.1e}")
    print(f"Median CPU to forecast and score a week: {np.median(milliseconds):.2f} ms")


if __name__ == "__main__":
    main()
