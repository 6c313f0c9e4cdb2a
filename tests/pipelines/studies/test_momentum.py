import numpy as np
import pandas as pd
import pytest

from tests.support.markets import garch_prices
from tests.support.pages import figures, part, series, table, titled, words
from tests.support.projects import Desk
from tests.support.studies import build_groups, page_of

PRICES = {name: garch_prices(760, seed, "2020-01-01") for seed, name in enumerate("ABCD", 1)}
TINY = """
[operations]
groups = ["momentum", "in_sample"]
workers = 1
[in_sample]
samples = [{ name = "all", first = 2020-01-01, last = 2022-10-31 }]
simple_returns = ["monthly"]
filters = []
[momentum]
ratio_window = 14
hurst_window = 200
draws = 99
variants = [
    { name = "<b>halves", quantiles = 2, strategies = ["R1-H1"] },
    { name = "ar", hurst_input = "ar1", hurst_band = [0.5, 0.5], strategies = ["R1-Hurst"] },
]
robustness = { snooping_blocks = [2], pairwise = ["R1-H1", "benchmark", "R12-q13"] }
regressions = [
    { name = "given", factors = ["A"], conditions = ["B"], strategies = ["R1-H1", "R1-q2"] },
    { name = "three", factors = ["A", "B", "C"], strategies = ["R1-H1"], legs = ["long_short"] },
]
"""


@pytest.fixture(scope="module")
def desk(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("study")).set_up("2020-01-02", PRICES, TINY)
    build_groups(desk, "2022-10-31")
    return desk


@pytest.fixture(scope="module")
def page(desk):
    return page_of("momentum", desk)


@pytest.fixture(scope="module")
def months():
    return pd.DataFrame(PRICES)[:"2022-10-31"].resample("BME").last().pct_change().dropna()


@pytest.fixture(scope="module")
def legs(months):
    """R1-H1 on four markets holds last month's best and worst."""
    before, now = months.to_numpy()[:-1], months.to_numpy()[1:]
    rows = np.arange(len(now))
    held = {"long": now[rows, before.argmax(axis=1)], "short": now[rows, before.argmin(axis=1)]}
    return 100 * pd.DataFrame(held, months.index[1:])


def shown(value, form=".2f"):
    return format(value, form).replace("-", "\N{MINUS SIGN}")


def test_our_figures_stand_beside_the_published_ones_with_their_signs(page, legs):
    rows = {tuple(row[:2]): row[2] for row in table(part(page, "published"), "Monthly returns")}
    both = shown((legs["long"] - legs["short"]).mean())
    assert rows["R1-H1", "Short"] == f"{shown(legs['short'].mean())} (0.06)"
    assert rows["R1-H1", "Long-short"] == f"{both} (1.17)"
    assert f"R1-H1, earns {both}% a month" in words(part(page, "question"))
    assert [row[0] for row in table(part(page, "published"), "Long-short alphas")] == ["R1-H1"]


def test_the_worst_months_and_the_contributions_are_those_of_the_returns(page, legs):
    gains = legs["long"] - legs["short"]
    worst = table(part(page, "worst"), "The worst months")
    assert (len(worst), worst[0][:2]) == (20, [f"{gains.idxmin():%B %Y}", shown(gains.min())])
    totals = [row[-1] for row in table(part(page, "holdings"), "R1-H1: each market")]
    assert sum(float(t.replace("\N{MINUS SIGN}", "-")) for t in totals) == pytest.approx(
        gains.sum(), abs=0.2
    )
    assert series(titled(part(page, "wealth"), "R1-H1"), "Long-short").iloc[0] == 1


def test_variants_are_shown_and_counted_among_the_rules_tried(page):
    assert [row[0] for row in table(part(page, "variants"), "Ranking")] == [
        "R1-H1",
        "R1-H1/<b>halves",
    ]
    assert "<b>halves" not in page
    assert "allows for all 55 tried" in words(part(page, "question"))
    assert len(table(part(page, "tests"), "Data-mining")) == 3 * 2 * 2
    assert len(figures(part(page, "strategies"))) == 6


def test_the_markets_are_described_by_their_monthly_simple_returns(page, months):
    row = table(part(page, "markets"), "Monthly simple")[0]
    assert row[:5] == [
        "A",
        "2020-02-28",
        "2022-10-31",
        "33",
        shown(100 * months["A"].mean(), ".3f"),
    ]
