"""The warehouse's numbers, recomputed from its own prices by other routes."""

import numpy as np
import pandas as pd
import pytest
from arch import arch_model
from scipy import stats

from tests.support.markets import closes, garch_prices

DAY = "2020-03-18"  # A Wednesday, two days after a refit.


def returns_of(project, symbol):
    sql = "SELECT date, log_return FROM returns WHERE symbol = ? AND status = 'ok' ORDER BY date"
    return project.query(sql, symbol).set_index("date")["log_return"]


def forecast(project, symbol, model, side, day=DAY):
    [row] = project.rows(
        """SELECT var, es FROM risk_forecasts
        WHERE symbol = ? AND model = ? AND side = ? AND tail_prob = 0.05 AND date = ?""",
        *(symbol, model, side, day),
    )
    return row


@pytest.mark.parametrize(("side", "sign"), [("long", -1), ("short", 1)])
def test_historical_simulation_is_the_worst_losses_up_to_the_day(built_world, side, sign):
    worst = (sign * returns_of(built_world, "OIL")[:DAY][-200:]).nlargest(10)
    assert forecast(built_world, "OIL", "hs", side) == pytest.approx((worst.min(), worst.mean()))


def test_garch_normal_and_the_residual_agree_with_arch_on_the_stored_parameters(built_world):
    stored = dict(
        built_world.rows(
            """SELECT parameter, value FROM volatility_parameters
            WHERE symbol = 'OIL' AND filter = 'garch' AND date = '2020-03-16'"""
        )
    )
    returns = returns_of(built_world, "OIL")
    model = arch_model(returns[:DAY][-202:], mean="AR", lags=1, rescale=False)
    fixed = model.fix([stored[name] for name in ("const", "ar", "omega", "alpha", "beta")])
    ahead = fixed.forecast(horizon=1)
    mu, sigma = ahead.mean.iloc[-1, 0], np.sqrt(ahead.variance.iloc[-1, 0])

    # arch starts its variance elsewhere; what is left of that after 200 days is the tolerance.
    z = stats.norm.ppf(0.95)
    var, es = forecast(built_world, "OIL", "garch-normal", "short")
    assert (var, es) == pytest.approx((mu + sigma * z, mu + sigma * stats.norm.pdf(z) / 0.05), 1e-4)
    [(next_z, pit)] = built_world.rows(
        """SELECT z, pit FROM residuals JOIN forecast_pits USING (symbol, date)
        WHERE symbol = 'OIL' AND filter = 'garch' AND model = 'garch-normal'
            AND date = '2020-03-19'"""
    )
    assert next_z == pytest.approx((returns["2020-03-19"] - mu) / sigma, 1e-4)
    assert pit == pytest.approx(stats.norm.cdf(next_z))


def test_backtests_count_the_breaches_of_the_outcomes_view(built_world):
    mismatches = built_world.rows(
        """
        SELECT b.symbol, b.model, b.date FROM backtests b
        JOIN forecast_outcomes o USING (symbol, model, side, tail_prob)
        WHERE test = 'kupiec' AND span = 'all' AND outcome_date <= b.date
        GROUP BY b.symbol, b.model, side, tail_prob, b.date, n, breaches
        HAVING count(var) <> n OR sum(breach::INT) <> breaches
        """
    )
    assert mismatches == []


def test_pits_and_var_agree_on_which_days_were_breaches(built_world):
    [(tested, differing)] = built_world.rows(
        """
        SELECT count(*), count(*) FILTER (a.breaches <> b.breaches) FROM backtests a
        JOIN backtests b USING (symbol, model, side, tail_prob, span, date)
        WHERE a.test = 'kupiec' AND b.test = 'du_escanciano_unconditional' AND model = 'garch-skewt'
            AND symbol NOT IN (SELECT symbol FROM risk_forecasts WHERE status LIKE '%mean would%')
        """
    )
    assert tested > 100
    assert differing == 0


def test_backtests_are_dated_at_month_ends_and_the_latest_date(built_world):
    dates = built_world.query(
        "SELECT DISTINCT date FROM backtests WHERE symbol = 'GOLD' ORDER BY 1"
    )
    expected = [*pd.date_range("2019-11-13", "2020-06-30", freq="BME"), pd.Timestamp("2020-07-07")]
    assert dates["date"].tolist() == expected


