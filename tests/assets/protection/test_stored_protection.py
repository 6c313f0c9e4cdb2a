import numpy as np
import pandas as pd
import pytest

from assets.errors import UserError
from tests.support.markets import garch_prices
from tests.support.projects import Desk

SECTIONS = """
[forecasts]
window = 100
tail_probs = [0.025]
models = ["hs"]
[[books]]
name = "desk"
weights = { A = 0.5, B = -0.25 }
models = ["fhs"]
[[protection]]
symbol = "A"
[[protection]]
symbol = "desk"
"""


def test_markets_and_books_follow_their_forecasts_and_earn_a_gap(desk):
    a, b = garch_prices(160, 1), garch_prices(160, 2)
    start, before, after = a.index[[130, 139, 146]]
    desk.set_up(start.date(), {"A": a.drop(a.index[140:146]), "B": b}, SECTIONS)
    desk.build(a.index[-1], only="protection_paths")

    rows = desk.query("FROM protection_paths").set_index(["protection", "strategy", "date"])
    rows = rows.sort_index()
    es = desk.query("FROM risk_forecasts WHERE side = 'long'").set_index(["symbol", "date"])["es"]
    exposure = rows.loc[("A", "es-target", start), "exposure"]
    assert exposure == pytest.approx(min(0.025 / (1 - np.exp(-es["A", start])), 1))
    assert rows.loc[("A", "dppi", start), "es"] == pytest.approx(1 - np.exp(-es["A", start]))
    assert rows.loc[("desk", "dppi", start), "es"] == es["desk", start]

    jump = a[after] / a[before] - 1
    scored_then = "SELECT DISTINCT symbol FROM forecast_outcomes WHERE outcome_date = ?"
    assert desk.rows(scored_then, after) == [("B",)]
    assert rows.loc[("A", "buy-and-hold", after), "gross_return"] == pytest.approx(jump)
    book = rows.loc[("desk", "buy-and-hold"), "gross_return"]
    assert book[after] == pytest.approx(0.5 * jump - 0.25 * b.pct_change()[after])
    scored = desk.query("FROM book_returns").set_index("date")["simple_return"]
    assert len(scored) > 10
    assert book[scored.index].tolist() == pytest.approx(scored.tolist())
    assert set(desk.query("FROM current_exposures")["date"]) == {a.index[-1]}


COMPARED = """
[forecasts]
window = 100
tail_probs = [0.025]
models = ["hs", "ewma-normal"]
[[protection]]
symbol = "A"
model = "hs"
volatility_reference = "B"
compare.models = ["ewma-normal"]
[[protection]]
name = "closed"
symbol = "A"
model = "ewma-normal"
compare = { since = 2019-07-01, until = 2019-08-15 }
"""


def test_comparisons_are_the_same_by_night_and_keep_to_their_days(tmp_path):
    prices = {name: garch_prices(200, seed, "2019-01-01") for seed, name in enumerate("AB")}
    whole, nightly = (Desk(tmp_path / name).set_up("2019-06-03", prices, COMPARED) for name in "12")
    stages = ["protection_performance", "protection_comparisons"]
    whole.build("2019-10-04", only=stages)
    for day in ("2019-08-30", "2019-10-04"):
        nightly.build(day, only=stages)
    for table in ("protection_paths", "protection_comparisons", "protection_densities"):
        query = f"FROM {table} ORDER BY ALL"
        pd.testing.assert_frame_equal(nightly.query(query), whole.query(query))

    days = "SELECT DISTINCT protection, first_date::TEXT, date::TEXT FROM protection_comparisons"
    assert whole.rows(f"{days} ORDER BY 1") == [
        ("A", "2019-06-03", "2019-09-30"),
        ("closed", "2019-07-01", "2019-07-31"),
    ]
    agreeing = whole.rows(
        """SELECT model, bool_and(c.annual_return = p.annual_return), count(*)
        FROM protection_comparisons c
        JOIN protection_performance p USING (protection, design, strategy, date)
        WHERE protection = 'A' AND c.status = 'ok' GROUP BY model ORDER BY model"""
    )
    assert agreeing == [("ewma-normal", False, 5), ("hs", True, 5), ("none", True, 6)]


def test_a_futures_position_earns_interest_as_cash_does(built_world):
    day = pd.Timestamp("2020-03-16")
    earned = dict(
        built_world.rows(
            """SELECT strategy, gross_return FROM protection_paths
            WHERE protection = 'OIL' AND date = ?""",
            day,
        )
    )
    [expected] = built_world.rows(
        "SELECT cash_return, total_return FROM total_returns WHERE symbol = 'OIL' AND date = ?", day
    )
    assert (earned["cash"], earned["buy-and-hold"]) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ('symbol = "desc"', "did you mean 'desk'"),
        ('symbol = "A"', "listed 2 times"),
        ('symbol = "B"\nfloor = 90', "such as 0.9"),
        ('symbol = "B"\ntail_prob = 0.01', "add that to tail_probs"),
        ('symbol = "B"\nmodel = "garch-t"', "no forecasts from 'garch-t'"),
        ('symbol = "B"\ncompare.models = ["garch-t"]', "no forecasts from 'garch-t'"),
        ('symbol = "B"\ncompare = { since = 2020-01-02, until = 2019-01-02 }', "a later date"),
        ('symbol = "B"\nvolatility_reference = "desk"', "unknown market or index"),
        ('symbol = "B"\nvolatility_reference = "A"\nvolatility_target = 0.1', "not both"),
    ],
)
def test_mistaken_settings_get_a_remedy(desk, line, words):
    desk.write_settings("2020-01-01", {"A": {}, "B": {}}, f"{SECTIONS}[[protection]]\n{line}")
    with pytest.raises(UserError, match=words):
        desk.build(only="protection_comparisons")
