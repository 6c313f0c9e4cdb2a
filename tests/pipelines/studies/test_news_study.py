import re

import pytest

from assets.news import example
from assets.project import Project
from pipelines.studies.designs import set_up
from riskmodels.news import simulate_news
from tests.support.markets import garch_prices
from tests.support.pages import part, table, words
from tests.support.projects import Desk
from tests.support.studies import study_page

FEED = simulate_news(stocks=20, months=28, events=6000, first="2020-01-01", effect=0.03)
TINY = """
[operations]
groups = ["news"]
workers = 1
[news]
path = "news.csv"
prices = "stocks.csv"
indicators = ["SENT_1", "wSENT_td_3"]
lags = [3]
factors = ["market", "size"]
min_months = 12
draws = 99
"""


def built(folder, rename):
    desk = Desk(folder).set_up("2020-01-01", {"X": garch_prices(610, 1, "2020-01-01")}, TINY)
    for name, rows in zip(["news.csv", "stocks.csv"], FEED, strict=True):
        rows.assign(symbol=rows["symbol"].str.replace("SIM", rename)).to_csv(
            folder / name, index=False
        )
    return desk, study_page("news", desk)


@pytest.fixture(scope="module")
def own(tmp_path_factory):
    return built(tmp_path_factory.mktemp("own"), "REAL")


def test_the_users_feed_is_set_beside_the_source_and_not_called_simulated(own):
    desk, page = own
    scores = desk.query("FROM news_factor_scores").set_index("indicator")
    best = scores["t_statistic"].idxmax()
    assert f"On this feed, {best} has the highest t of 2" in words(part(page, "question"))
    returns = desk.query("FROM news_factor_returns WHERE indicator = 'SENT_1'")["simple_return"]
    rows = table(part(page, "published"), "Long-short")
    assert rows[0] == ["SENT_1: return % a year", f"{1200 * returns.mean():.2f}", "3.81"]
    assert ["SENTMOM: t", "\N{EN DASH}", "4.00"] in rows
    alphas = {row[0]: row[1] for row in table(part(page, "spanning"), "Each news factor")}
    assert alphas[best] == f"{100 * scores['alpha'][best]:.2f}"
    assert "simulated" not in page.lower()


def test_a_simulated_feed_is_labelled_everywhere_whatever_the_settings_say(tmp_path):
    _, page = built(tmp_path, "SIM")
    titles = re.findall('<table aria-label="([^"]*)"|aria-label="([^"]*)"[^>]*data-figure', page)
    assert len(titles) > 10
    assert all("".join(title).endswith("(simulated data)") for title in titles)
    assert "say nothing about real markets" in words(page.partition("<section")[0])
    assert "On the simulated feed" in part(page, "question")
    assert "cannot be compared" in part(page, "differences")


def test_a_new_project_gets_the_examples_settings_and_files(tmp_path, monkeypatch):
    monkeypatch.setattr("assets.news.example.simulate_news", lambda **_: FEED)
    set_up(project := Project(tmp_path), "news", is_full=False)
    assert project.read_settings_text().endswith(example.SETTINGS)
    assert (tmp_path / "simulated_news.csv").exists()
