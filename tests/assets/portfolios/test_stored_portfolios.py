import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from assets.settings import Settings
from tests.support.markets import garch_prices


def test_stored_turnover_is_capped_and_is_what_the_costs_pay_for(built_world):
    rows = built_world.query(
        """SELECT b.strategy, b.turnover, r.turnover AS paid, simple_return, net_return
        FROM portfolio_rebalances b ASOF JOIN portfolio_returns r
            ON b.strategy = r.strategy AND b.date < r.date
        WHERE b.turnover IS NOT NULL"""
    )
    assert rows.query("strategy != 'equal'")["turnover"].max() == pytest.approx(0.3, abs=1e-8)
    assert rows["paid"].tolist() == pytest.approx(rows["turnover"].tolist())
    expected = (1 - 0.00033 * rows["paid"]) * (1 + rows["simple_return"]) - 1
    assert rows["net_return"].tolist() == pytest.approx(expected.tolist())


def test_performance_agrees_with_sql_on_the_stored_returns(built_world):
    stored = built_world.query(
        """SELECT sharpe, cumulative_return, max_drawdown FROM portfolio_performance
        WHERE span = 'all' AND basis = 'net' AND date = '2020-06-30' ORDER BY strategy"""
    )
    expected = built_world.query(
        """SELECT avg(net_return - cash_return) / stddev(net_return)
                  * sqrt(count(*) / (? / 5 * 7 / 365.25)),
                  arg_max(wealth, date) - 1, max(drawdown)
        FROM portfolio_returns JOIN portfolio_wealth USING (portfolio, strategy, date)
        WHERE date <= '2020-06-30' GROUP BY strategy ORDER BY strategy""",
        len(pd.bdate_range("2019-12-02", "2020-06-30")),
    )
    assert len(stored) == 4
    np.testing.assert_allclose(stored, expected)


def test_only_holdings_paid_in_full_forgo_interest(built_world):
    [(forgone, in_futures, rate)] = built_world.rows(
        """SELECT cash_return, weight, close
        FROM portfolio_returns r, portfolio_weights w, raw_prices p
        WHERE r.strategy = 'equal' AND r.date = '2020-06-01'
          AND w.strategy = 'equal' AND w.date = '2020-05-29' AND w.symbol = 'OIL'
          AND p.symbol = 'CASH' AND p.date = '2020-05-29'"""
    )
    assert forgone == pytest.approx((1 - in_futures) * rate / 100 * 3 / 360)


def test_current_weights_are_the_latest_drifted_to_the_last_price(built_world):
    held = built_world.query("FROM current_weights WHERE strategy = 'gmv'").set_index("symbol")
    prices = built_world.query("FROM prices").pivot(
        index="date", columns="symbol", values="adjusted_close"
    )
    marks = prices[held.index].ffill()
    worth = held["weight"] * marks.iloc[-1] / marks.loc["2020-06-30"]
    assert set(held["date"]) == {pd.Timestamp("2020-06-30")}
    assert held["drifted_weight"].tolist() == pytest.approx((worth / worth.sum()).tolist())


def test_frontiers_are_kept_yearly_and_rise_from_the_first_portfolio(built_world):
    rows = built_world.query("FROM portfolio_frontiers ORDER BY strategy, date, point")
    assert set(rows["date"].astype(str)) == {"2019-12-31", "2020-06-30"}
    steps = rows.groupby(["strategy", "date"])[["objective", "mean_return"]].diff().dropna()
    assert len(steps) == 3 * 2 * 2
    assert (steps > 0).all(axis=None)


