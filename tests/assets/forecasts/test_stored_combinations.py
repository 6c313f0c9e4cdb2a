import numpy as np
import pytest

from assets.engine.plan import Plan
from assets.graph import STAGES
from assets.settings import Settings
from pipelines.health.forecasts import lost_forecasts
from riskmodels.combination import combine_forecasts
from tests.support.markets import garch_prices
from warehouse import connect

MARKETS = "('GOLD', 'SILVER', 'OIL', 'STOCKS', 'YOUNG')"


def settings(**sections):
    markets = [{"symbol": name, "source": "file", "path": "x.csv"} for name in "AB"]
    return Settings.model_validate({"start": "2020-01-01", "markets": markets, **sections})


def book(models, **combination):
    entry = {"name": "mix", "weights": {"A": 1}, "models": models, "combination": combination}
    return {"books": [entry]}


def test_a_build_resumed_between_refits_equals_one_run_of_the_library(desk):
    prices = garch_prices(260, 1, "2019-05-01")
    sections = """
        [forecasts]
        window = 100
        tail_probs = [0.05]
        models = ["hs", "whs"]
        [combinations]
        rules = ["average", "relative-score"]
        window = 80
        min_days = 40
    """
    desk.set_up("2019-09-02", {"GOLD": prices}, sections)
    for day in ("2020-02-12", "2020-04-28"):
        desk.build(day, only="combined_forecasts")

    stored = desk.query("FROM risk_forecasts ORDER BY model, side, date")
    members = stored[stored["model"].isin(["hs", "whs"])]
    for rule in ("average", "relative-score"):
        own = combine_forecasts(members, np.log(prices).diff(), rule, window=80, min_days=40).risk
        rows = stored[stored["model"] == f"combo-{rule}"]
        assert rows["es"].count() > 100
        np.testing.assert_allclose(rows[["var", "es"]], own[["var", "es"]], rtol=1e-9)
        assert list(rows["status"]) == list(own["status"])


def test_pooled_weights_come_from_the_markets_outcomes_before_their_date(built_world):
    case = "side = 'short' AND tail_prob = 0.05"
    [(n, expected)] = built_world.rows(f"""
        WITH days AS (
            SELECT DISTINCT date FROM risk_forecasts WHERE symbol IN {MARKETS} AND model = 'hs'
            AND date < '2020-06-01' ORDER BY date DESC LIMIT 101
        )
        SELECT (SELECT n FROM combination_fits WHERE {case} AND date = '2020-06-01'), count(*)
        FROM forecast_outcomes SEMI JOIN days USING (date)
        WHERE {case} AND model = 'hs' AND symbol IN {MARKETS} AND outcome_date < '2020-06-01'
    """)
    assert n == expected
    rows = built_world.query("""
        SELECT any_value(c.es) AS stored, sum(m.es * w.es_weight) AS weighed
        FROM combination_weights w
        JOIN risk_forecasts m ON (m.model, m.side, m.tail_prob) = (w.member, w.side, w.tail_prob)
        JOIN risk_forecasts c ON (c.model, c.symbol, c.side, c.tail_prob, c.date)
                               = (w.model, m.symbol, m.side, m.tail_prob, m.date)
        WHERE w.date = '2020-06-01' AND month(m.date) = 6 AND m.symbol IN ('GOLD', 'TM_METALS')
            AND pool = 'all markets'
        GROUP BY m.symbol, m.side, m.tail_prob, m.date
    """)
    assert len(rows) > 100
    np.testing.assert_allclose(rows["stored"], rows["weighed"])


def test_a_market_that_is_no_longer_forecast_raises_no_alarm(desk):
    prices = {name: garch_prices(110, 1, "2019-05-01") for name in "AB"}
    desk.set_up("2019-09-25", prices, '[forecasts]\nwindow = 100\nmodels = ["hs"]')
    desk.build(only="risk_forecasts")
    desk.edit_settings("window", 'symbols = ["A"]\nwindow')
    desk.build(only="risk_forecasts")
    assert desk.rows("SELECT DISTINCT symbol FROM latest_risk") == [("A",)]
    with connect(desk.folder) as warehouse:
        assert lost_forecasts(warehouse) == []


def test_more_candidates_rebuild_only_the_rules_that_are_tuned():
    rules = {"rules": ["inverse-rank", "ridge"]}
    old, new = (
        Plan(STAGES, settings(combinations=rules | more)).fingerprints
        for more in ({}, {"candidates": 200, "retune_years": 2})
    )
    changed = {unit for (stage, unit), mark in old.items() if new[stage, unit] != mark}
    assert "A | combo-ridge" in changed
    assert not [unit for unit in changed if "inverse-rank" in unit]


@pytest.mark.parametrize("pooled", [False, True])
def test_a_restatement_reaches_other_markets_only_through_a_pool(pooled):
    plan = Plan(STAGES, settings(combinations={"rules": ["inverse-rank"], "pooled": pooled}))
    reached = plan.downstream_of([("raw_prices", "A")])
    assert ("combined_forecasts", "A | combo-inverse-rank") in reached
    assert (("combined_forecasts", "B | combo-inverse-rank") in reached) == pooled
    assert (("model_scores", "B") in reached) == pooled


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ({"combinations": {"rules": ["avrage"]}}, "did you mean 'average'"),
        ({"combinations": {"rules": ["average"], "members": ["hs"]}}, "needs two members"),
        ({"combinations": {"members": ["hs", "gjr-t"]}}, "must list: 'gjr-t'"),
        ({"combinations": {"window": 100}}, "lengthen the window"),
        ({"comparisons": {"tail_probs": [0.1]}}, "add it to"),
        ({"combinations": {"candidates": 3}}, "greater than or equal to 4"),
        ({"forecasts": {"symbols": ["C"]}}, "symbol in forecasts: 'C'"),
        ({"forecasts": {"symbols": ["A"]}, "protection": [{"symbol": "B"}]}, "B is protected"),
        (
            {
                "forecasts": {"models": ["hs", "whs"]},
                "combinations": {"rules": ["average"], "long_only": True},
            },
            "add headline",
        ),
        (book(["hs"], window=500), "but no rule"),
        (book(["combo-ridge"], window=100), "lengthen the window"),
        (book(["combo-ridge"], members=["hs"]), "needs two members"),
        (book(["combo-ridge"], members=["hs", "fhs"]), "add it to its models"),
        (book(["combo-ridge"], members=["hs", "combo-ridge"]), "cannot be a member"),
        (book(["combo-ridge"], members=["hs", "har-fhs"]), "needs highs and lows"),
    ],
)
def test_mistakes_in_the_settings(sections, message):
    with pytest.raises(ValueError, match=message):
        settings(**sections)
