"""Each cause of a change in ES, alone and together."""

import numpy as np
import pandas as pd
import pytest

from riskmodels.books import changes
from riskmodels.books.changes import CAUSES, es_changes
from riskmodels.books.daily import ScenarioMethod, forecast_holdings
from riskmodels.books.holdings import hold
from riskmodels.books.prices import MarketPrices
from riskmodels.statuses import NO_ES_BEFORE, NO_ES_TODAY, is_incomplete
from tests.support.curves import positions
from tests.support.markets import garch_prices

PRICES = garch_prices(300, 1)
EVE, DAY = PRICES.index[-2:]
METHOD = ScenarioMethod(250, (0.025, 0.05))
PRICE, VOLATILITY, TRADES = CAUSES
LOTS = {"basis": "close", "lots": 10}
AMOUNT = {"basis": "amount", "amount": 1e6, "lots": np.nan}
GOLD = {"member": "GOLD", "instrument": "GOLD"}
OPTION = LOTS | {
    "option_type": "call",
    "strike": round(PRICES[EVE]),
    "volatility": 0.2,
    "last_trade": DAY + pd.Timedelta(days=20),
}


def moved(by, day=DAY):
    prices = PRICES.copy()
    prices[day] = prices.shift()[day] * (1 + by)
    return prices[:day]


def split(before, after=None, oil=PRICES, days=(EVE, DAY), **others):
    """At 2.5%: the changes by cause, which must add up; the two days' ES; and the status."""
    eve, day = days
    stated = pd.concat([positions(eve, *before), positions(day, *(after or before))])
    markets = {"OIL": oil, "GOLD": garch_prices(300, 2)} | others
    markets = {name: MarketPrices.of(prices) for name, prices in markets.items()}
    holdings = hold(stated, markets, eve.date(), day.date())
    risk = forecast_holdings(holdings, markets, METHOD).risk
    rows = es_changes(holdings, markets, METHOD, risk)
    assert rows[["previous_date", "date"]].drop_duplicates().values.tolist() == [[eve, day]]
    es = risk.pivot(index="date", columns="tail_prob", values="es")
    totals = rows.groupby("tail_prob")["es_amount_change"].sum(min_count=1).dropna()
    assert totals.to_dict() == pytest.approx(
        es.fillna(0).diff().loc[day, totals.index].to_dict(), abs=1e-8
    )
    own = rows[rows["tail_prob"] == 0.025].set_index("cause")
    return own["es_amount_change"], es[0.025].tolist(), own["status"].iloc[0]


def test_fixed_amounts_change_by_volatility_alone_and_need_no_evaluation(monkeypatch):
    monkeypatch.setattr(changes, "DayRisk", None)
    found, (before, after), status = split([AMOUNT], oil=moved(-0.06))
    assert (found.tolist(), status) == ([0, after - before, 0], "ok")
    assert after > 1.2 * before


@pytest.mark.parametrize("days", [(EVE, DAY), tuple(PRICES.index[-7:-5])], ids=["any", "Friday"])
def test_doubling_the_lots_at_an_unchanged_price_adds_half_of_the_new_es(days):
    found, (_, after), _ = split([LOTS], [LOTS | {"lots": 20}], moved(0, days[1]), days)
    assert found[PRICE] == 0
    assert found[TRADES] == pytest.approx(after / 2, rel=1e-6)


def test_a_price_move_scales_the_es_of_lots_and_is_no_trade():
    found, (before, _), _ = split([LOTS], oil=moved(0.05))
    assert found[TRADES] == 0
    assert found[PRICE] == pytest.approx(0.05 * before, rel=1e-6)


def test_an_exchange_rate_is_a_price():
    rate = (0 * PRICES + 2 + 1e-4 * (np.arange(300) % 2)).mask(PRICES.index == DAY, 2.2)
    found, (before, _), _ = split([LOTS | {"rate": "FX"}], oil=moved(0), FX=rate)
    assert found[TRADES] == 0
    assert found[PRICE] == pytest.approx(0.1 * before, rel=1e-6)


@pytest.mark.parametrize(
    "stated",
    [
        lambda day, size: {"basis": "mark", "mark": 70 * size, "mark_date": day},
        lambda day, size: {"basis": "amount", "amount": 1e6 * size},
    ],
    ids=["mark", "notional"],
)
@pytest.mark.parametrize("lots", [10, 30])
def test_a_statements_own_price_for_the_lots_is_a_price(stated, lots):
    size = 1.1 * (lots / 10 if "amount" in stated(DAY, 1) else 1)
    today = LOTS | stated(DAY, size) | {"lots": lots}
    found, (before, after), _ = split([LOTS | stated(EVE, 1)], [today])
    assert found[PRICE] == pytest.approx(0.1 * before, rel=1e-6)
    assert found[TRADES] == pytest.approx(after * (1 - 10 / lots), rel=1e-6, abs=0)


def test_an_options_ageing_and_its_new_volatility_are_prices():
    aged, remarked = (
        split([OPTION], [OPTION | {"volatility": volatility}], moved(0))[0]
        for volatility in (0.2, 0.4)
    )
    assert (aged[TRADES], remarked[TRADES]) == (0, 0)
    assert 0 < abs(aged[PRICE]) < remarked[PRICE]


def test_the_steps_are_the_figures_of_the_books_in_between():
    """Gold is sold. Yesterday's lots at today's prices are amounts that can be held on each day."""
    gold = garch_prices(300, 2)
    found, (before, after), _ = split([LOTS, LOTS | GOLD], [LOTS | {"lots": -4}])
    notionals = [{"amount": 1e4 * PRICES[DAY]}, GOLD | {"amount": 1e4 * gold[DAY]}]
    _, (repriced, renewed), _ = split([AMOUNT | one for one in notionals])
    assert found.tolist() == pytest.approx(np.diff([before, repriced, renewed, after]), rel=1e-5)


def test_a_flat_book_has_no_es():
    flat = [AMOUNT | {"amount": 0}]
    opened, (_, after), status = split(flat, [AMOUNT])
    assert (opened.tolist(), status) == ([0, 0, after], "ok")
    closed, _, status = split([AMOUNT], flat)
    assert (closed[PRICE], closed[TRADES], status) == (0, pytest.approx(-after), "ok")
    assert split(flat)[0].tolist() == [0, 0, 0]


def test_rolling_out_of_a_contract_on_its_last_day_is_not_a_fall_in_prices():
    expiring = LOTS | {"instrument": "FEB", "contract": 202002, "last_trade": EVE}
    found, _, status = split([expiring], [LOTS | {"contract": 202003}], moved(0))
    assert (found[PRICE], found[TRADES], status) == (0, pytest.approx(0, abs=1e-6), "ok")


@pytest.mark.parametrize(("young_on", "said"), [(0, NO_ES_BEFORE), (1, NO_ES_TODAY)])
def test_a_missing_figure_gives_no_split(young_on, said):
    books = [[AMOUNT], [AMOUNT]]
    books[young_on] = [AMOUNT | GOLD]
    found, _, status = split(*books, GOLD=PRICES[-100:])
    assert (found.isna().all(), status) == (True, said)


def test_a_position_that_loses_its_price_is_named_and_is_no_trade():
    found, _, status = split([LOTS, LOTS | GOLD | {"last_trade": EVE}])
    assert found[TRADES] == 0
    assert is_incomplete(status)
    assert "GOLD expired" in status
