"""The causes of a change in ES, through a run."""

import pandas as pd
import pytest

from tests.support.markets import garch_prices
from tests.support.projects import Desk

PRICES = {"A": garch_prices(130, 1), "B": garch_prices(130, 2).drop(pd.Timestamp("2019-06-26"))}
BOOKS = """
[forecasts]
window = 100
tail_probs = [0.025]
[[books]]
name = "LOTS"
path = "lots.csv"
[[books]]
name = "FUND"
amounts = { B = -2e5 }
[[books]]
name = "FIRM"
includes = ["LOTS", "FUND"]
[[books]]
name = "WEIGHTS"
weights = { A = 1 }
"""
LOTS = "date,symbol,lots\n2019-06-20,A,0\n2019-06-24,A,5\n2019-06-27,A,8\n2019-07-01,A,0\n"


def build(desk, day, **options):
    desk.build(day, only="risk_changes", **options)
    return desk.query("FROM risk_changes ORDER BY ALL")


@pytest.fixture(scope="module")
def desk(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("changes"))
    desk.set_up("2019-06-20", PRICES, BOOKS, A={"multiplier": 1000})
    (desk.folder / "lots.csv").write_text(LOTS)
    for day in ("2019-06-26", "2019-07-01"):
        build(desk, day)
    return desk


def test_the_causes_sum_to_each_days_change_at_every_level(desk):
    stored = desk.query(
        """
        SELECT symbol, previous_date, date, sum(es_amount_change) AS change FROM risk_changes
        WHERE status = 'ok' GROUP BY ALL ORDER BY ALL
        """
    )
    expected = desk.query(
        """
        SELECT symbol, lag(date) OVER days AS previous_date, date,
               coalesce(es_amount, 0) - lag(coalesce(es_amount, 0)) OVER days AS change
        FROM book_risk_history WHERE model = 'headline' AND symbol <> 'WEIGHTS'
        WINDOW days AS (PARTITION BY symbol ORDER BY date) QUALIFY previous_date IS NOT NULL
        ORDER BY ALL
        """
    )
    assert set(expected["symbol"]) == {"LOTS", "FUND", "FIRM"}
    pd.testing.assert_frame_equal(stored, expected, rtol=0, atol=1e-8)


def test_only_the_days_of_trades_have_trades(desk):
    traded = """SELECT symbol, list(date::TEXT ORDER BY date) FROM risk_changes
        WHERE cause = 'trades' AND es_amount_change <> 0 GROUP BY ALL ORDER BY ALL"""
    days = ["2019-06-24", "2019-06-27", "2019-07-01"]
    assert desk.rows(traded) == [("FIRM", days), ("LOTS", days)]


def test_one_backfill_with_later_prices_known_gives_the_same_rows(desk):
    pieces = desk.query("FROM risk_changes ORDER BY ALL")
    whole = build(desk, "2019-07-01", rebuild_from="2019-06-20")
    pd.testing.assert_frame_equal(whole, pieces, rtol=1e-9)
