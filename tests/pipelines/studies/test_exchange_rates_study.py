import pytest

from tests.support.markets import garch_prices
from tests.support.pages import part, table, words
from tests.support.projects import Desk
from tests.support.studies import study_page

TINY = """
[operations]
groups = ["exchange_rates"]
workers = 1
[exchange_rates]
symbols = ["USDJPY", "<b>X"]
models = ["ols", "ensemble", "network", "mean"]
window = 12
networks = 1
predictors = [{ name = "markets", markets = ["<b>X", "USDJPY"] }]
"""


@pytest.fixture(scope="module")
def desk(tmp_path_factory):
    prices = {s: garch_prices(620, seed, "2018-01-01") for seed, s in enumerate(["USDJPY", "<b>X"])}
    return Desk(tmp_path_factory.mktemp("study")).set_up("2019-03-01", prices, TINY)


@pytest.fixture(scope="module")
def page(desk):
    return study_page("exchange-rates", desk)


@pytest.fixture(scope="module")
def r2(desk, page):
    return desk.query(
        """SELECT symbol, model,
            100 - 100 * sum((log_return - forecast) ** 2) / sum(log_return ** 2) AS r2
        FROM exchange_rate_outcomes GROUP BY ALL"""
    ).set_index(["symbol", "model"])["r2"]


def test_the_findings_count_the_records_and_name_the_best(page, r2):
    found = words(part(page, "question"))
    assert f"Of 8 records, {(r2 > 0).sum() or 'none'} beat the random walk" in found
    assert "The best is {1} on {0} (raw, all)".format(*r2.idxmax()) in found
    ahead = r2.unstack().pipe(lambda wide: wide.gt(wide["mean"], axis=0)).sum(axis=None)
    assert f"Of the 6 that use predictors, {ahead or 'none'} did better" in found
    assert "<b>X" not in page


def test_a_published_figure_goes_with_its_currency_however_that_is_quoted(page, r2):
    published = part(page, "published")
    assert [row[::3] for row in table(published, "The ensemble")] == [
        ["USDJPY", "1.96"],
        ["<b>X", "\N{EN DASH}"],
    ]
    ours = f"{r2['USDJPY', 'network']:.3f}".replace("-", "\N{MINUS SIGN}")
    assert table(published, "Each rate")[1][:2] == ["USDJPY", f"{ours} (13.610)"]
    assert table(published, "The range")[2][::3] == ["Random forest", "Not run"]


def test_the_mean_alone_has_no_rivals(desk, page, tmp_path):
    (alone := desk.copy_to(tmp_path)).edit_settings('"ols", "ensemble", "network", ', "")
    found = words(part(study_page("exchange-rates", alone), "question"))
    assert "Of 2 records" in found
    assert "use predictors" not in found