def test_flat_prices_attract_no_weight_and_a_failed_date_trades_nothing(desk):
    prices = {symbol: garch_prices(260, seed, "2020-01-01") for seed, symbol in enumerate("ABC")}
    prices["C"].iloc[130:170] = prices["C"].iloc[130]
    prices["FLAT"] = prices["A"] * 0 + 50.0
    sections = """[[portfolios]]
        name = "p"
        symbols = ["A", "B", "C", "FLAT"]
        window = 60
        strategies = ["gmes-0.25"]
        max_weight = 0.4
        delay = 1
    """
    desk.set_up("2020-06-01", prices, sections).build("2020-10-30", only="portfolio_returns")
    assert desk.rows("FROM portfolio_weights WHERE symbol = 'FLAT'") == []
    [(day, status)] = desk.rows(
        "SELECT date::TEXT, status FROM portfolio_rebalances WHERE NOT traded"
    )
    assert day == "2020-07-31"
    assert status.endswith("2 markets meets max_weight 0.4; kept the drifted weights")
    trades = desk.rows("SELECT date::TEXT FROM portfolio_returns WHERE turnover > 0 ORDER BY 1")
    assert trades == [("2020-07-02",), ("2020-09-02",), ("2020-10-02",)]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"max_weight": 0.2}, "portfolio 'p': infeasible: .* 4 markets meets max_weight 0.2 "),
        ({"sector_bounds": {"oil": [0, 0.1]}, "max_weight": 0.4}, "0.4 and .* 0.1 of sector oil"),
        ({"sector_bounds": {"oils": [0, 0.1]}}, "unknown sector 'oils'"),
        ({"bounds": {"A": [0.5, 0.1]}}, "bounds of A leave no room"),
        ({"bounds": {"E": [0, 0.1]}}, "unknown symbol in bounds"),
        ({"strategies": ["gmes-0.95"]}, "is no tail probability"),
        ({"strategies": ["gmv-0.05"]}, "unknown strategy"),
        ({"scenarios": "copula", "window": 50}, "need a window of 100"),
    ],
)
def test_settings_that_can_never_work_are_refused(keys, message):
    markets = [
        {"symbol": symbol, "source": "file", "path": "x.csv", "sector": sector}
        for symbol, sector in zip("ABCD", ["oil", "oil", "gas", "gas"], strict=True)
    ]
    portfolio = {"name": "p", "symbols": list("ABCD")} | keys
    with pytest.raises(ValidationError, match=message):
        Settings(start="2020-01-01", markets=markets, portfolios=[portfolio])


def levels_of(project):
    rows = project.query("SELECT date, symbol, adjusted_close FROM prices")
    return rows.pivot(index="date", columns="symbol", values="adjusted_close").ffill()


def test_a_month_of_portfolio_returns_compounds_to_the_held_weights(built_world):
    weights = built_world.query(
        "FROM portfolio_weights WHERE strategy = 'gmes' AND date = '2020-04-30'"
    ).set_index("symbol")["weight"]
    [(growth,)] = built_world.rows(
        """SELECT product(1 + simple_return) FROM portfolio_returns
        WHERE strategy = 'gmes' AND date > '2020-04-30' AND date <= '2020-05-29'"""
    )
    levels = levels_of(built_world)[weights.index]
    assert weights.sum() == pytest.approx(1)
    assert growth == pytest.approx(weights @ (levels.loc["2020-05-29"] / levels.loc["2020-04-30"]))


def test_a_market_enters_a_portfolio_when_its_history_allows(built_world):
    first = dict(
        built_world.rows("SELECT symbol, min(date)::VARCHAR FROM portfolio_weights GROUP BY 1")
    )
    assert (first["GOLD"], first["YOUNG"]) == ("2019-11-29", "2020-02-28")


def test_growth_is_annualised_by_the_calendar(built_world):
    [(first, total, annual)] = built_world.rows(
        """SELECT first_date, cumulative_return, annual_growth FROM portfolio_performance
        WHERE strategy = 'gmv' AND basis = 'net' AND span = 'all' AND date = '2020-06-30'"""
    )
    years = (pd.Timestamp("2020-06-30").date() - first).days / 365.25
    assert np.log1p(annual) * years == pytest.approx(np.log1p(total), rel=0.02)


def test_the_summary_gives_each_strategys_design_beside_its_scores(built_world):
    rows = built_world.query("FROM portfolio_summary WHERE basis = 'net'").set_index("strategy")
    assert rows["tail_prob"].dropna().to_dict() == {"gmes": 0.1, "gmeqs": 0.1}
    assert rows["max_turnover"].isna().to_dict() == {name: name == "equal" for name in rows.index}
    assert rows["p_value"].isna().to_dict() == {name: name == "gmv" for name in rows.index}
    [(wealth, at_cap)] = built_world.rows(
        """SELECT wealth, (SELECT avg((turnover > 0.2999)::INTEGER) FROM portfolio_rebalances
                           WHERE strategy = 'gmes')
        FROM portfolio_wealth WHERE strategy = 'gmes' AND date = '2020-06-30'"""
    )
    found = rows.loc["gmes", ["cumulative_return", "share_at_cap"]].tolist()
    assert found == pytest.approx([wealth - 1, at_cap])


def test_relative_wealth_starts_the_benchmark_at_the_first_trade(built_world):
    close = dict(built_world.rows("SELECT date::TEXT, close FROM prices WHERE symbol = 'STOCKS'"))
    [(wealth, relative)] = built_world.rows(
        """SELECT wealth, relative_wealth FROM portfolio_wealth
        NATURAL JOIN portfolio_relative_wealth WHERE strategy = 'gmv' AND date = '2020-05-15'"""
    )
    assert relative == pytest.approx(wealth * close["2019-11-29"] / close["2020-05-15"])
