from datetime import date

import pytest

from tests.support.markets import garch_prices

BOOK = '[[books]]\nname = "mine"\npath = "held.csv"\nmodels = ["riskmetrics"]\nwindow = 100'
HELD = "date,symbol,amount\n2019-07-01,A,100\n2019-07-10,A,-50\n"


def test_only_the_days_after_an_edit_are_rebuilt_and_a_bad_file_stops_the_book(desk):
    desk.set_up("2019-07-01", {"A": garch_prices(150, 1)}, BOOK)

    def build(text):
        (desk.folder / "held.csv").write_text(text)
        return desk.build("2019-07-31", only="book_forecasts")["book_forecasts"].span

    assert build(HELD + "2019-08-15,A,7\n").last == date(2019, 7, 29)
    assert build(HELD + "2019-07-25,A,20\n").first == date(2019, 7, 25)
    assert build(HELD + "2019-07-26,AA,20\n2019-07-26,A,0\n") is None
    [(failure,)] = desk.rows("SELECT failure FROM source_status WHERE symbol = 'mine'")
    assert "unknown market 'AA'" in failure
    assert desk.rows("SELECT DISTINCT book_value, is_stale FROM book_risk") == [(20, True)]
    assert build(HELD).first == date(2019, 7, 25)
    assert desk.rows("SELECT DISTINCT book_value, is_stale FROM book_risk") == [(50, False)]


def test_a_foreign_market_is_converted_and_its_history_goes_with_its_rate(desk):
    prices, rate = {"A": garch_prices(150, 1), "FX": garch_prices(150, 2)}, 'rates.EUR = "FX"'
    desk.set_up("2019-07-01", prices, f'{BOOK}\ncurrency = "USD"\n{rate}', A={"currency": "EUR"})
    (desk.folder / "held.csv").write_text("symbol,weight\nA,1\n")
    desk.build("2019-07-31", only="book_returns")
    in_dollars = (prices["A"] * prices["FX"]).pct_change()["2019-07-02":]
    stored = desk.query("FROM book_returns ORDER BY date")["simple_return"]
    assert stored.tolist() == pytest.approx(in_dollars.tolist())
    desk.edit_settings(rate, "")
    desk.build("2019-07-31", only="book_returns")
    assert desk.rows("FROM book_returns") == []


def test_the_outcome_is_that_of_the_positions_held_at_the_forecast(built_world):
    moves = dict(
        built_world.rows("SELECT symbol, simple_return FROM returns WHERE date = '2020-07-07'")
    )
    [(loss,)] = built_world.rows(
        "SELECT DISTINCT loss FROM forecast_outcomes WHERE symbol = 'desk' AND date = '2020-07-06'"
    )
    assert -500 * loss == pytest.approx(
        300 * moves["GOLD"] + 50 * moves["SILVER"] - 150 * moves["OIL"]
    )


def test_contributions_sum_to_es_in_money(built_world):
    rows = built_world.query(
        """
        SELECT es, es_amount, sum(contribution_amount) AS parts, count(*) AS positions
        FROM book_risk JOIN book_contributions USING (symbol, model, tail_prob, date)
        WHERE symbol = 'desk' GROUP BY ALL
        """
    )
    assert rows["positions"].tolist() == [3] * 4
    assert rows["parts"].tolist() == pytest.approx(rows["es_amount"].tolist())
    assert rows["parts"].tolist() == pytest.approx((500 * rows["es"]).tolist())


def test_a_book_is_served_and_backtested_like_a_market(built_world):
    latest = "SELECT DISTINCT model, side FROM latest_risk WHERE symbol = 'desk'"
    assert built_world.rows(latest) == [("t-copula-dcc", "long")]
    [(tested, scored)] = built_world.rows(
        """
        SELECT (SELECT max(n) FROM backtests WHERE symbol = 'desk' AND test = 'kupiec'),
               (SELECT count(*) FROM book_returns WHERE symbol = 'desk')
        """
    )
    assert tested == scored > 50
