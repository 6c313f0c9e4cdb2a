import pytest

from riskmodels.estimators import Tuning, performance_profiles, score_estimators
from tests.support.markets import garch_prices
from tests.support.pages import figures, part, table, words
from tests.support.projects import Desk
from tests.support.studies import build_groups, study_page

TINY = """
[operations]
groups = ["estimators"]
workers = 1
[[estimators]]
name = "Basel"
samples = 60
[[estimators]]
name = "<b>Grid"
sizes = [15, 252]
samples = 20
pot_share = 0.12
seed = 3
"""


@pytest.fixture(scope="module")
def desk(tmp_path_factory):
    prices = {"GOLD": garch_prices(30, 1, "2020-01-02")}
    return Desk(tmp_path_factory.mktemp("study")).set_up("2020-01-02", prices, TINY)


@pytest.fixture(scope="module")
def page(desk):
    build_groups(desk, "2020-01-10")
    return study_page("estimators", desk)


def test_the_tables_hold_what_the_functions_give_as_fractions(desk, page):
    stored = desk.query("FROM estimator_scores WHERE seed = 3 AND n = 252")
    direct = score_estimators(252, 0.025, 20, seed=3, tuning=Tuning(pot_share=0.12))
    both = direct.merge(stored, on=["setting", "estimator"], validate="1:1")
    assert len(both) == len(direct)
    assert both["mape_x"].tolist() == pytest.approx((100 * both["mape_y"]).tolist())

    shares = desk.query("FROM estimator_profiles WHERE experiment = 'Basel' AND ratio = 1.5")
    both = performance_profiles(252, 0.025, 60).merge(shares)
    assert both["within_1.5"].tolist() == both["share"].tolist() != []


def test_the_page_names_the_winner_and_quotes_the_source(page):
    scores = score_estimators(252, 0.025, 60).set_index(["estimator", "setting"])["mape"]
    classic = scores.groupby("estimator", sort=False).mean()[:10]
    assert f"{classic.idxmin()} has the smallest" in words(part(page, "question"))
    row = table(part(page, "published"), "Table 1.1")[3]
    assert (row[0], row[2]) == ("H1", f"{scores['H1', 'a']:.2f} (10.22)")
    assert "<b>Grid" not in page
    assert len(figures(part(page, "profiles"))) == 2 * 6


def test_an_undefined_estimator_has_no_score_and_wins_nothing(page):
    grid = part(page, "grid")
    assert table(grid, "MAPE")[0][2] == "\N{EN DASH}"
    assert "With 15 losses POT has under ten excesses" in grid
