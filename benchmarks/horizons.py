"""Scores the forecasts for more than one day against the square-root rule, by asset class.

Run `python -m benchmarks.horizons`. Blocks do not overlap. A case is one side of one market.
With `--start 1995-01-01 --end 2012-12-31`, it scores the years of the design.
"""

import argparse
import time
from collections.abc import Iterator
from typing import Any

import pandas as pd
from threadpoolctl import threadpool_limits

from benchmarks.sample import asset_classes, sample_returns
from riskmodels.backtesting import ForecastRecord, run_backtests
from riskmodels.conventions import loss_sign
from riskmodels.forecasting import forecast_risk
from riskmodels.horizons import forecast_horizons
from riskmodels.scoring import fz0_loss

WINDOW, HORIZONS, TAIL_PROBS = 1000, (2, 5, 10, 20), (0.01, 0.025)
METHODS = {"scaled": "", "root": "square_root_"}
LEAST_DAYS = 1000


def blocks(returns: pd.Series, forecasts: pd.DataFrame, horizon: int) -> pd.DataFrame:
    """Each block's forecasts and loss, counted from the first forecast."""
    following = returns.rolling(horizon).sum().shift(-horizon)
    following = following[forecasts["date"].min() :].iloc[::horizon].dropna()
    is_eve = (forecasts["horizon"] == horizon) & forecasts["date"].isin(following.index)
    rows = forecasts[is_eve].dropna(subset="var")
    return rows.assign(loss=rows["side"].map(loss_sign) * rows["date"].map(following))


def cases(rows: pd.DataFrame) -> Iterator[dict[str, Any]]:
    for (horizon, tail_prob, _), own in rows.groupby(["horizon", "tail_prob", "side"]):
        case, fz0 = {"horizon": horizon, "tail_prob": tail_prob, "blocks": len(own)}, {}
        for method, prefix in METHODS.items():
            record = ForecastRecord(own["loss"], own[f"{prefix}var"], own[f"{prefix}es"], tail_prob)
            # Exact p-values: a market has few blocks.
            kupiec = run_backtests(record, tests="kupiec", simulations=999)["kupiec"]
            case[f"{method}_breaches"] = kupiec.breaches[0]
            case[f"{method}_rejected"] = kupiec.verdict[0] == "reject"
            fz0[method] = fz0_loss(record.loss, record.var, record.es, tail_prob)
        lead = pd.Series(fz0["root"] - fz0["scaled"], own["date"].dt.year)
        yield case | {"lead": lead.mean(), "yearly": lead.groupby(level=0).mean()}


def summary(found: pd.DataFrame) -> pd.Series:
    """Markets move together, so the t statistic is that of the years' mean leads."""
    yearly = pd.concat(list(found["yearly"]), axis=1).mean(axis=1)
    rates = {
        f"{name} breached %": 100 * found[f"{name}_breaches"].sum() / found["blocks"].sum()
        for name in METHODS
    }
    rejected = {f"{name} rejected": found[f"{name}_rejected"].sum() for name in METHODS}
    lead = {
        "FZ0 lead": found["lead"].mean(),
        "median": found["lead"].median(),
        "t": yearly.mean() / yearly.sem(),
    }
    return pd.Series(
        {"cases": len(found), "won": (found["lead"] > 0).sum(), **lead, **rates, **rejected}
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--model", default="headline", help="makes the one-day forecasts")
    parser.add_argument("--start", type=pd.Timestamp, default=pd.Timestamp("2013-01-01"))
    parser.add_argument("--end", type=pd.Timestamp)
    options = parser.parse_args()

    classes, found = asset_classes(), []
    with threadpool_limits(1):
        for market, whole in sample_returns().items():
            returns = whole[: options.end]
            returns = returns.iloc[max(returns.index.searchsorted(options.start) - WINDOW + 1, 0) :]
            if len(returns) >= WINDOW + LEAST_DAYS:
                one_day = forecast_risk(returns, options.model, tail_probs=TAIL_PROBS)
                longer = forecast_horizons(returns, one_day, HORIZONS, window=WINDOW)
                rows = pd.concat([blocks(returns, longer, horizon) for horizon in HORIZONS])
                found += [{"class": classes[market], **case} for case in cases(rows)]
    scored = pd.DataFrame(found)
    scored = pd.concat([scored, scored.assign(**{"class": "all"})])
    table = scored.groupby(["tail_prob", "horizon", "class"]).apply(summary)
    print(table.round(3).to_string(float_format="{:g}".format))
    print(f"\nCPU time in all: {time.process_time():.0f} s")


if __name__ == "__main__":
    main()
