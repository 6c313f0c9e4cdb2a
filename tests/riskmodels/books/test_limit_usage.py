import numpy as np
import pandas as pd
import pytest
import QuantLib

from riskmodels.books.holdings import hold
from riskmodels.books.limits import Figures, Limit, limit_usage
from riskmodels.books.prices import MarketPrices
from riskmodels.books.targets import Target
from riskmodels.statuses import FIXED_VOLATILITY, NO_POSITIONS, RETURNS_END, STRAY_PRICE, incomplete
from tests.support.curves import positions
from tests.support.markets import closes

DAY = pd.Timestamp("2021-03-01")
MARKETS = {
    "OIL": MarketPrices.of(closes([50]), pd.DataFrame({202105: 50.0, 202106: 60.0}, [DAY])),
    "GOLD": MarketPrices.of(closes([100])),
}
MAY, JUNE = {"contract": 202105, "lots": 10}, {"contract": 202106, "lots": -25}
GOLD = {"member": "GOLD", "basis": "close", "lots": 7}
OIL, OIL_MAY = Target("OIL", "OIL"), Target("CLK1", "OIL", 105)
LACKING = incomplete("CLZ1", "has no price")


def usage(limit, *rows, **figures):
    holdings = hold(positions(DAY, *rows), MARKETS, DAY.date(), DAY.date())
    [row] = limit_usage([limit], Figures(holdings, **figures)).itertuples()
    return row


def of_var(var, status="ok", held=MAY, **figures):
    risk = pd.DataFrame(
        {"date": DAY, "tail_prob": [0.05, 0.01], "var": [1, var], "es": 9, "status": status}
    )
    return usage(Limit("it", "var", 0.3, tail_prob=0.01), held, risk=risk, **figures)


@pytest.mark.parametrize(
    ("var", "state"), [(0.2399, "ok"), (0.24, "warning"), (0.1 + 0.2, "warning"), (0.3001, "over")]
)
def test_the_state_follows_the_share(var, state):
    row = of_var(var, FIXED_VOLATILITY)
    assert (row.used, row.share, row.state) == (var, pytest.approx(var / 0.3), state)
    assert not row.is_doubtful
    assert (row.status == "ok") == (state == "ok")


def test_a_doubtful_figure_is_never_ok_and_can_still_be_over():
    rows = [
        of_var(0.01, LACKING),
        of_var(np.nan, "needs 1000 returns"),
        of_var(np.nan, f"{LACKING}; {NO_POSITIONS}"),
        of_var(0.01, doubts={DAY: "stale: it is late"}),
        of_var(1, LACKING),
    ]
    assert [row.state for row in rows] == ["warning"] * 4 + ["over"]
    assert all(row.is_doubtful for row in rows)
    causes = [LACKING, "needs 1000", LACKING, "it is late", LACKING]
    assert all(cause in row.status for cause, row in zip(causes, rows, strict=True))


@pytest.mark.parametrize("held", [MAY | {"lots": 0}, MAY])
def test_a_book_that_is_flat_or_cancels_out_uses_nothing(held):
    row = of_var(np.nan, NO_POSITIONS, held)
    assert (row.used, row.state, row.status) == (0, "ok", "ok")


@pytest.mark.parametrize(
    ("measure", "target", "used"),
    [
        ("lots", OIL, 15),
        ("lots", OIL_MAY, 10),
        ("notional", OIL, 1_000_000),
        ("notional", OIL_MAY, 500_000),
        ("lots", Target("GAS", "GAS"), 0),
    ],
)
def test_positions_are_netted_within_the_market_or_contract(measure, target, used):
    row = usage(Limit("it", measure, 1e9, target=target), MAY, JUNE, GOLD)
    assert (row.used, row.state) == (pytest.approx(used), "ok")


def test_an_option_counts_by_its_delta():
    terms = {"option_type": "put", "strike": 55, "volatility": 0.4}
    put = MAY | terms | {"last_trade": DAY + pd.Timedelta(days=73)}
    payoff = QuantLib.PlainVanillaPayoff(QuantLib.Option.Put, 55)
    delta = QuantLib.BlackCalculator(payoff, 50, 0.4 * 0.2**0.5).deltaForward()
    for measure, size in (("lots", 10), ("notional", 500_000)):
        row = usage(Limit("it", measure, 1e9, target=OIL), MAY, put)
        assert row.used == pytest.approx(size * (1 + delta))


def test_ten_micro_lots_make_one():
    micro, limit = MAY | {"multiplier": 100}, Limit("it", "lots", 99, target=OIL)
    assert usage(limit, micro, JUNE).used == pytest.approx(24)
    assert usage(Limit("it", "lots", 99, target=OIL, lot_sizes=(10, 1000)), micro).used == 1


@pytest.mark.parametrize(
    ("target", "other", "used", "state"),
    [
        (OIL, {"contract": 202112, "lots": 200}, 210, "over"),
        (OIL_MAY, {"contract": 202112, "lots": 200}, 10, "ok"),
        (OIL, GOLD | {"basis": None, "status": LACKING}, 10, "ok"),
        (OIL, {"member": None, "basis": None, "lots": 5, "status": LACKING}, 10, "warning"),
        (OIL, {"basis": "amount", "amount": 100}, 10, "warning"),
        (OIL_MAY, {"basis": "close", "lots": 5}, 10, "warning"),
    ],
)
def test_a_position_that_may_belong_and_cannot_be_counted_casts_doubt(target, other, used, state):
    row = usage(Limit("it", "lots", 100, target=target), MAY, other)
    assert (row.used, row.state, row.is_doubtful) == (used, state, state != "ok")


@pytest.mark.parametrize(
    ("names", "used", "worst", "state"),
    [
        (("up",), 0, "up", "ok"),
        (("up", "down"), 40, "down", "ok"),
        (("down", "unknown"), 40, "down", "warning"),
        (("down", "to come"), 40, "down", "ok"),
    ],
)
def test_the_worst_scenario_counts_and_any_can_cast_doubt(names, used, worst, state):
    results = pd.DataFrame(
        [("up", 9, "ok"), ("down", -40, "ok"), ("unknown", np.nan, LACKING), ("other", -99, "ok")],
        columns=["scenario", "pnl_amount", "status"],
    ).assign(date=DAY)
    row = usage(Limit("it", "scenario_loss", 100, scenarios=names), MAY, scenarios=results)
    assert (row.used, row.scenario, row.state) == (used, worst, state)
    missing = usage(Limit("it", "scenario_loss", 100, scenarios=("later",)), MAY, scenarios=results)
    assert np.isnan(missing.used)
    assert missing.state == "warning"


@pytest.mark.parametrize("status", [RETURNS_END.format("2021-02-26"), STRAY_PRICE.format("CLK1")])
def test_a_repeated_forecast_or_a_stray_price_is_in_doubt(status):
    row = of_var(0.01, status)
    assert (row.state, row.is_doubtful, row.status) == ("warning", True, status)


def test_a_limit_on_a_month_without_prices_names_the_nearest():
    limit = Limit("it", "lots", 5, target=Target("CLM0", "OIL", 202006))
    row = usage(limit, MAY, markets=MARKETS)
    assert (row.state, row.status[-11:]) == ("warning", "'OIL M2021'")
