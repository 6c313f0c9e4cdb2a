"""`python -m benchmarks.exchange_rates [speed] [noise] [--fred-md FILE]`.

speed  the linear models in all three forms on four currencies for 25 years, then a month end
noise  what the models and tests find in a planted signal, in noise and in a mirror of the return
"""

import argparse
import json
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from assets.exchange_rates.example import CURRENCIES
from benchmarks.commands import Checkout, query, write_project
from riskmodels.exchange_rates import Block, forecast_exchange_rate, score_forecasts
from riskmodels.exchange_rates.window import FORMS

_SERIES, _FACTORS = 126, 8
_SAMPLES, _MONTHS, _PREDICTORS = 20, 144, 10


def made_up_panel(path: Path) -> Path:
    """As many series as FRED-MD has, which share a few factors as its own do."""
    generator = np.random.default_rng(0)
    months = pd.period_range("1959-01", "2025-12", freq="M", name="month")
    common = generator.normal(size=(len(months), _FACTORS))
    values = common @ generator.normal(0, 0.4, (_FACTORS, _SERIES))
    values += generator.normal(size=values.shape)
    pd.DataFrame(values.round(5), months).add_prefix("X").to_csv(path)
    return path


def speed(scratch: Path, fred_md: Path | None) -> None:
    path = fred_md.resolve() if fred_md else made_up_panel(scratch / "panel.csv")
    head = f"""start = 2000-12-01
        [exchange_rates]
        symbols = {list(CURRENCIES)}
        forms = {list(FORMS)}
        predictors = [{{ name = "macro", path = {json.dumps(str(path))} }}]"""
    markets = [{"symbol": s, "source": "sample", "ticker": t} for s, t in CURRENCIES.items()]
    project = write_project(scratch / "speed", head, markets)
    command, fitted = ("backfill", "--select", "exchange_rates", "--project", project), 0
    for name, end in (("25 years", "2025-12-30"), ("a month end", "2025-12-31")):
        cost = Checkout().tailmill(*command, "--end", end)
        [(rows,)] = query(project, "SELECT count(forecast) FROM exchange_rate_forecasts")
        print(f"{name}, {rows - fitted:,} forecasts: {cost}")
        fitted = rows


def simulated(seed: int, kind: str) -> tuple[pd.Series, Block]:
    """The first predictor explains a fifth of next month's return, or nearly all of its own's."""
    generator = np.random.default_rng(seed)
    months = pd.date_range("2000-01-01", periods=_MONTHS, freq="BME")
    predictors = pd.DataFrame(generator.normal(size=(_MONTHS, _PREDICTORS)), months)
    returns = pd.Series(generator.standard_t(6, _MONTHS) / np.sqrt(1.5), months)
    if kind == "planted":
        returns += 0.5 * predictors[0].shift(fill_value=0)
    elif kind == "mirror":
        predictors[0] = returns + 0.1 * predictors[0]
    return 0.03 * returns, Block.from_frame("made up", predictors, lag_months=0)


def noise() -> None:
    scores = {}
    for kind in ("planted", "noise", "mirror"):
        for seed in range(_SAMPLES):
            returns, block = simulated(seed, kind)
            for model, rows in forecast_exchange_rate(
                returns, [block], window=60
            ).forecasts.groupby("model"):
                last = score_forecasts(rows.set_index("date")["forecast"], returns).iloc[-1]
                scores[kind, model, seed] = {
                    "r2_oos": last["r2_oos"],
                    "Diebold-Mariano": last["dm_p_value"] < 0.05,
                    "Clark-West": last["cw_p_value"] < 0.05,
                }
    print(f"Mean R-squared, and the share of {_SAMPLES} samples that each test rejects at 5%")
    print(pd.DataFrame(scores).T.astype(float).groupby(level=[0, 1]).mean().round(3))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["speed"])
    parser.add_argument("--fred-md", type=Path, help="Default: a made-up panel of its size.")
    given = parser.parse_args()
    if "speed" in given.parts:
        with tempfile.TemporaryDirectory() as folder:
            speed(Path(folder), given.fred_md)
    if "noise" in given.parts:
        with threadpool_limits(1):
            noise()
