"""What becomes of a caller's frames, up to the point at which the pipeline reads them."""

import numpy as np
import pandas as pd
import pytest

from assets.files import read_prices
from assets.settings.markets import Market
from pipelines.notebook.inputs import PriceFiles
from tests.support.markets import garch_prices

A, B = (garch_prices(30, seed, "2020-03-02") for seed in (1, 2))
WIDE = pd.DataFrame({"A": A, "B": B})


def bars(closes):
    raw = closes * np.linspace(1.1, 1, len(closes))
    ranges = {"High": raw * 1.01, "Low": raw * 0.99, "Open": raw, "Volume": 1000}
    return pd.DataFrame({"Adj Close": closes, "Close": raw, **ranges})


def downloaded(**closes):
    by_ticker = pd.concat({name: bars(own) for name, own in closes.items()}, axis=1, sort=True)
    return by_ticker.swaplevel(axis=1)


def read(entries):
    return {
        market.symbol: read_prices(market.path, market, market.ticker, market.symbol).prices
        for market in map(Market.model_validate, entries)
    }


PRICES = {
    "tickers like fields": (downloaded(LOW=A, DAY=B[5:]), {"LOW": A, "DAY": B[5:]}),
    "their closes": (downloaded(LOW=A, OPEN=B)["Adj Close"], {"LOW": A, "OPEN": B}),
    "one close": (downloaded(SPY=A).swaplevel(axis=1)["SPY", "Adj Close"], {"SPY": A}),
    "dates as a column": (WIDE.rename_axis("when").reset_index(), {"A": A, "B": B}),
    "stacked": (WIDE.stack(), {"A": A, "B": B}),
    "flattened": (bars(A).add_prefix("GLD."), {"GLD": A}),
    "with dividends": (pd.DataFrame({"Close": A, "Dividends": 0.0}), {"series": A}),
    "factors": (WIDE.set_axis(["Value", "Vol"], axis=1), {"Value": A, "Vol": B}),
    "odd names": (WIDE.set_axis([7203, " b "], axis=1), {"7203": A, "b": B}),
}


@pytest.mark.parametrize("shape", PRICES)
def test_each_market_is_found_with_its_own_closes(tmp_path, shape):
    given, expected = PRICES[shape]
    found = read(PriceFiles(tmp_path, {}).of_prices(given))
    assert list(found) == list(expected)
    for symbol, closes in expected.items():
        assert found[symbol]["date"].tolist() == closes.index.tolist()
        assert found[symbol]["close"].tolist() == pytest.approx(closes.tolist())


MOVES = A.pct_change()
RETURNS = {
    "text dates": (MOVES.set_axis(A.index.strftime("%d/%m/%Y")).sample(frac=1, random_state=1), {}),
    "in UTC": (MOVES.tz_localize("Asia/Tokyo").tz_convert("UTC")[1:], {"timezone": "Asia/Tokyo"}),
    "of whole bars": (downloaded(SPY=A).pct_change(), {}),
}


@pytest.mark.parametrize("shape", RETURNS)
def test_returns_are_dated_as_prices_are(tmp_path, shape):
    given, options = RETURNS[shape]
    [found] = read(PriceFiles(tmp_path, options).of_returns(given, "simple_returns")).values()
    assert found["date"].tolist() == A.index.tolist()
    assert found["close"].tolist() == pytest.approx((100 * A / A.iloc[0]).tolist())
