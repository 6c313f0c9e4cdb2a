import pytest

from tests.support.markets import garch_prices
from tests.support.pages import part, series, table, titled, words
from tests.support.projects import Desk
from tests.support.studies import build_groups, page_of

END = "2020-10-30"
PRICES = {name: garch_prices(220, seed, "2020-01-01") for seed, name in enumerate("ABCD", 1)}
SHARED = """
symbols = ["A", "B", "C"]
window = 40
frontier_points = 0
strategies = ["equal", "gmv", "gmes-0.25", "gmeqs-0.05"]
against = "gmv"
benchmark = "D"
"""
TINY = f"""
[operations]
groups = ["portfolios", "in_sample"]
workers = 1
[in_sample]
samples = [{{ name = "all", first = 2020-01-01, last = {END} }}]
simple_returns = ["daily"]
filters = []
[[portfolios]]
name = "<b>free" {SHARED}
[[portfolios]]
name = "capped"
max_turnover = 0.05 {SHARED}
[[portfolios]]
name = "bare"
symbols = ["A", "D"]
window = 40
frontier_points = 0
strategies = ["gmv"]
"""


@pytest.fixture(scope="module")
def desk(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("study")).set_up("2020-01-02", PRICES, TINY)
    build_groups(desk, END)
    return desk


@pytest.fixture(scope="module")
def page(desk):
    return page_of("portfolios", desk)


def test_one_table_has_each_strategy_with_and_without_the_cap(desk, page):
    rows = table(part(page, "results"), "After costs")
    assert [row[:4] for row in rows[-2:]] == [
        ["gmeqs", "5%", "none", "<b>free"],
        ["gmeqs", "5%", "0.05", "capped"],
    ]
    [(turnover,)] = desk.rows(
        """SELECT avg(turnover) FROM portfolio_rebalances
        WHERE portfolio = 'capped' AND strategy = 'gmeqs-0.05'"""
    )
    assert (len(rows), rows[-1][-1]) == (9, f"{turnover:.3f}")
    assert "<b>free" not in page


def test_the_findings_follow_from_the_results(page):
    said = words(part(page, "question"))
    # With 40 days, EQS at 5% is always the worst loss.
    assert "half the rebalances of gmeqs-0.05 (100%)" in said
    assert said.count("The turnover cap of 0.05 binds") == 1
    assert "of the 4 tail strategies" in said


def test_wealth_is_drawn_beside_the_benchmark_where_there_is_one(page):
    held = series(titled(part(page, "wealth"), "capped, tail 5%: wealth"), "benchmark D")
    assert held[END] == pytest.approx(PRICES["D"][END] / PRICES["D"]["2020-02-28"], rel=1e-3)
    assert words(part(page, "wealth")).count("Set the portfolio's benchmark") == 1


def test_the_markets_are_described_by_their_daily_simple_returns(page):
    row = table(part(page, "markets"), "Daily simple")[0]
    returns = PRICES["A"][:END].pct_change().dropna()
    assert (row[0], row[3], row[7]) == ("A", str(len(returns)), f"{100 * returns.max():.2f}")
