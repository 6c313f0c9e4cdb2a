"""The study on a tiny design, with one sample that is too short for any fit."""

import numpy as np
import pandas as pd
import pytest

from assets.engine.selection import with_upstream
from assets.graph import STAGES
from riskmodels.volatility import Aparch
from tests.support.markets import garch_prices
from tests.support.pages import figures, part, series, table, titled, words
from tests.support.projects import Desk
from tests.support.studies import page_of
from warehouse.declarations import Table, declared_in

OWN, COMMON = (garch_prices(260, seed, "2018-03-01") for seed in (1, 2))
PRICES = {"COMMODITIES": np.sqrt(OWN * COMMON), "SP500": COMMON}
START, LAST, END = "2018-10-01", "2018-12-31", "2019-02-27"
TINY = f"""
forecasts = {{ window = 120, refit = "yearly", tail_probs = [0.05], models = ["hs"] }}
combinations.rules = []
comparisons.resamples = 100
dependence = {{ bootstraps = 19, dynamic = ["gas-t"], rank_window = 50 }}
[backtests]
tests = ["kupiec", "mcneil_frey", "fz0"]
stress_periods = []
frozen.tails = []
[in_sample]
samples = [
    {{ name = "1980 to 2018", first = 1980-01-01, last = {LAST} }},
    {{ name = "<b>short", first = 2018-12-01, last = {LAST} }},
]
filters = ["garch", "aparch"]
tails = ["skewt"]
copulas = {{ pairs = [["COMMODITIES", "SP500"]], filters = {{ SP500 = "aparch" }} }}
[[books]]
name = "CP-EQ"
weights = {{ COMMODITIES = 0.5, SP500 = 0.5 }}
models = ["t-copula-gas", "normal-copula-dcc", "riskmetrics"]
copula_filters = {{ SP500 = "aparch" }}
draws = 1000
"""
WANTED = with_upstream(STAGES, ["backtests", "in_sample"])
NEEDED = [stage for stage in STAGES if stage.name in WANTED]


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("copulas")).set_up(START, PRICES, TINY)
    desk.build(END, stages=NEEDED)
    return desk


@pytest.fixture(scope="module")
def page(project):
    return page_of("copulas", project)


def test_our_copula_stands_beside_the_published_one(project, page):
    [(rho, nu)] = project.rows(
        "SELECT rho, nu FROM in_sample_copula_fits WHERE family = 't' AND n > 100"
    )
    [row] = table(part(page, "published"), "The t copula")
    assert row[:4] == [
        "COMMODITIES and SP500",
        "1980 to 2018",
        f"{rho:.2f} (0.12)",
        f"{nu:.2f} (9.82)",
    ]
    assert f"within {rho - 0.12:.2f} of the published" in words(part(page, "differences"))


def test_a_margin_is_shown_for_returns_in_percent(page):
    fit = Aparch().fit(100 * np.log(COMMON[:LAST]).diff().to_numpy()[1:]).parameters
    shown = {row[0]: row[2].split()[0] for row in table(part(page, "published"), "Margins")}
    for name in "const", "omega", "delta":
        assert float(shown[name].replace("\N{MINUS SIGN}", "-")) == pytest.approx(
            fit[name], abs=2e-3
        )


def test_the_breaches_are_those_of_the_books_returns(project, page):
    var = project.query("FROM risk_forecasts WHERE model = 't-copula-gas'").set_index("date")["var"]
    earned = pd.DataFrame(PRICES).pct_change().mean(axis=1)
    rate = (-earned > var.sort_index().shift().dropna().reindex(earned.index)).sum() / (
        len(var) - 1
    )
    assert f"{rate:.2%} under the t copula" in words(part(page, "question"))
    assert table(part(page, "published"), "Breaches")[0][2] == f"{100 * rate:.2f} (4.69)"
    drawn = series(titled(part(page, "forecasts"), "CP-EQ: daily returns and VaR"), "t-copula-gas")
    assert drawn.tolist() == pytest.approx((-var.sort_index()[:-1]).tolist(), rel=1e-3)


def test_quantile_dependence_runs_from_the_lower_corner_to_the_upper(project, page):
    stored = project.query("FROM in_sample_quantile_dependence WHERE tail_prob = 0.025")
    traces = figures(part(page, "quantiles"))["Both fall (left), both rise (right)"]["data"]
    observed = next(trace for trace in traces if trace["name"] == "Observed")
    assert observed["x"] == pytest.approx(np.arange(1, 40) / 40)
    ends = stored.set_index("corner")["dependence"][["lower", "upper"]]
    assert observed["y"][::38] == pytest.approx(ends.tolist(), abs=1e-4)


def test_a_short_sample_shows_why_it_has_no_fits(page):
    assert "<b>short" not in page
    assert "window too short" in words(part(page, "margins"))
    for name in "copulas", "dynamics":
        assert "fewer than 100 pairs" in words(part(page, name))


def test_nightlies_across_the_samples_end_equal_the_backfill(project, desk):
    desk.set_up(START, PRICES, TINY)
    stages = [stage for stage in NEEDED if stage.group in ("market_data", "in_sample")]
    stages = [stage for stage in stages if "book" not in stage.name]
    for end in "2018-12-28", "2019-01-02":
        desk.build(end, stages=stages)
    for stored in declared_in("warehouse.tables", ["in_sample_copulas"], Table):
        ours, theirs = (one.query(f"FROM {stored.name} ORDER BY ALL") for one in (desk, project))
        assert not ours.empty
        pd.testing.assert_frame_equal(ours, theirs, rtol=1e-9)
