import numpy as np
import pandas as pd
import pytest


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


def test_an_index_is_the_mean_of_its_members_and_is_labelled_as_ours(built_world):
    moves = dict(
        built_world.rows("SELECT symbol, simple_return FROM returns WHERE date = '2020-03-18'")
    )
    assert moves["TM_METALS"] == pytest.approx((moves["GOLD"] + moves["SILVER"]) / 2)
    assert moves["TM_COMMODITY"] == pytest.approx(
        (moves["GOLD"] + moves["SILVER"] + moves["OIL"]) / 3
    )
    [(source, caveat)] = built_world.rows(
        "SELECT source, caveat FROM markets WHERE symbol = 'TM_METALS'"
    )
    assert source == "derived"
    assert "Tailmill" in caveat


def test_an_index_takes_the_users_weights_and_earns_the_cash_rate_of_the_day_before(built_world):
    monday = "SELECT symbol, simple_return FROM returns WHERE date = '2020-03-16'"
    moves = dict(built_world.rows(monday))
    [(fridays_rate,)] = built_world.rows(
        "SELECT close FROM raw_prices WHERE symbol = 'CASH' AND date = '2020-03-13'"
    )
    [(total,)] = built_world.rows(
        "SELECT total_return FROM total_returns WHERE symbol = 'MY_BASKET' AND date = '2020-03-16'"
    )
    assert moves["MY_BASKET"] == pytest.approx(0.75 * moves["GOLD"] + 0.25 * moves["OIL"])
    assert total == pytest.approx(moves["MY_BASKET"] + fridays_rate / 100 * 3 / 360)


def test_growth_is_annualised_by_the_calendar(built_world):
    [(first, total, annual)] = built_world.rows(
        """SELECT first_date, cumulative_return, annual_growth FROM portfolio_performance
        WHERE strategy = 'gmv' AND basis = 'net' AND span = 'all' AND date = '2020-06-30'"""
    )
    years = (pd.Timestamp("2020-06-30").date() - first).days / 365.25
    assert np.log1p(annual) * years == pytest.approx(np.log1p(total), rel=0.02)


def test_the_short_leg_is_scored_on_its_holders_gains(built_world):
    [(worst, highest_rise)] = built_world.rows(
        """SELECT worst, (SELECT max(short_return) FROM momentum_returns WHERE strategy = 'R1-H1')
        FROM momentum_performance
        WHERE strategy = 'R1-H1' AND leg = 'short' AND basis = 'gross' AND date = '2020-06-30'"""
    )
    assert worst == pytest.approx(-highest_rise)