def test_a_fall_below_zero_is_a_breach_and_a_gap_is_not_scored(built_world):
    sql = """SELECT side, bool_and(breach) FROM forecast_outcomes
        WHERE symbol = ? AND outcome_date = ? GROUP BY side ORDER BY side"""
    assert built_world.rows(sql, "OIL", "2020-04-20") == [("long", True), ("short", False)]
    assert built_world.rows(sql, "SILVER", "2020-07-01") == []


def test_results_begin_at_the_start_or_as_soon_as_the_window_is_full(built_world):
    first = dict(
        built_world.rows("SELECT symbol, min(date)::VARCHAR FROM risk_forecasts GROUP BY 1")
    )
    assert first["GOLD"] == first["TM_COMMODITY"] == "2019-11-13"
    assert first["YOUNG"] == "2020-07-01"


def test_a_copula_is_fitted_to_the_stored_residuals(built_world):
    pairs = built_world.query(
        """
        SELECT a.z AS a, b.z AS b FROM residuals a JOIN residuals b USING (filter, date)
        WHERE a.symbol = 'GOLD' AND b.symbol = 'STOCKS'
            AND filter = 'garch' AND date <= '2020-05-29'
        ORDER BY date DESC LIMIT 60
        """
    )
    [(rho, log_likelihood)] = built_world.rows(
        """SELECT rho, log_likelihood FROM copula_fits
        WHERE symbol_a = 'GOLD' AND family = 'normal' AND date = '2020-05-29'"""
    )
    scores = stats.norm.ppf(pairs.rank() / 61)
    joint = stats.multivariate_normal(cov=[[1, rho], [rho, 1]]).logpdf(scores)
    assert log_likelihood == pytest.approx(joint.sum() - stats.norm.logpdf(scores).sum())


def test_short_and_flat_markets_are_skipped_with_the_count_they_need(desk):
    prices = {
        "LONG": garch_prices(300, 1),
        "SHORT": garch_prices(100, 2),
        "FLAT": closes([50] * 300, "2019-01-01"),
    }
    sections = (
        "[forecasts]\nwindow = 200\n[[portfolios]]\nname='p'\nsymbols=['LONG','FLAT']\nwindow=20"
    )
    desk.set_up("2020-01-02", prices, sections).build()
    assert desk.rows("SELECT DISTINCT symbol FROM risk_forecasts") == [("LONG",)]
    assert desk.rows("FROM portfolio_weights") == []
    notes = dict(desk.rows("SELECT unit, note FROM coverage WHERE asset = 'risk_forecasts'"))
    assert notes["SHORT | hs"] == "has 99 usable returns, needs 200"
    assert notes["FLAT | hs"] == "has 4 usable returns, needs 200"


def test_calm_and_stress_split_the_outcomes(built_world):
    where = "symbol = 'GOLD' AND model = 'hs' AND side = 'long' AND tail_prob = 0.05"
    stored = built_world.rows(
        f"""SELECT regime, n, breaches FROM regime_backtests
        WHERE {where} AND test = 'kupiec' AND date = '2020-06-30' ORDER BY regime"""
    )
    counted = built_world.rows(
        f"""SELECT CASE WHEN month(outcome_date) IN (3, 4) THEN 'stress' ELSE 'calm' END,
            count(*), sum(breach::INT)
        FROM forecast_outcomes WHERE {where} AND outcome_date <= '2020-06-30'
        GROUP BY 1 ORDER BY 1"""
    )
    assert stored == counted


def test_diagnostics_describe_all_days_since_the_start_once_a_year(built_world):
    stored = built_world.rows(
        """SELECT date::VARCHAR, statistic FROM diagnostics
        WHERE symbol = 'OIL' AND series = 'returns' AND test = 'jarque_bera' ORDER BY date"""
    )
    returns = returns_of(built_world, "OIL")["2019-11-13":]
    assert dict(stored) == pytest.approx(
        {day: stats.jarque_bera(returns[:day]).statistic for day in ("2019-12-31", "2020-06-30")}
    )


def test_a_range_model_is_built_only_where_there_are_highs_and_lows(built_world):
    sql = "SELECT DISTINCT symbol FROM risk_forecasts WHERE model = 'rgarch-fhs'"
    assert built_world.rows(sql) == [("STOCKS",)]
    [(note,)] = built_world.rows(
        "SELECT note FROM coverage WHERE asset = 'risk_forecasts' AND unit = 'OIL | rgarch-fhs'"
    )
    assert "no highs and lows" in note
