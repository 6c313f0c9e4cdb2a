import numpy as np
import pytest

from assets.protection.comparisons import PROTECTION_COMPARISONS
from assets.settings import parse_settings
from pipelines.studies.protection import design
from tests.support.markets import garch_prices
from tests.support.pages import part, table, titled, words
from tests.support.projects import Desk
from tests.support.studies import study_page

TINY = """
[operations]
groups = ["protection"]
workers = 1
[forecasts]
window = 100
tail_probs = [0.025]
models = ["hs", "ewma-normal"]
[[protection]]
name = "Multi-asset"
symbol = "A"
model = "ewma-normal"
paths = 100
compare = { models = ["hs"], es_targets = [0.01], floors = [0.95] }
[[protection]]
name = "<b>Short"
symbol = "A"
model = "hs"
paths = 100
volatility_target = 0.05
compare.since = 2022-01-03
"""


@pytest.fixture(scope="module")
def desk(tmp_path_factory):
    prices = {"A": garch_prices(400, 1, "2021-01-01")}
    return Desk(tmp_path_factory.mktemp("study")).set_up("2021-06-01", prices, TINY)


@pytest.fixture(scope="module")
def page(desk):
    return study_page("protection", desk)


def test_the_findings_and_the_published_table_agree_with_the_daily_rows(desk, page):
    wealth = desk.query(
        "FROM protection_paths WHERE protection = 'Multi-asset' AND date <= '2022-06-30'"
    ).pivot(index="date", columns="strategy", values="wealth")
    drawdown, earned = (1 - wealth / wealth.cummax()).max(), 252 * wealth.pct_change().mean()
    assert (
        f"forecasts of ewma-normal, ES targeting returned {earned['es-target']:.1%} with a "
        "drawdown "
        f"of {drawdown['es-target']:.1%}" in words(part(page, "question"))
    )
    rows = {row[0]: row for row in table(part(page, "published"), "The multi-asset")}
    assert rows["CPPI"][4] == f"{100 * drawdown['cppi']:.2f} (9.92)"
    assert rows["DPPI, min-loss"][4] == "\N{EN DASH} (14.60)"
    assert "<b>Short" not in page


def test_a_grid_has_a_column_for_each_level_and_a_row_for_each_model(desk, page):
    calmars = desk.rows(
        """SELECT calmar FROM protection_comparisons WHERE protection = 'Multi-asset'
        AND design = 'path' AND strategy = 'es-target' AND model = 'hs' ORDER BY es_target"""
    )
    rows = table(part(page, "levels"), "Calmar, historical path: Multi-asset, ES targets")
    assert [row[:2] for row in rows] == [["es-target", "ewma-normal"], ["es-target", "hs"]]
    assert rows[1][2:] == [f"{x:.2f}".replace("-", "\N{MINUS SIGN}") for (x,) in calmars]


def test_each_density_has_unit_area_and_a_short_sample_says_what_it_lacks(page):
    for curve in titled(part(page, "densities"), "Multi-asset: bootstrapped")["data"]:
        assert np.trapezoid(curve["y"], curve["x"]) / 0.01 == pytest.approx(1, rel=1e-3)
    assert "There are no rolling years: needs 252 days" in part(page, "risk-models")


@pytest.mark.parametrize("is_full", [False, True])
def test_every_compared_model_is_forecast_and_the_portfolio_keeps_its_gearing(is_full, tmp_path):
    settings = parse_settings(design.settings(is_full), tmp_path / "t")
    assert len(PROTECTION_COMPARISONS.units(settings)) == len(settings.protection)
    assert settings.indices[0].leverage == pytest.approx(sum(settings.indices[0].weights.values()))
