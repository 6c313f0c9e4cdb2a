import numpy as np
import pandas as pd
import pytest

from riskmodels.momentum import factor_regressions, monthly_values

MONTHS = pd.date_range("2000-01-01", periods=200, freq="BME")


def by_month(series):
    return {f"{day:%Y-%m-%d}": value for day, value in series.items()}


def test_daily_returns_compound_over_whole_months_only():
    days = pd.bdate_range("2020-01-15", "2020-05-28")
    days = days.difference(pd.bdate_range("2020-03-09", "2020-03-20"))
    found = monthly_values(pd.Series(0.01, days), "return")
    assert by_month(found) == pytest.approx(
        {"2020-02-28": 1.01**20 - 1, "2020-04-30": 1.01**22 - 1}
    )


@pytest.mark.parametrize("dated", ["MS", "ME"])
def test_a_monthly_row_speaks_for_its_own_month_and_no_return_spans_a_hole(dated):
    days = pd.date_range("2020-01-01", periods=5, freq=dated)
    prices = pd.Series([100, 110, np.nan, 120, 90], days)
    expected = {"2020-02-28": 0.1, "2020-05-29": -0.25}
    assert by_month(monthly_values(prices, "price")) == pytest.approx(expected)


def test_a_level_is_the_last_known_on_the_months_last_weekday():
    levels = pd.Series(range(10), pd.date_range("2020-05-25", periods=10))
    assert by_month(monthly_values(levels, "level")) == {"2020-05-29": 4}


def test_weekly_returns_are_refused():
    with pytest.raises(ValueError, match="daily or monthly"):
        monthly_values(pd.Series(0.01, pd.date_range("2020-01-01", periods=30, freq="W")), "return")


def test_a_conditional_regression_finds_the_planted_terms():
    rng = np.random.default_rng(0)
    factor, level = (pd.Series(rng.normal(mean, 1, 200), MONTHS) for mean in (0, 5))
    state = level.shift() - level.shift().mean()
    earned = 0.3 + 0.2 * state + (0.5 - 0.4 * state) * factor + rng.normal(0, 0.01, 200)
    returns = pd.DataFrame({"strategy": "benchmark", "date": MONTHS, "long_markets": 1})
    returns = returns.assign(
        long_return=0, long_turnover=0, long_net_return=earned.fillna(0).values
    )

    rows = factor_regressions(returns, factor.to_frame("f"), level.to_frame("z"))
    terms = rows.groupby("form")["term"].agg(list)
    assert terms["varying_alpha"] == ["alpha", "f", "alpha * z"]
    assert terms["varying_betas"] == ["alpha", "f", "f * z"]
    found = rows.query("form == 'varying_both'").set_index("term")["estimate"].to_dict()
    assert found == pytest.approx(
        {"alpha": 0.3, "f": 0.5, "alpha * z": 0.2, "f * z": -0.4}, abs=3e-3
    )
    assert set(rows["n"]) == {199}

    short = factor_regressions(returns, factor[:20].to_frame("f"))
    assert set(short["status"]) == {"needs 26 months with every series"}
    assert short["estimate"].isna().all()
