import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from riskmodels.backtesting.frozen import frozen_backtests
from riskmodels.dcc import NormalDcc
from riskmodels.diagnostics import ljung_box
from riskmodels.distributions import GAndH
from riskmodels.volatility import Garch, StudentGarch
from tests.support.markets import garch_prices
from tests.support.pages import figures, part, series, table, titled
from tests.support.projects import Desk
from tests.support.studies import study_page

LAST, STRESS = "2020-12-31", ("2020-03-02", "2020-04-30")
TINY = f"""
[in_sample]
samples = [{{ name = "<b>all", first = 2019-01-01, last = {LAST} }}]
symbols = ["TM_COMMODITY"]
equity = "STOCKS"
filters = ["garch", "tqml"]
tails = ["normal", "gh"]
tail_probs = [0.05]
[backtests]
stress_periods = [[{STRESS[0]}, {STRESS[1]}]]
[backtests.frozen]
other_filters = ["tqml"]
tails = ["normal", "gh"]
fit_days = 300
test_days = 150
keep_fits = true
[forecasts]
symbols = ["TM_COMMODITY"]
[operations]
groups = ["in_sample", "frozen_backtests", "frozen_fits"]
workers = 1
"""
PRICES = {name: garch_prices(560, seed) for seed, name in enumerate(["OIL", "GOLD", "STOCKS"], 1)}
PRICES["STOCKS"] *= np.interp(range(560), [0, 200, 350, 560], [1, 3, 1, 3])
BROAD = "symbol = 'TM_COMMODITY'"


@pytest.fixture(scope="module")
def desk(tmp_path_factory):
    sectors = {"OIL": {"sector": "energy"}, "GOLD": {"sector": "metals"}}
    return Desk(tmp_path_factory.mktemp("study")).set_up("2020-06-01", PRICES, TINY, **sectors)


@pytest.fixture(scope="module")
def page(desk):
    return study_page("conditional-es", desk)


@pytest.fixture(scope="module")
def returns(desk, page):
    rows = desk.query(f"SELECT date, log_return FROM returns WHERE {BROAD} ORDER BY date")
    return rows.set_index("date")["log_return"]


def residuals(returns):
    values = returns.to_numpy()
    path = Garch().run(Garch().fit(values).parameters, values)
    days = pd.DataFrame({"mu": path.mu[:-1], "sigma": path.sigma[:-1]}, returns.index)
    return days.assign(z=path.standardise(values)).dropna()


def test_the_published_tables_are_of_losses_in_percent(page, returns):
    losses, published = -100 * returns[:LAST], part(page, "published")
    assert table(published, "Table 2.1")[0][2] == f"{losses.max():.3f} (18.431)"
    fit = Garch().fit(losses.to_numpy()).parameters
    ours = [
        cell.split()[0].replace("\N{MINUS SIGN}", "-") for cell in table(published, "Table B")[0]
    ]
    expected = [fit[name] for name in ("const", "ar", "omega", "alpha", "beta")]
    assert list(map(float, ours[1:6])) == pytest.approx(expected, abs=1e-3)
    assert "<b>all" not in page


def test_the_path_is_the_mean_of_the_laws_and_carries_its_regimes(desk, page, returns):
    days = residuals(returns[:LAST])
    laws = norm.pdf(norm.ppf(0.05)) / 0.05, GAndH.fit(days["z"]).tail_risk(0.05, "long").es
    drawn = series(titled(part(page, "history"), "TM_COMMODITY"), "Mean of the laws")
    np.testing.assert_allclose(drawn, days["sigma"] * np.mean(laws) - days["mu"], rtol=1e-3)

    short = desk.query(
        f"FROM in_sample_risk_range WHERE {BROAD} AND filter = 'garch' AND side = 'short'"
    ).set_index("return_date").sort_index()  # fmt: skip
    most = max(laws[0], GAndH.fit(-days["z"]).tail_risk(0.05, "long").es)
    np.testing.assert_allclose(short["most_es"], days["sigma"] * most + days["mu"], rtol=1e-6)
    assert short.index[short["is_stress"]].equals(short.loc[slice(*STRESS)].index)
    month_ends = PRICES["STOCKS"].resample("BME").last()
    peak, bear = month_ends[:"2020-03"].idxmax(), short.index[short["is_bear"]]
    assert (bear[0], bear[-1]) == (peak + pd.offsets.BDay(), month_ends[peak:].idxmin())


def test_the_last_point_of_a_tail_curve_is_the_worst_loss(desk, page, returns):
    z = residuals(returns[:LAST])["z"]
    worst = "model = 'garch-gh' AND rank = 1 ORDER BY side"
    rows = desk.query(f"FROM in_sample_tail_curves WHERE {BROAD} AND {worst}")
    assert rows["standard_loss"].tolist() == pytest.approx([-z.min(), z.max()])
    law = GAndH.fit(z)
    assert rows["fitted"].tolist() == pytest.approx([law.cdf(z.min()), 1 - law.cdf(z.max())])


def test_the_crisis_means_divide_by_the_days_concerned(page, returns):
    stocks = np.log(PRICES["STOCKS"]).diff()[1:][:LAST]
    z = pd.concat([residuals(each)["z"] for each in (returns[:LAST], stocks)], axis=1)
    rho = pd.Series(NormalDcc.fit(z).correlations(z)[:-1, 0, 1], z.index)[slice(*STRESS)]
    falling = rho[stocks < 0]
    row = table(part(page, "equities"), f"Mean correlation: {STRESS[0]}")[0]
    assert row[1:3] == [f"{each.mean():.3f} (n = {len(each)})" for each in (rho, falling)]


def test_each_filter_has_its_backtests_and_the_first_its_fits(desk, page, returns):
    stored = desk.query(f"FROM frozen_backtests WHERE {BROAD} AND model = 'tqml-gh'")
    design = {"fit_days": 300, "test_days": 150}
    dates = stored["date"].unique()
    direct = frozen_backtests(returns, StudentGarch(), {"gh": GAndH}, [0.05], dates, **design)
    both = direct.merge(stored, on=["date", "side", "test"], validate="1:1")
    np.testing.assert_allclose(both["statistic_x"], both["statistic_y"])
    ranked = direct[(direct["side"] == "long") & (direct["date"] <= LAST)]
    shown = part(page, "rejections").split('<div class="option"')[2]
    row = next(row for row in table(shown, "Windows that reject") if row[0] == "gh")
    assert row[-2:] == [str((ranked["verdict"] == "reject").sum()), str(len(ranked))]

    window = returns[: dates.max()][-450:-150]
    kept = dict(desk.rows("SELECT measure, value FROM frozen_fits WHERE date = ?", dates.max()))
    assert kept["beta"] == pytest.approx(Garch().fit(window.to_numpy()).parameters["beta"])
    assert kept["ljung_box_5"] == pytest.approx(ljung_box(residuals(window)["z"], 5).statistic)
    assert len(figures(part(page, "windows"))) == 2 + 4
