"""What other information is worth to `headline`, on the years of its design.

    python -m benchmarks.headline_information demo/sample/warehouse.duckdb

Each trial adds regressors to the patterns, or takes some away, and prints the mean gain in FZ0.
"""

import argparse
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd

from benchmarks.catalogue import WINDOW, Market, outcomes
from benchmarks.headline import TAIL_PROBS, futures, spreads
from benchmarks.spreads import SPREADS, expiries, settlements
from riskmodels.forecasting.rolling import roll_forward
from riskmodels.headline import patterns
from riskmodels.headline.calendar import calendar_rows

START, END = date(2003, 1, 1), date(2012, 12, 31)
SPREAD_WINDOW = 500  # The curves begin in 2007.
PRIOR_DAYS = 1500
REPORTS, EXPIRIES = ("jobs_report", "quarter_end"), ("month_end", "gas_expiry", "crude_expiry")


@contextmanager
def regressors(added: pd.DataFrame | None, removed: Sequence[str]) -> Iterator[None]:
    priors = {k: v for k, v in patterns._CALENDAR_PRIOR_DAYS.items() if k not in removed}
    kept = tuple(priors)

    def rows(dates: pd.DatetimeIndex, names: tuple[str, ...]) -> dict:
        more = {} if added is None else {"added": added.loc[dates].to_numpy().T}
        return calendar_rows(dates, kept) | more

    with patch.multiple(
        patterns, calendar_rows=rows, _CALENDAR_PRIOR_DAYS=priors | {"added": PRIOR_DAYS}
    ):
        yield


def mean_fz0(
    market: Market, added: pd.DataFrame | None = None, removed: Sequence[str] = ()
) -> float:
    window = SPREAD_WINDOW if market.symbol in SPREADS else WINDOW
    if added is not None:
        added = (added / added.std()).reindex(market.returns.index).fillna(0)
    with regressors(added, removed):
        risk = roll_forward(
            market.returns, market.ranges, {"headline": "monthly"}, window, TAIL_PROBS, START
        ).risk
    return outcomes(risk, market.returns, START)["fz0"].mean()


def related(markets: Sequence[Market]) -> Mapping[str, pd.DataFrame]:
    """How far volatility is above its usual level in correlated markets, and in all others."""
    returns = pd.DataFrame({market.symbol: market.returns for market in markets}).sort_index()
    fast, slow = ((returns**2).ewm(alpha=alpha).mean() for alpha in (0.15, 0.015))
    surges, closeness = np.log(fast / slow).clip(-2, 2), returns.corr() ** 2
    found = {}
    for symbol in returns:
        others, weights = surges.drop(columns=symbol), closeness[symbol].drop(symbol)
        near = others.mul(weights).sum(axis=1) / others.notna().mul(weights).sum(axis=1)
        found[symbol] = pd.DataFrame({"near": near, "all": others.mean(axis=1)})
    return found


def slope_of_the_curve(root: str) -> pd.DataFrame:
    slope = np.log(settlements()[f"{root}01"] / settlements()[f"{root}06"].loc[: str(END)]).dropna()
    return pd.DataFrame({"slope": slope, "size": slope.abs()})


def days_to_expiry(root: str, days: pd.DatetimeIndex) -> pd.DataFrame:
    due = expiries(root)[expiries(root).searchsorted(days, side="right")]
    left = np.busday_count(*(each.to_numpy("datetime64[D]") for each in (days, due)))
    return pd.DataFrame({"eve": 1.0 * (left == 1), "near": np.exp(-left / 3), "left": left}, days)


def trials(markets: Sequence[Market]) -> Iterator[tuple[str, float]]:
    surges = related(markets)
    for market in markets:
        own = mean_fz0(market)
        yield "dates of reports (in use)", mean_fz0(market, removed=REPORTS) - own
        yield "related markets", own - mean_fz0(market, surges[market.symbol])
        if market.ranges.count():
            closes_only = replace(market, ranges=np.nan * market.ranges)
            yield "highs and lows (in use)", mean_fz0(closes_only) - own
    for _, spread in spreads(END):
        own, root = mean_fz0(spread), next(iter(SPREADS[spread.symbol]))[:-2]
        yield "spreads: usual days of expiry (in use)", mean_fz0(spread, removed=EXPIRIES) - own
        exact = days_to_expiry(root, spread.returns.index)
        yield "spreads: exact days to expiry", own - mean_fz0(spread, exact)
        yield "spreads: slope of the curve", own - mean_fz0(spread, slope_of_the_curve(root))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("warehouse", type=Path)
    markets = [market for _, market in futures(parser.parse_args().warehouse, END)]
    seasoned = [market for market in markets if market.returns.count() > 2 * WINDOW]
    gains = pd.DataFrame(trials(seasoned), columns=["trial", "gain"]).groupby("trial")["gain"]
    print(gains.agg(series="size", gain="mean", helped=lambda g: (g > 0).sum()).round(4))


if __name__ == "__main__":
    main()
