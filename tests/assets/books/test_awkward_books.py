"""Books in two currencies, desks that cancel out, and a combination that lacks a position."""

import pytest

from tests.support.markets import garch_prices
from tests.support.projects import Desk

EVE, DAY = "2024-06-20", "2024-06-21"
SECTIONS = """
books = [
  { name = "PARIS", amounts = { DAX = 1e6 }, currency = "EUR", models = ["headline"] },
  { name = "LONG", path = "long.csv", rates = { EUR = "EURUSD" }, models = ["hs"] },
  { name = "SHORT", path = "short.csv", rates = { EUR = "EURUSD" }, models = ["hs"] },
  { name = "BOTH", includes = ["LONG", "SHORT"], models = ["hs"] },
  { name = "PART", path = "part.csv", models = ["combo-inverse-rank"] },
  { name = "FIRM", includes = ["PARIS"], rates = { EUR = "EURUSD" }, models = ["hs"] },
]
limits = [
  { book = "PART", measure = "var", amount = 1e9 },
  { book = "FIRM", measure = "var", amount = 1e9 },
  { book = "FIRM", measure = "notional", symbol = "DAX", amount = 1e9 },
]
[forecasts]
window = 100
models = ["hs", "garch-fhs"]
"""
DAX = garch_prices(125, 1, "2024-01-01")
RATE = garch_prices(125, 2, "2024-01-01")
RATE *= 1.25 / RATE[DAY]


@pytest.fixture(scope="module")
def desk(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("awkward"))
    desk.write_prices("DAX", DAX)
    desk.write_prices("NEW", DAX[-10:])
    desk.write_prices("EURUSD", RATE)
    markets = {"DAX": {"currency": "EUR", "multiplier": 25}, "EURUSD": {"multiplier": 1000}}
    markets["NEW"] = {"currency": "EUR", "multiplier": 10}
    desk.write_settings(EVE, markets, SECTIONS)
    for name, rows in {"long": "DAX,2", "short": "DAX,-2", "part": "EURUSD,1\nXYZ,1"}.items():
        (desk.folder / f"{name}.csv").write_text(f"symbol,lots\n{rows}\n")
    desk.build(DAY, only="limit_checks")
    return desk


def test_lots_with_a_multiplier_carry_the_rate_only_on_their_gain(desk):
    [(gain,)] = desk.rows("SELECT pnl_amount FROM book_returns WHERE symbol = 'LONG'")
    assert gain == pytest.approx(2 * 25 * (DAX[DAY] - DAX[EVE]) * 1.25, abs=0.005)


def test_desks_that_cancel_out_save_all_their_risk_and_breach_nothing(desk):
    sql = "SELECT es_benefit / members_es_amount FROM book_diversification WHERE symbol = 'BOTH'"
    assert set(desk.rows(sql)) == {(1,)}
    assert desk.rows("FROM forecast_outcomes WHERE symbol = 'LONG'")
    assert not desk.rows("FROM forecast_outcomes WHERE symbol = 'BOTH'")


def test_a_combination_that_lacks_a_position_is_incomplete(desk):
    statuses = desk.rows("SELECT status FROM book_risk WHERE model = 'combo-inverse-rank'")
    assert {status[:15] for (status,) in statuses} == {"incomplete: XYZ"}


def test_a_what_if_brings_an_amount_to_the_currency_of_the_book_above(desk, tailmill):
    def limits(book, amount):
        asked = ("--book", book, "--amount", f"DAX={amount}", "--format", "json")
        code, _, messages = tailmill("whatif", "--project", desk.folder, *asked)
        assert code == 0, messages
        return messages.splitlines()

    var, notional = limits("PARIS", 3e6)
    assert "$1.25m (0%, ok) before, and $5m (0%, ok) after" in notional
    assert "unknown (warning, in doubt) after" in var


def test_a_hedge_whose_risk_is_not_measured_is_refused(desk, tailmill):
    code, _, said = tailmill(
        "whatif", "--project", desk.folder, "--book", "PARIS", "--hedge", "NEW"
    )
    assert (code, "NEW has too few moves" in said) == (1, True)
