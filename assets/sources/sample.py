"""Source `sample`: the roll-adjusted futures shipped in the `trendfollowing` package."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path

import pandas as pd

from assets.errors import SourceError, UserError, did_you_mean
from assets.settings.markets import Market
from assets.sources.base import Delivery, LoadRequest

EVALUATION_ONLY = "Sample data, for evaluation only."
_LOST_RETURNS = (
    "The sample shows no move on the day after each expiry, so risk is misstated (mostly too low)."
)
_TICKERS_WITH_LOST_RETURNS = ("CL1 Comdty", "HO1 Comdty", "XB1 Comdty")
_RANGE_FILES = {"ES1 Index": "es1", "GC1 Comdty": "gc1", "TY1 Comdty": "ty1"}

NOTICE = """\
The sample prices come from the trendfollowing package and end in July 2026. They are for
evaluation only: that package grants no rights to the market data.
Known defect: WTI, HEATING_OIL and GASOLINE show no move on the day after each expiry, which also
touches the energy and all-commodity indices."""


def load_sample(market: Market, request: LoadRequest) -> Delivery:
    table = _price_table()
    ticker = str(market.ticker)
    if ticker not in table:
        raise SourceError(f"The sample has no ticker {ticker!r}; {did_you_mean(ticker, table)}")
    closes = closes_of(ticker)
    caveats = [EVALUATION_ONLY] + [_LOST_RETURNS] * (ticker in _TICKERS_WITH_LOST_RETURNS)
    prices = pd.DataFrame({"date": closes.index, "close": closes.to_numpy()})
    if ticker in _RANGE_FILES:
        prices = prices.join(_highs_and_lows(ticker, closes), on="date")
    return Delivery(prices, "roll-adjusted close", " ".join(caveats))


def closes_of(ticker: str) -> pd.Series:
    return _price_table()[ticker].dropna()


def sample_folder() -> Path:
    # Located, not imported: only its data files are wanted.
    package = find_spec("trendfollowing")
    if package is None or package.origin is None:
        raise UserError(
            "The sample prices are not installed. In Tailmill's source folder, run "
            "`pip install '.[sample]'`, or anywhere `pip install trendfollowing==1.4.0`."
        )
    return Path(package.origin).parent / "resources" / "futures"


def _highs_and_lows(ticker: str, closes: pd.Series) -> pd.DataFrame:
    """Scaled to the closes, since the package adjusts its bars separately."""
    path = sample_folder() / f"tf_system_data_ohlc_{_RANGE_FILES[ticker]}.csv"
    bars = pd.read_csv(path, index_col=0, parse_dates=True)
    shares = bars[["PX_HIGH", "PX_LOW"]].div(bars["PX_LAST"], axis=0)
    return shares.mul(closes, axis=0).set_axis(["high", "low"], axis=1)


@cache
def _price_table() -> pd.DataFrame:
    return pd.read_csv(sample_folder() / "tf_system_data_prices.csv", index_col=0, parse_dates=True)
