import pandas as pd
import pytest

import tailmill
from tests.support.markets import garch_prices
from tests.support.projects import Desk

PRICES = pd.DataFrame({name: garch_prices(215, n, "2019-09-19") for n, name in enumerate("ABCDE")})
START = "2020-04-01"
AMOUNTS = {"A": 1e6, "B": -4e5}
SECTIONS = """
[forecasts]
window = 100
models = ["garch-fhs"]
[dependence]
window = 100
pairs = [["A", "B"]]
[[books]]
name = "book"
models = ["headline"]
amounts = { A = 1e6, B = -4e5 }
[[portfolios]]
name = "portfolio"
symbols = ["A", "B", "C", "D", "E"]
window = 100
strategies = ["gmes"]
"""


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("same")).set_up(START, dict(PRICES.items()), SECTIONS)
    desk.build(only=("scenario_forecasts", "copula_fits", "portfolio_weights", "momentum_outlook"))
    return desk


def assert_as_stored(found, stored):
    assert len(found) > 0
    pd.testing.assert_frame_equal(found, stored[found.columns], rtol=1e-9)


def test_a_book_has_a_projects_figures_and_parts_that_add_up(project):
    book = tailmill.book(PRICES, amounts=pd.Series(AMOUNTS), window=100, start="2020-07-01")
    stored = project.query("SELECT 'long' AS side, * FROM book_risk ORDER BY tail_prob")
    assert_as_stored(book.latest, stored)
    parts = book.contributions.groupby("tail_prob")["contribution_amount"].sum()
    assert parts.tolist() == pytest.approx(book.latest["es_amount"].tolist())
    assert set(book.backtest()["symbol"]) == {"book"}
    assert f"{book.latest['es_amount'][0]:,.0f}" in repr(book)
    assert len(book.plot().data) == 4


def test_a_copula_has_a_projects_fits(project):
    copula = tailmill.copula(PRICES[["A", "B"]], window=100)
    assert_as_stored(copula.history, project.query("FROM copula_fits ORDER BY family, date"))
    assert copula.latest["aic"].is_monotonic_increasing
    assert copula.plot().data[0].y[-1] == copula.latest.set_index("family")["lower_tail"]["t"]
    assert "lower_tail" in copula._repr_html_()


def test_a_portfolio_has_a_projects_weights(project):
    prices = PRICES.assign(YOUNG=PRICES["A"][-30:])
    portfolio = tailmill.portfolio(prices, strategies="gmes", window=100, start=START)
    assert "no recent price: YOUNG" in repr(portfolio)
    assert_as_stored(portfolio.history, project.query("FROM portfolio_weights ORDER BY ALL"))
    assert portfolio.latest["weight"].sum() == pytest.approx(1)
    [record] = portfolio.backtest().itertuples()
    [wealth] = portfolio.plot().data
    assert pd.Series(wealth.y, wealth.x)[record.date] == pytest.approx(1 + record.cumulative_return)
    assert "Weights set on 2020-06-30" in repr(portfolio)


def test_momentum_has_a_projects_signals(project):
    momentum = tailmill.momentum(PRICES, start=START)
    assert_as_stored(momentum.latest, project.query("FROM current_signals ORDER BY ALL"))
    record = momentum.backtest().set_index("strategy").loc["R1-H1"]
    assert momentum.plot("R1-H1").data[0].y[-1] == pytest.approx(1 + record["cumulative_return"])
    assert "R3-H1" in repr(momentum)


@pytest.mark.parametrize(
    ("function", "prices", "arguments", "remedy"),
    [
        (tailmill.book, ["A"], {}, "Pass amounts= or weights="),
        (tailmill.book, ["A"], {"amounts": {"AA": 1}}, "did you mean 'A'"),
        (tailmill.book, ["A"], {"amounts": {"A": 1}}, "shorter window="),
        (tailmill.book, ["A"], {"weights": [1.0]}, "a dict or a Series"),
        (tailmill.book, ["A"], {"amounts": {"A": 0}}, "not zero"),
        (tailmill.portfolio, ["A", "B"], {"max_weight": 40}, "0.25 for 25%"),
        (tailmill.copula, ["A"], {}, "several markets"),
        (tailmill.portfolio, ["A", "B"], {}, "shorter window="),
        (tailmill.portfolio, ["A", "B"], {"tail_prob": 0.9}, "write 0.025"),
    ],
)
def test_a_slip_says_what_to_pass(function, prices, arguments, remedy):
    with pytest.raises(ValueError, match=remedy):
        function(PRICES[prices], **arguments)
