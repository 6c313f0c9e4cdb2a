import os
from datetime import date
from importlib.metadata import PackageNotFoundError, distribution

import numpy as np
import pandas as pd
import pytest

from assets.settings.markets import Market
from assets.sources.base import LoadRequest
from assets.sources.contracts import load_contracts, serve_contracts
from riskmodels.futures.expiry import MONTH_CODES
from riskmodels.futures.roll_rules import METHODS
from riskmodels.statuses import UNLINKED_ROLL
from warehouse.tables.futures import CONTRACT_PRICES, ROLL_CALENDAR

PANEL = "futures/futures_daily.csv.gz"


def load(shared, path, symbol="X", **keys):
    market = Market(symbol=symbol, source="contracts", path=path, **keys)
    return load_contracts(market, LoadRequest(shared / "data", date.max, stored=None))


def returns(served):
    prices = served.prices.set_index("date")
    change = prices["close"] / (prices["close"].shift() * prices["link"].fillna(1)) - 1
    return change.mask(prices["event"] == UNLINKED_ROLL)


def sample_returns(ticker):
    try:
        folder = distribution("trendfollowing").locate_file("trendfollowing/resources/futures")
    except PackageNotFoundError:
        pytest.skip("needs the sample")
    prices = pd.read_csv(folder / "tf_system_data_prices.csv", index_col=0, parse_dates=True)
    return prices[ticker].pct_change()


@pytest.mark.parametrize(
    ("folder", "ticker", "correlation"),
    [("corn", "C 1 Comdty", 0.95), ("wti", "CL1 Comdty", 0.9), ("sp500", "ES1 Index", 0.99)],
)
def test_a_folder_gives_the_returns_of_its_files_and_tracks_the_sample(
    shared, folder, ticker, correlation
):
    served = load(shared, f"contracts/{folder}")
    changes = {}
    for file in (shared / "data/contracts" / folder).iterdir():
        rows = pd.read_csv(file).rename(columns={"tradingDay": "Date", "close": "Settle"})
        contract = int(file.stem[-4:]) * 100 + MONTH_CODES.index(file.stem[-5]) + 1
        closes = rows.set_index(pd.to_datetime(rows["Date"]))["Settle"].sort_index()
        changes[contract] = closes.pct_change()
    held = served.tables[CONTRACT_PRICES].query("weight == 1")[1:]
    expected = [changes[row.contract][row.date] for row in held.itertuples()]
    np.testing.assert_allclose(returns(served)[1:], expected, atol=1e-14, equal_nan=False)
    assert returns(served).corr(sample_returns(ticker)) > correlation


def test_the_dates_file_and_the_exchange_rule_agree(shared):
    from_file = {"rule": "expiry", "dates": "contracts/contract_dates.csv"}
    by_file, by_rule = (load(shared, "contracts/sp500", roll=r) for r in (from_file, "expiry"))
    pd.testing.assert_frame_equal(by_file.tables[ROLL_CALENDAR], by_rule.tables[ROLL_CALENDAR])
    assert len(by_file.tables[ROLL_CALENDAR]) == 11


def test_later_prices_change_no_stored_row(shared):
    contracts = load(shared, "contracts/wti").tables[CONTRACT_PRICES]
    for rule in METHODS:
        market = Market(symbol="X", source="contracts", path="wti", roll=rule)
        whole = serve_contracts(contracts, market, "CL")
        roll = whole.tables[ROLL_CALENDAR]["date"].iloc[2]
        for end in (roll - pd.Timedelta(days=1), roll):
            early = serve_contracts(contracts[contracts["date"] <= end], market, "CL")
            for table, rows in [*early.tables.items(), (None, early.prices)]:
                later = whole.tables.get(table, whole.prices)
                pd.testing.assert_frame_equal(rows, later[later["date"] <= end], check_exact=True)


@pytest.mark.skipif("TAILMILL_SOAK" not in os.environ, reason="run `make soak`")
def test_the_panel_gives_the_returns_of_its_own_definition(shared):
    events = []
    for symbol, rows in pd.read_csv(shared / "data" / PANEL).groupby("symbol"):
        before = rows.shift()
        linking = before["next_price"].where(before["next_contract"] == rows["contract"])
        base = before["price"].where(before["contract"] == rows["contract"], linking)
        served = load(shared, PANEL, symbol)
        np.testing.assert_allclose(returns(served), rows["price"] / base - 1, atol=1e-14)
        events += served.prices["event"].dropna().tolist()
    assert (len(events), events.count(UNLINKED_ROLL)) == (7169, 27)
