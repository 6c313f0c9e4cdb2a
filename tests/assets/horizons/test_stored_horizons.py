"""The stored longer forecasts, their blocks and their backtests, recomputed by other routes."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from assets.engine.plan import Plan
from assets.graph import STAGES
from assets.horizons.forecasts import _with_caveat
from assets.settings import parse_settings
from riskmodels.horizons import forecast_horizons
from riskmodels.statuses import FIXED_VOLATILITY, UNPRICED, join_statuses, kinds_of
from tests.support.markets import garch_prices

CASE = "symbol = ? AND side = 'long' AND tail_prob = 0.05"


def blocks(project, symbol):
    return project.query(f"FROM horizon_outcomes WHERE {CASE} ORDER BY date", symbol)


def plan_of(text):
    return Plan(STAGES, parse_settings(text, Path("tailmill.toml")))


def test_asking_for_horizons_adds_their_units_and_outdates_none(built_world):
    text = (built_world.folder / "tailmill.toml").read_text()
    asked, unasked = (plan_of(t).fingerprints for t in (text, text.replace("horizons = [3]", "")))
    assert {ref: asked[ref] for ref in asked if not ref[0].startswith("horizon")} == unasked
    assert ("horizon_backtests", "GOLD | headline") in asked


def test_a_model_that_needs_highs_and_lows_is_not_the_one_carried_on():
    text = """start = 2020-01-02\nmarkets = [{ symbol = "A", source = "file", path = "a.csv" }]
    forecasts = { horizons = [5], models = ["whs", "har-t", "hs"] }"""
    assert [unit.name for unit in plan_of(text).units["horizon_forecasts"]] == ["A | hs"]


def test_a_book_with_options_is_marked_as_nonlinear():
    statuses = ("ok", UNPRICED.format("GOLD"), join_statuses(UNPRICED, FIXED_VOLATILITY))
    codes = [{kind.code for kind in kinds_of(_with_caveat(status))} for status in statuses]
    assert ["nonlinear" in own for own in codes] == [False, False, True]


def test_every_reported_forecast_is_carried_on(built_world):
    one_day = built_world.rows("SELECT symbol, model, side, date, es FROM latest_risk ORDER BY ALL")
    longer = built_world.rows(
        """SELECT symbol, model, side, date, square_root_es / sqrt(3) FROM latest_horizon_risk
        ORDER BY ALL"""
    )
    assert longer == [(*row[:-1], pytest.approx(row[-1])) for row in one_day]


def test_a_book_is_scaled_by_the_past_gains_of_the_days_positions(built_world):
    day, weights = "2020-03-10", {"GOLD": 0.75, "OIL": -0.25}
    closes = built_world.query("FROM prices").pivot(index="date", columns="symbol", values="close")
    gains = closes[list(weights)].dropna().pct_change() @ pd.Series(weights)
    where = f"WHERE {CASE} AND date BETWEEN '2020-03-04' AND '{day}' ORDER BY date"
    one_day = built_world.query(
        f"FROM risk_forecasts SEMI JOIN latest_risk USING (symbol, model) {where}", "desk"
    )
    stored = built_world.query(f"FROM horizon_forecasts {where}", "desk")
    expected = forecast_horizons(gains, one_day, [3], window=200)
    assert stored["status"].tolist() == ["ok"] * 5
    assert stored["es"].iloc[-1] == pytest.approx(expected["es"].iloc[-1], rel=1e-9)


@pytest.mark.parametrize("symbol", ["GOLD", "SILVER", "STOCKS", "desk"])
def test_blocks_are_the_scored_days_in_threes(built_world, symbol):
    """The markets have holidays, a rejected price, a gap and a stale run between them."""
    days = built_world.query(
        f"""FROM forecast_outcomes SEMI JOIN latest_risk USING (symbol, model)
        WHERE {CASE} ORDER BY date""",
        symbol,
    )
    whole, found = len(days) // 3 * 3, blocks(built_world, symbol)
    assert found["date"].tolist() == days["date"][:whole:3].tolist()
    assert found["outcome_date"].tolist() == days["outcome_date"][2:whole:3].tolist()
    sums = days["loss"].to_numpy()[:whole].reshape(-1, 3).sum(axis=1)
    assert found["loss"].to_numpy() == pytest.approx(sums)


def test_a_block_through_a_price_of_zero_is_the_move_between_its_ends(desk):
    prices = garch_prices(130, 1, "2019-01-01")
    # The blocks end on rows 113, 116, 119, 122, 125 and 128.
    prices.iloc[[112, 116, 122, 125]] = -2.0, -30.0, -10.0, -4.0
    sections = "[forecasts]\nwindow = 100\nmodels = ['hs']\nhorizons = [3]\ntail_probs = [0.05]"
    desk.set_up(prices.index[110].date(), {"OIL": prices}, sections)
    desk.build(prices.index[-1], only="horizon_forecasts")
    ends = prices.iloc[110::3].to_numpy()
    moves = np.diff(ends) / np.abs(ends[:-1])
    moves[0] = np.log(ends[1] / ends[0])
    assert blocks(desk, "OIL")["loss"].to_numpy() == pytest.approx(-moves)


def test_backtests_count_the_blocks_and_breaches_of_each_method(built_world):
    rows = built_world.query(
        """
        SELECT n, breaches, count(*) AS blocks,
               count(*) FILTER (loss > if(method = 'scaled', var, square_root_var)) AS breached
        FROM horizon_backtests b JOIN horizon_outcomes USING (symbol, horizon, side, tail_prob)
        WHERE test = 'kupiec' AND outcome_date <= b.date
        GROUP BY symbol, side, tail_prob, method, b.date, n, breaches
        """
    )
    assert (rows["breaches"] > 0).sum() > 50
    assert rows["n"].tolist() == rows["blocks"].tolist()
    assert rows["breaches"].tolist() == rows["breached"].tolist()
