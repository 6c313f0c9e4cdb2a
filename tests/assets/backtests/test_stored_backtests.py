"""The warehouse's numbers, recomputed from its own prices by other routes."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from riskmodels.conventions import FitError
from riskmodels.volatility import Garch
from tests.support.markets import garch_prices
from tests.support.results import returns_of


def test_backtests_count_the_breaches_of_the_outcomes_view(built_world):
    rows = built_world.query(
        """
        SELECT n, breaches, count(o.var) AS outcomes, count(*) FILTER (breach) AS breached
        FROM backtests b LEFT JOIN forecast_outcomes o
            ON (o.symbol, o.model, o.side, o.tail_prob) = (b.symbol, b.model, b.side, b.tail_prob)
            AND outcome_date <= b.date
        WHERE test = 'kupiec' AND span = 'all'
        GROUP BY b.symbol, b.model, b.side, b.tail_prob, b.date, n, breaches
        """
    )
    assert (rows["breaches"] > 0).sum() > 1000
    assert rows["n"].tolist() == rows["outcomes"].tolist()
    assert rows["breaches"].tolist() == rows["breached"].tolist()


def test_mean_losses_are_those_of_the_outcomes_view(built_world):
    rows = built_world.query(
        """
        SELECT statistic, mean FROM backtests JOIN (
            SELECT symbol, model, side, tail_prob,
                   avg((loss - var) * (breach::INT - tail_prob)) mean
            FROM (
                FROM forecast_outcomes WHERE model <> 'log' UNION ALL FROM simple_outcomes
            ) WHERE outcome_date <= '2020-06-30' GROUP BY ALL
        ) USING (symbol, model, side, tail_prob)
        WHERE test = 'tick_loss' AND span = 'all' AND date = '2020-06-30'
        """
    )
    assert len(rows) > 50
    np.testing.assert_allclose(rows["statistic"], rows["mean"], rtol=1e-9)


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
    assert [regime for regime, *_ in stored] == ["calm", "stress"]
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


def test_each_span_counts_the_days_that_status_codes_calls_repeated(built_world):
    rows = built_world.query(
        """
        WITH repeated AS (
            FROM forecast_outcomes JOIN status_codes USING (status) WHERE code = 'repeated_forecast'
        )
        SELECT repeated_days, count(o.var) AS counted
        FROM (
            SELECT *, NULL AS regime FROM backtests
            UNION ALL BY NAME FROM regime_backtests
        ) b LEFT JOIN repeated o
            ON (o.symbol, o.model, o.side, o.tail_prob) = (b.symbol, b.model, b.side, b.tail_prob)
            AND outcome_date <= b.date
            AND coalesce((regime = 'stress') = (month(outcome_date) IN (3, 4)), true)
        WHERE test = 'kupiec' AND b.model NOT LIKE 'combo%'
        GROUP BY b.symbol, b.model, b.side, b.tail_prob, b.date, span, regime, repeated_days
        """
    )
    assert (rows["counted"] > 0).sum() > 100
    assert rows["repeated_days"].tolist() == rows["counted"].tolist()


def test_fallbacks_and_repeats_reach_a_combination_and_leave_the_recent_span(desk, monkeypatch):
    prices = garch_prices(420, 3, "2019-01-01").drop(pd.bdate_range("2019-06-17", "2019-06-21"))
    sections = """[forecasts]
    window = 100
    refit = "monthly"
    tail_probs = [0.05]
    models = ["hs", "garch-normal"]
    [combinations]
    rules = ["average"]"""
    desk.set_up("2019-06-03", {"GOLD": prices}, sections)
    sound, july = Garch.fit, np.log(prices).diff()["2019-07-01"]

    def fit(self, returns, ranges=None):
        if returns[-1] == pytest.approx(july):
            raise FitError("made to fail")
        return sound(self, returns)

    monkeypatch.setattr(Garch, "fit", fit)
    desk.build("2020-07-31", only="backtests")
    rows = desk.rows(
        """SELECT DISTINCT model, span, fallback_days, repeated_days FROM backtests
        WHERE date = '2020-06-30' ORDER BY ALL"""
    )
    # July 2019 has 23 weekdays. The last 250 outcomes begin with the forecast of the 16th.
    assert rows == [
        ("combo-average", "250d", 12, 0),
        ("combo-average", "all", 23, 1),
        ("garch-normal", "250d", 12, 0),
        ("garch-normal", "all", 23, 1),
        ("hs", "250d", 0, 0),
        ("hs", "all", 0, 1),
    ]
