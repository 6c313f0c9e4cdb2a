import re

import numpy as np
import pytest

from pipelines.studies.classic_var import STUDY
from tests.support.markets import garch_prices
from tests.support.pages import figures, part, table, words
from tests.support.projects import Desk
from tests.support.studies import study_page

PRICES = garch_prices(720, 1, "2007-05-01")
LAST = "2009-12-31"
CASE = "side = 'long' AND tail_prob = 0.01 AND span = 'all' AND date = ?"


def tiny_sections():
    """The study's own models and tests, on a short window."""
    text = STUDY.settings(False).partition("[operations]")[2].partition("[[markets]]")[0]
    text = re.sub(r"window = \d+", "window = 150", text).replace('"daily"', '"yearly"')
    text = text.replace("significance = 0.01", "significance = 0.3")
    return "[operations]\nworkers = 1" + text.replace("0.01, 0.025, 0.05", "0.01")


@pytest.fixture(scope="module")
def desk(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("study"))
    return desk.set_up("2007-12-31", {"GOLD": PRICES}, tiny_sections())


@pytest.fixture(scope="module")
def page(desk):
    return study_page("classic-var", desk)


def test_the_page_sets_historical_simulation_beside_the_published_row(page):
    losses = -np.log(PRICES).diff()
    var = losses.rolling(150).apply(lambda window: np.sort(window)[-2], raw=True).shift()
    days = slice("2008-01-01", LAST)
    row = table(part(page, "published"), "At 99%")[0]
    assert row[:3] == ["GOLD", "hs", f"{100 * var[days].mean():.2f} (3.10)"]
    assert row[4] == f"{(losses > var)[days].sum()} (14)"
    assert len(figures(part(page, "charts"))) == 11


def test_the_published_rows_warn_of_changed_settings(page):
    published = words(part(page, "published"))
    assert "You have changed forecasts, backtests and markets." in published


def test_the_findings_name_the_best_score_among_the_models_in_log_returns(desk, page):
    sql = f"SELECT arg_min(model, statistic) FROM backtests WHERE test = 'fz0' AND {CASE}"
    [(best,)] = desk.rows(f"{sql} AND model NOT LIKE 'log-%'", LAST)
    assert (
        f", {best} has the best joint score" in words(part(page, "question")).split("not tested")[0]
    )


@pytest.mark.parametrize(("side", "sign"), [("long", -1), ("short", 1)])
def test_the_log_normal_is_scored_on_simple_returns(desk, page, side, sign):
    sql = "FROM {} WHERE model = ? AND side = ? AND outcome_date <= ? ORDER BY date"
    own = desk.query(sql.format("simple_outcomes"), "log-normal", side, LAST)
    normal = desk.query(sql.format("forecast_outcomes"), "normal", side, LAST)
    assert own["breach"].any()
    assert own["breach"].equals(normal["breach"])
    losses = sign * PRICES.pct_change()[own["outcome_date"]].to_numpy()
    sql = f"SELECT mae FROM es_error_ranks WHERE model = 'log-normal' AND {CASE}"
    [(mae,)] = desk.rows(sql.replace("long", side), LAST)
    assert mae == pytest.approx(np.mean((losses > own["var"]) * abs(losses - own["es"])))


def test_ranks_follow_the_errors_and_the_second_leaves_out_those_that_fail(desk, page):
    tests = desk.query(f"FROM backtests WHERE {CASE}", LAST).pivot(index="model", columns="test")
    ranks = desk.query(f"FROM es_error_ranks WHERE {CASE} ORDER BY model", LAST)
    passes = tests["verdict", "kupiec"] == "pass"
    assert 0 < passes.sum() < len(passes)
    for score in ("mae", "rmse"):
        errors = tests["statistic", score]
        assert ranks[f"{score}_rank"].tolist() == errors.rank(method="min").tolist()
        passing = errors.where(passes).rank(method="min")
        np.testing.assert_array_equal(ranks[f"passing_{score}_rank"].astype(float), passing)


@pytest.mark.parametrize(
    ("window", "sentence"),
    [
        (150, "give 1 case of a market and a level. To judge coverage, list"),
        (5000, "These settings gave no results"),
    ],
)
def test_the_page_stands_on_other_settings(tmp_path, window, sentence):
    sections = f"""[operations]\nworkers = 1\ngroups = ["backtests"]
        [forecasts]\nwindow = {window}\nmodels = ["hs"]\nrefit = "yearly"\ntail_probs = [0.05]
        [backtests]\ntests = ["tick_loss"]\nfrozen.tails = []\n"""
    other = Desk(tmp_path).set_up("2020-01-02", {"<b>": garch_prices(300, 2)}, sections)
    page = study_page("classic-var", other)
    assert sentence in words(part(page, "question"))
    assert "no such case" in words(part(page, "published"))
