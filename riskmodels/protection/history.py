"""Every rule on the path that the market took."""

import numpy as np
import pandas as pd

from riskmodels.conventions import OK
from riskmodels.frames import stack
from riskmodels.performance import account
from riskmodels.protection.paths import Paths
from riskmodels.protection.rules import ExposureRule, rules_for
from riskmodels.protection.simulation import simulate
from riskmodels.protection.terms import Terms
from riskmodels.protection.volatility import volatilities
from riskmodels.series.cash import accrued_interest
from riskmodels.statuses import NO_VOLATILITY, POSITION_KEPT, RATE_TAKEN_AS_ZERO, WEALTH_LOST

_DEFAULT_TERMS = Terms()


def protected_market(
    returns: pd.Series,
    es: pd.Series,
    rates: pd.Series | None = None,
    futures: bool = False,
    volatility_target: float | pd.Series | None = None,
) -> pd.DataFrame:
    """Line up what the rules need, by close, from the first forecast on.

    `returns` are simple and dated at the close that ends them. `es` is a positive loss in simple
    returns, dated at the close that forecasts it. `rates` are annual; without them cash earns
    nothing. A futures position earns that interest on its collateral too.

    `volatility_target` adds the rules on a volatility-targeted asset. It is an annual volatility,
    or the simple returns of a reference whose volatility is to be matched.
    """
    days = returns.index
    if not (isinstance(days, pd.DatetimeIndex) and days.is_monotonic_increasing and days.is_unique):
        raise ValueError("returns need a DatetimeIndex with one row per date, oldest first")
    es = es.reindex(days).where(lambda values: np.isfinite(values) & (values > 0))
    market = pd.DataFrame({"risky": returns, "es": es}, dtype=float)[es.notna().cummax()]
    if not np.isfinite(market["risky"].iloc[1:]).all():
        raise ValueError(
            "returns must be finite; give 0 for a day on which a holder earned nothing"
        )
    market = market.assign(cash=0.0, rate=0.0, has_rate=rates is None)
    if rates is not None and not market.empty:
        # A day ahead, so that the last close has its rate too.
        ahead = market.index.append(market.index[-1:] + pd.Timedelta(days=1))
        interest = accrued_interest(ahead, rates)
        rate = interest["cash_rate"].to_numpy()
        market = market.assign(rate=np.nan_to_num(rate), has_rate=~np.isnan(rate))
        market["cash"] = interest["cash_return"].reindex(market.index).fillna(0.0)
    if volatility_target is not None:
        market = market.join(volatilities(returns, volatility_target))
    if futures:
        market["risky"] += market["cash"]
    return market.rename_axis("date")


def protect(market: pd.DataFrame, terms: Terms = _DEFAULT_TERMS) -> pd.DataFrame:
    """A row per strategy and close of a `protected_market`.

    The exposure dated D first earns the next day's return. The returns dated D are those of the
    day that ends at D, and NaN at the first close.
    """
    if market.empty:
        raise ValueError("no day has a positive ES forecast; check that the dates match")
    paths = Paths.historical(market)
    return stack(
        {name: _run(rule, market, paths, terms) for name, rule in rules_for(market).items()},
        "strategy",
    )


def _run(rule: ExposureRule, market: pd.DataFrame, paths: Paths, terms: Terms) -> pd.DataFrame:
    trajectory = simulate(rule, paths, terms)
    rows = pd.DataFrame(
        {name: values[0] for name, values in trajectory._asdict().items()}, market.index
    )
    earned = account(
        rows[["exposure"]],
        _prices(market["risky"]).to_frame("exposure"),
        cost=terms.cost,
        cash_returns=market["cash"],
    )
    alive = rows["wealth"].shift() > 0
    return (
        rows.assign(
            floor=rows["floor"] if rule.on_cushion else np.nan,
            es=market["es"],
            is_locked=rows["locked"] > 0,
            gross_return=earned.gross.where(alive),
            net_return=earned.net.where(alive),
            status=np.select(
                [
                    rows["wealth"] <= 0,
                    market["es"].isna() & rule.needs_forecast,
                    np.isnan(np.ravel(paths.scale)) & rule.is_scaled,
                    ~market["has_rate"],
                ],
                [WEALTH_LOST, POSITION_KEPT, NO_VOLATILITY, RATE_TAKEN_AS_ZERO],
                OK,
            ),
        )
        .drop(columns=["locked", "net"])
        .reset_index()
    )


def _prices(returns: pd.Series) -> pd.Series:
    """Prices that give these returns as (p1 - p0) / |p0|, even through a fall below zero."""
    growth = 1 + returns.to_numpy(float)
    prices = np.ones(len(growth))
    for day in range(1, len(prices)):
        moved = prices[day - 1] + (growth[day] - 1) * abs(prices[day - 1])
        # Nothing can be bought at zero.
        prices[day] = moved or 1e-15 * abs(prices[day - 1])
    return pd.Series(prices, returns.index)
