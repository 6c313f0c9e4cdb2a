"""A book of a synthetic fund, with its estimates, yearly backtests and further scores."""

import numpy as np
import pytest
from scipy import stats

from assets.errors import UserError
from assets.settings import parse_settings
from pipelines.report.caveats import Caveats
from riskmodels.distributions import GramCharlier
from riskmodels.scoring import logistic_loss
from tests.support.markets import garch_prices
from tests.support.projects import Desk, assert_same_contents
from warehouse import connect

PRICES = {"GAS": garch_prices(300, 1), "OIL": garch_prices(300, 2)}
END = "2020-02-24"
SECTIONS = """
indices = [{ symbol = "SYNTHETIC_GAS", name = "Gas 3x", weights = { GAS = 1 }, leverage = 3 }]
forecasts = { window = 120, refit = "yearly", tail_probs = [0.05], models = ["hs"] }
combinations.rules = []
backtests = { by_year = true, tests = ["kupiec"] }
comparisons = { scores = ["logistic", "fz0"], lags = "auto", resamples = 100 }
[[books]]
name = "pair"
weights = { SYNTHETIC_GAS = 0.25, OIL = 0.75 }
models = ["snp-dcc", "snp-dcc-implied", "normal-dcc-egarch", "hs"]
keep_estimates = true
"""
TABLES = ["returns", "book_estimates", "book_laws", "backtests", "diebold_mariano_by_score"]


def build(folder, *ends):
    desk = Desk(folder).set_up("2019-08-15", PRICES, SECTIONS)
    for end in ends:
        desk.build(end, only="model_scores")
        desk.build(end, only="backtests")
    return desk


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    return build(tmp_path_factory.mktemp("pair"), END)


def outcomes(project, model):
    return project.query(
        "FROM forecast_outcomes WHERE symbol = 'pair' AND model = ? ORDER BY date", model
    ).set_index("date")


def test_two_runs_equal_one(project, tmp_path):
    both = project, build(tmp_path, "2020-01-03", END)
    assert_same_contents(
        *({t: one.query(f"FROM {t} ORDER BY ALL") for t in TABLES} for one in both)
    )


def test_the_fund_is_labelled_and_so_is_a_book_that_holds_it(project):
    with connect(project.folder) as warehouse:
        caveats = Caveats(warehouse)
    assert caveats.name("SYNTHETIC_GAS") == "Gas 3x (synthetic)"
    assert [caveats.cell(s).tags for s in ("SYNTHETIC_GAS", "pair", "GAS")] == [
        ["synthetic"],
        ["synthetic"],
        [],
    ]


def test_hs_is_the_tail_of_the_books_own_returns(project):
    returns = 0.75 * PRICES["GAS"].pct_change() + 0.75 * PRICES["OIL"].pct_change()
    found = outcomes(project, "hs")
    expected = returns.rolling(120).apply(lambda window: -np.sort(window)[:6].mean(), raw=True)
    np.testing.assert_allclose(found["es"], expected[found.index])


def test_the_stored_laws_give_the_stored_forecasts(project):
    rows = project.query("FROM book_laws JOIN risk_forecasts USING (symbol, model, date)")
    assert len(rows) == 3 * len(PRICES["GAS"]["2019-08-15":END])
    for row in rows.fillna({"d3": 0, "d4": 0})[::7].itertuples():
        _, [es] = GramCharlier(row.d3, row.d4).tail_risk([0.05], "long")
        assert row.es == pytest.approx(row.sigma * es - row.mu)
    assert rows.groupby("date")["mu"].nunique().max() == 1, "the margins are the same"


def test_the_implied_tail_follows_from_the_stored_estimates(project):
    shapes = project.query(
        "FROM book_estimates WHERE model = 'snp-dcc-implied' AND date = '2020-01-01'"
    ).pivot(index="member", columns="parameter", values="value")
    [(d3, d4)] = project.rows(
        "SELECT d3, d4 FROM book_laws WHERE model = 'snp-dcc-implied' AND date = '2020-01-15'"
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
        "SELECT n, breaches FROM backtests WHERE symbol = 'pair' AND model = 'hs' "
        "AND span = 'year' AND date IN ('2019-12-31', ?) ORDER BY date",
        END,
    )
    own = outcomes(project, "hs")
    by_year = own.groupby(own["outcome_date"].dt.year)["breach"].agg(["size", "sum"])
    assert found == list(by_year.itertuples(index=False, name=None))


def test_each_score_has_its_own_tests(project):
    from statsmodels.api import OLS

    case = "symbol = 'pair' AND date = '2020-01-31' AND model = 'hs' AND rival = 'snp-dcc'"
    found = project.query(f"FROM diebold_mariano_by_score WHERE {case}").set_index("score")
    own, rival = (
        logistic_loss(rows["loss"], rows["var"], rows["es"], 0.05)[:"2020-01-30"]
        for rows in (outcomes(project, "hs"), outcomes(project, "snp-dcc"))
    )
    robust = {"maxlags": 4, "use_correction": True}
    [t] = OLS(own - rival, np.ones(len(own))).fit(cov_type="HAC", cov_kwds=robust).tvalues
    assert found.loc["logistic", ["mean_score", "statistic", "p_value"]].tolist() == pytest.approx(
        [own.mean(), t, 2 * stats.t.sf(abs(t), len(own) - 1)]
    )
    [(usual,)] = project.rows(f"SELECT statistic FROM diebold_mariano WHERE {case}")
    assert found.loc["fz0", "statistic"] == usual


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('symbol = "SYNTHETIC_GAS"', 'symbol = "UGAZ"', "write 'SYNTHETIC_UGAZ'"),
        (", leverage = 3", "", "needs two markets"),
        ("leverage = 3", "leverage = 0", "never moves"),
        ("leverage = 3", "leverage = 300", "at most 10"),
        ('"logistic"', '"logistc"', "logistic"),
        ('"auto"', '"many"', "auto"),
    ],
)
def test_a_slip_in_the_settings_is_named(project, old, new, words):
    path = project.folder / "tailmill.toml"
    with pytest.raises(UserError, match=words):
        parse_settings(path.read_text().replace(old, new), path)
