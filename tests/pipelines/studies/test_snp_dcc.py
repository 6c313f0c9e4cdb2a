"""The study on a tiny design, whose one build also serves for the tables that it brought."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from assets.errors import UserError
from assets.settings import parse_settings
from pipelines.report.caveats import Caveats
from riskmodels.books.sample import EstimationWindow
from riskmodels.dcc import SnpDcc
from riskmodels.distributions import GramCharlier
from riskmodels.scoring import logistic_loss
from tests.support.markets import garch_prices
from tests.support.pages import figures, part, series, table, words
from tests.support.projects import Desk, assert_same_contents
from tests.support.studies import build_groups, study_page
from warehouse import connect

PRICES = {name: garch_prices(255, seed, "2015-02-16") for seed, name in enumerate(["GAS", "OIL"])}
START, END = "2015-08-14", "2016-02-05"
BOOK = "SYNTHETIC_GAS_OIL"
TINY = f"""
indices = [{{ symbol = "SYNTHETIC_GAS", name = "Gas 3x", weights = {{ GAS = 1 }}, leverage = 3 }}]
forecasts = {{ window = 120, refit = "yearly", tail_probs = [0.025], models = ["hs"] }}
combinations.rules = []
comparisons = {{ scores = ["logistic", "fz0"], lags = "auto", resamples = 100 }}
[operations]
groups = ["backtests", "in_sample"]
workers = 1
[backtests]
by_year = true
tests = ["kupiec", "violation_residual"]
stress_periods = []
frozen.tails = []
[in_sample]
samples = [
    {{ name = "<b>long", first = 2007-01-03, last = 2016-01-29 }},
    {{ name = "short", first = 2016-01-25, last = 2016-01-29 }},
]
symbols = ["OIL"]
books = ["{BOOK}"]
filters = ["egarch"]
tails = ["gc"]
[[books]]
name = "{BOOK}"
weights = {{ SYNTHETIC_GAS = 0.25, OIL = 0.75 }}
models = ["snp-dcc", "snp-dcc-implied", "normal-dcc-egarch", "hs"]
keep_estimates = true
"""
RETURNS = 0.75 * PRICES["GAS"].pct_change() + 0.75 * PRICES["OIL"].pct_change()


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    return Desk(tmp_path_factory.mktemp("study")).set_up(START, PRICES, TINY)


@pytest.fixture(scope="module", autouse=True)
def page(project):
    return study_page("snp-dcc", project, END)


def outcomes(project, model):
    return project.query(
        "FROM forecast_outcomes WHERE symbol = ? AND model = ? ORDER BY date", BOOK, model
    ).set_index("date")


def test_the_last_weeks_built_alone_give_the_same_rows(project, tmp_path):
    build_groups(again := project.copy_to(tmp_path), END, rebuild_from="2016-01-20")
    tables = "book_estimates book_laws backtests diebold_mariano_by_score in_sample_book_estimates"
    assert_same_contents(
        *(
            {t: one.query(f"FROM {t} ORDER BY ALL") for t in tables.split()}
            for one in (project, again)
        )
    )


def test_the_fund_is_labelled_and_so_is_a_book_that_holds_it(project):
    with connect(project.folder) as warehouse:
        caveats = Caveats(warehouse)
    assert caveats.name("SYNTHETIC_GAS") == "Gas 3x (synthetic)"
    assert [caveats.cell(s).tags for s in ("SYNTHETIC_GAS", BOOK, "GAS")] == [
        ["synthetic"],
        ["synthetic"],
        [],
    ]


def test_hs_is_the_tail_of_the_books_own_returns(project):
    found = outcomes(project, "hs")
    expected = RETURNS.rolling(120).apply(lambda window: -np.sort(window)[:3].mean(), raw=True)
    np.testing.assert_allclose(found["es"], expected[found.index])


def test_the_stored_laws_give_the_stored_forecasts(project):
    rows = project.query("FROM book_laws JOIN risk_forecasts USING (symbol, model, date)")
    assert len(rows) == 3 * len(PRICES["GAS"][START:END])
    for row in rows.fillna({"d3": 0, "d4": 0})[::7].itertuples():
        _, [es] = GramCharlier(row.d3, row.d4).tail_risk([0.025], "long")
        assert row.es == pytest.approx(row.sigma * es - row.mu)
    assert rows.groupby("date")["mu"].nunique().max() == 1, "the margins are the same"


def test_the_implied_tail_follows_from_the_stored_estimates(project):
    shapes = project.query(
        "FROM book_estimates WHERE model = 'snp-dcc-implied' AND date = '2016-01-01'"
    ).pivot(index="member", columns="parameter", values="value")
    [(d3, d4)] = project.rows(
        "SELECT d3, d4 FROM book_laws WHERE model = 'snp-dcc-implied' AND date = '2016-01-15'"
    )
    own = shapes.loc[["OIL", "SYNTHETIC_GAS"]]
    # The loads lie on the unit circle, so some angle must give both.
    angles = np.linspace(0, np.pi / 2, 100_001)
    loads = np.column_stack([np.cos(angles), np.sin(angles)])
    misses = np.hypot(loads**3 @ own["d3"].array / 2 - d3, loads**4 @ own["d4"].array / 2 - d4)
    assert d4 > 1e-4
    assert misses.min() < 1e-6


def test_a_year_is_tested_on_its_own_days(project):
    found = project.rows(
        f"SELECT n, breaches FROM backtests WHERE symbol = '{BOOK}' AND model = 'hs' "
        "AND test = 'kupiec' AND span = 'year' AND date IN ('2015-12-31', ?) ORDER BY date",
        END,
    )
    own = outcomes(project, "hs")
    by_year = own.groupby(own["outcome_date"].dt.year)["breach"].agg(["size", "sum"])
    assert found == list(by_year.itertuples(index=False, name=None))


def test_each_score_has_its_own_tests(project):
    from statsmodels.api import OLS

    case = f"symbol = '{BOOK}' AND date = '2016-01-29' AND model = 'hs' AND rival = 'snp-dcc'"
    found = project.query(f"FROM diebold_mariano_by_score WHERE {case}").set_index("score")
    own, rival = (
        logistic_loss(rows["loss"], rows["var"], rows["es"], 0.025)[:"2016-01-28"]
        for rows in (outcomes(project, "hs"), outcomes(project, "snp-dcc"))
    )
    robust = {"maxlags": 4, "use_correction": True}
    [t] = OLS(own - rival, np.ones(len(own))).fit(cov_type="HAC", cov_kwds=robust).tvalues
    assert found.loc["logistic", ["mean_score", "statistic", "p_value"]].tolist() == pytest.approx(
        [own.mean(), t, 2 * stats.t.sf(abs(t), len(own) - 1)]
    )
    [(usual,)] = project.rows(f"SELECT statistic FROM diebold_mariano WHERE {case}")
    assert found.loc["fz0", "statistic"] == usual


def test_a_whole_sample_has_the_books_moments_and_one_fit(project):
    long = f"sample = '<b>long' AND symbol = '{BOOK}'"
    [found] = project.rows(f"SELECT n, sd FROM in_sample_moments WHERE {long}")
    earned = np.log1p(RETURNS[:"2016-01-29"].dropna())
    assert found == pytest.approx((len(earned), earned.std()))

    moves = (pd.DataFrame(PRICES).pct_change() * [3, 1])[1:].loc[:"2016-01-29", ["OIL", "GAS"]]
    fit = SnpDcc.fit(EstimationWindow(moves, len(moves)).margins("egarch").z)
    stored = project.query(
        f"FROM in_sample_book_estimates WHERE {long} AND model = 'snp-dcc' AND parameter = 'd4' "
        "AND member <> symbol ORDER BY member"
    )
    np.testing.assert_allclose(stored["value"], fit.d4, atol=1e-4)
    short = project.query("FROM in_sample_book_estimates WHERE sample = 'short'")
    assert short["value"].isna().all()
    assert set(short["status"].str.contains("too short|needs 50")) == {True}


def test_the_page_states_what_the_tables_hold(project, page):
    own, gaussian = outcomes(project, "snp-dcc"), outcomes(project, "normal-dcc-egarch")
    answer = words(part(page, "question"))
    assert f"{own['breach'].mean():.1%} for snp-dcc," in answer
    assert f"averages {(own['es'] / gaussian['es']).mean():.2f} for snp-dcc" in answer
    scores = project.query("FROM best_models WHERE symbol = ?", BOOK).set_index("model")["rank"]
    assert f"hs in {int(scores['snp-dcc'] < scores['hs'])} of 1 book" in answer

    in_2015 = own[own["outcome_date"].dt.year == 2015]["breach"].sum()
    [row] = table(part(page, "published"), "Table 3")
    assert (row[0], row[3]) == (BOOK, f"{in_2015} (7)")
    drawn = series(figures(part(page, "paths"))["Daily returns and ES"], "snp-dcc")
    np.testing.assert_allclose(drawn, -own["es"], rtol=1e-2)
    assert "SYNTHETIC_GAS is 3 times GAS" in words(page)
    assert "<b>long" not in page


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('symbol = "SYNTHETIC_GAS"', 'symbol = "UGAZ"', "write 'SYNTHETIC_UGAZ'"),
        (", leverage = 3", "", "needs two markets"),
        ("leverage = 3", "leverage = 0", "never moves"),
        ("leverage = 3", "leverage = 300", "at most 10"),
        ('"logistic"', '"logistc"', "logistic"),
        ('"auto"', '"many"', "auto"),
        (f'books = ["{BOOK}"]', 'books = ["OIL"]', "unknown book in in_sample"),
    ],
)
def test_a_slip_in_the_settings_is_named(project, old, new, words):
    path = project.folder / "tailmill.toml"
    with pytest.raises(UserError, match=words):
        parse_settings(path.read_text().replace(old, new), path)
