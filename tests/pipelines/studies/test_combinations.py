import numpy as np
import pandas as pd
import pytest

from riskmodels.combination import combine_forecasts
from tests.support.markets import garch_prices
from tests.support.pages import figures, part, table, titled, words
from tests.support.projects import Desk
from tests.support.studies import study_page

SINCE, STRESS = "2019-08-01", ("2019-10-01", "2019-11-15")
TINY = f"""
[forecasts]
symbols = ["A", "<b>B"]
window = 102
refit = "yearly"
tail_probs = [0.01]
models = ["hs", "ewma-normal", "garch-fhs"]
[combinations]
rules = ["average", "relative-score", "min-loss", "network"]
pooled = true
long_only = true
min_days = 40
candidates = 5
retune_years = 3
[backtests]
since = {SINCE}
tests = ["kupiec", "christoffersen", "conditional_calibration", "traffic_light"]
stress_periods = [[{STRESS[0]}, {STRESS[1]}]]
frozen = {{ tails = [] }}
[comparisons]
since = {SINCE}
by_regime = true
resamples = 100
[[books]]
name = "mix"
weights = {{ A = 0.5, HELD = 0.5 }}
models = ["riskmetrics", "combo-average", "combo-min-loss"]
combination = {{ members = ["hs", "riskmetrics"], window = 60 }}
[operations]
groups = ["backtests"]
workers = 1
"""


@pytest.fixture(scope="module")
def desk(tmp_path_factory):
    names = enumerate(["A", "<b>B", "HELD"], 1)
    prices = {name: garch_prices(283, seed, "2019-01-02") for seed, name in names}
    return Desk(tmp_path_factory.mktemp("study")).set_up("2019-05-27", prices, TINY)


@pytest.fixture(scope="module")
def page(desk):
    # Stopped between two refits, so that every comparison below is of a resumed build.
    desk.build("2019-10-16", only="combined_book_forecasts")
    return study_page("combinations", desk)


@pytest.fixture(scope="module")
def outcomes(desk, page):
    rows = desk.query("FROM forecast_outcomes WHERE side = 'long' AND outcome_date >= ?", SINCE)
    beyond = np.maximum(rows["loss"] - rows["var"], 0) / 0.01
    fz0 = (rows["var"] + beyond) / rows["es"] + np.log(rows["es"]) - 1
    return rows.assign(fz0=fz0, is_stressed=rows["outcome_date"].between(*STRESS))


def mean_ranks(outcomes):
    means = outcomes.query("symbol != 'mix'").groupby(["symbol", "model"])["fz0"].mean()
    return means.round(10).groupby("symbol").rank(method="min").groupby("model").mean()


def test_only_the_chosen_markets_are_forecast_and_only_their_long_side_is_combined(desk, page):
    assert desk.rows("SELECT DISTINCT symbol FROM risk_forecasts ORDER BY 1") == [
        ("<b>B",),
        ("A",),
        ("mix",),
    ]
    assert desk.rows("SELECT DISTINCT side FROM risk_forecasts WHERE model ^@ 'combo'") == [
        ("long",)
    ]


def test_the_pool_is_tuned_on_the_grid_and_schedule_asked_for(desk, page):
    tuned = desk.query("FROM combination_tuning WHERE model = 'combo-relative-score'")
    assert len(tuned) == 1
    assert tuned["value"][0] in (1e-5, 5.62e-4, 0.0316, 1.78, 100)


def test_a_book_combines_its_own_members_over_its_own_window(desk, page):
    stored = desk.query("FROM risk_forecasts WHERE symbol = 'mix' ORDER BY model, date")
    gains = desk.query("FROM book_returns ORDER BY date").set_index("date")["simple_return"]
    members = stored[stored["model"].isin(["hs", "riskmetrics"])]
    own = combine_forecasts(members, gains, "min-loss", window=60, min_days=40)
    assert len(own.fits) == 2
    rows = stored[stored["model"] == "combo-min-loss"]
    np.testing.assert_allclose(rows[["var", "es"]], own.risk[["var", "es"]], rtol=1e-9)


@pytest.mark.parametrize("regime", ["calm", "stress"])
def test_a_regime_is_ranked_on_its_own_days(desk, outcomes, regime):
    stored = desk.query("FROM regime_leaderboard WHERE side = 'long' AND regime = ?", regime)
    expected = mean_ranks(outcomes[outcomes["is_stressed"] == (regime == "stress")])
    assert dict(stored[["model", "mean_rank"]].to_numpy()) == expected.to_dict()


def test_backtests_begin_where_asked_and_an_untested_market_does_not_pass(desk, outcomes):
    latest = "side = 'long' AND model = 'hs' AND date = '2020-01-31'"
    tests = desk.query(f"FROM backtests WHERE {latest} AND span = 'all' AND symbol <> 'mix'")
    assert set(tests["n"]) == {len(outcomes.query("symbol == 'A' and model == 'hs'"))}
    assert "not computable" in set(tests["verdict"])
    rates = desk.query(f"FROM pass_rates WHERE {latest} AND regime = 'all'").set_index("test")
    passed = (tests["verdict"] == "pass").groupby(tests["test"]).sum().drop("traffic_light")
    assert rates["passed"].to_dict() == passed.to_dict()
    assert set(rates["markets"]) == {2}


def test_mean_weights_average_the_refits_and_a_network_has_importances(desk, page):
    case = "pool = 'all markets' AND member = 'garch-fhs' AND model = ?"
    path = desk.query(f"FROM combination_weights WHERE {case} ORDER BY date", "combo-min-loss")
    [mean] = desk.query(f"FROM mean_weights WHERE {case}", "combo-min-loss").itertuples()
    weekdays = len(pd.bdate_range(*path["date"].iloc[[0, -1]])) - 1
    assert mean.mean_es_weight == pytest.approx(path["es_weight"].mean())
    moved = path["var_weight"].diff().abs().sum()
    assert moved > 0
    assert mean.var_weight_change == pytest.approx(moved / weekdays, rel=0.02)
    [network] = desk.query(f"FROM mean_weights WHERE {case}", "combo-network").itertuples()
    assert np.isnan(network.mean_es_weight)
    assert np.isfinite(network.mean_importance)


def test_the_page_gives_the_ranks_and_the_books_losses_in_the_sources_units(page, outcomes):
    ranks = mean_ranks(outcomes)
    best = ranks.filter(like="combo").idxmin()
    assert f"is {best}, with a mean rank of {ranks[best]:.1f}" in words(part(page, "question"))
    published = part(page, "published")
    assert ["combo-average", f"{ranks['combo-average']:.1f} (17.5)"] in table(published, "Mean")
    hs = outcomes.query("symbol == 'mix' and model == 'hs'")
    loss, var, es = (100 * hs[name] for name in ("loss", "var", "es"))
    fz0 = ((var + np.maximum(loss - var, 0) / 0.01) / es + np.log(es) - 1).mean()
    assert table(published, "mix")[0][2] == f"{100 * fz0:.2f} (60.11)"
    assert "<b>B" not in page


def test_the_page_draws_each_series_and_each_rule(page):
    assert np.shape(titled(part(page, "series"), "A at 1%")["data"][0]["z"]) == (7, 7)
    assert len(figures(part(page, "paths"))) == 3
    assert titled(part(page, "weights"), "The network")
    assert table(part(page, "recessions"), "Breach rate in each period")
