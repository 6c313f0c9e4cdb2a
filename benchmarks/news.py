"""News factors at full size, and on simulated feeds whose truth is known.

python -m benchmarks.news [scale] [daily] [truth]

scale  the real command on 5 million events and 5,000 stocks over 17 years, priced monthly
daily  the same with a price on every weekday: 22 million of them
truth  how often a planted signal is found, and how often noise or a mirror passes for one
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import warehouse
from assets.news import example
from benchmarks.commands import Checkout
from riskmodels.inference import regress
from riskmodels.news import INDICATORS, NewsStudy, Sorting, daily_totals, simulate_news
from riskmodels.news.evaluation import factor_hurdles
from riskmodels.news.simulation import Signal

_FEEDS = 20
_AFTER_THE_CLOSE = pd.Timedelta("7:59:59")


def write_project(folder: Path, is_daily: bool) -> None:
    simulated = simulate_news(stocks=5000, months=204, events=5_000_000, first="2001-01-01")
    example.write_files(folder, simulated)
    (folder / "tailmill.toml").write_text(example.SETTINGS.replace("2011-01-03", "2001-01-01"))
    if is_daily:
        with (folder / "simulated_stocks.csv").open("a") as file:
            for end, rows in list(simulated.prices.groupby("date"))[:-1]:
                lines = rows.assign(date="DAY").to_csv(header=False, index=False)
                for day in pd.bdate_range(end, end + pd.offsets.BMonthEnd())[1:-1]:
                    file.write(lines.replace("DAY", f"{day:%Y-%m-%d}"))


def scale(is_daily: bool = False) -> None:
    with tempfile.TemporaryDirectory() as name:
        write_project(folder := Path(name), is_daily)
        command = ("backfill", "--project", folder, "--select", "news")
        print(f"Backfill: {Checkout().tailmill(*command)}")
        with warehouse.connect(folder) as built:
            for table in ("served_news", "served_stock_prices", "news_indicators"):
                print(f"{table}: {built.table(table).shape[0]:,} rows")
        print(f"Warehouse: {(folder / 'warehouse.duckdb').stat().st_size / 1e9:.2f} GB")
        print(f"A run with nothing new: {Checkout().tailmill(*command)}")


def trial(signal: Signal, seed: int, slip: int = 0) -> dict[str, float]:
    """The t of SENT_1, and whether any indicator passes each hurdle."""
    events, prices = simulate_news(signal, seed=seed)
    day = (events["available_at"] + _AFTER_THE_CLOSE).dt.normalize() - pd.DateOffset(months=slip)
    days = daily_totals(events.assign(day=day))
    study = NewsStudy(days, prices.drop(columns="region"), Sorting(lags=()))
    by_month = {name: study.factor(name).returns.set_index("date") for name in INDICATORS}
    returns = pd.DataFrame({k: rows["simple_return"] for k, rows in by_month.items() if len(rows)})
    t = returns.apply(lambda values: regress(values.dropna()).t_statistic[0])
    hurdles = factor_hurdles(returns, draws=499).set_index("test")["t_hurdle"]
    return {"t of SENT_1": t["SENT_1"], **(hurdles < np.abs(t).max()).astype(float)}


def truth() -> None:
    print(f"{_FEEDS} feeds of 200 stocks over 10 years: mean t, and share with any discovery.")
    cases: dict[str, tuple[Signal, int]] = {
        "planted": ("planted", 0),
        "noise": ("none", 0),
        "mirror": ("mirror", 0),
        "mirror, a month early": ("mirror", 1),
    }
    for name, (signal, slip) in cases.items():
        means = pd.DataFrame(trial(signal, seed, slip) for seed in range(_FEEDS)).mean()
        print(f"{name}: {means.round(2).to_dict()}", flush=True)


if __name__ == "__main__":
    parts = {"scale": scale, "daily": lambda: scale(is_daily=True), "truth": truth}
    for part in sys.argv[1:] or ["scale"]:
        parts[part]()
