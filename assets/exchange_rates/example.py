"""A project that forecasts the sample's currency futures from its other markets."""

import json
from collections.abc import Iterable

from assets.settings.templates import market_entry, ready_markets
from assets.sources.sample import NOTICE

CURRENCIES = {
    "AUDUSD": "AD1 Curncy",
    "CADUSD": "CD1 Curncy",
    "GBPUSD": "BP1 Curncy",
    "JPYUSD": "JY1 Curncy",
}
_COMMODITIES = ("BRENT", "GOLD", "SILVER", "COPPER", "CORN", "WHEAT", "SOYBEANS", "SUGAR")
_FINANCIALS = {
    "SP500": "ES1 Index",
    "FTSE100": "Z 1 Index",
    "TOPIX": "TP1 Index",
    "US_10Y": "TY1 Comdty",
    "UK_10Y": "G 1 Comdty",
    "JAPAN_10Y": "JB1 Comdty",
}

_HEAD = """\
# Monthly forecasts of four currency futures. docs/exchange_rates.md has every setting.
{notice}
start = 2000-01-03  # the first date with results; earlier prices fill the windows

[operations]
groups = ["exchange_rates"]  # remove this to build the risk forecasts too

[exchange_rates]
symbols = {currencies}
{design}
window = 84                 # months behind each fit

[[exchange_rates.predictors]]
name = "commodities"
markets = {commodities}
components = 3

[[exchange_rates.predictors]]
name = "financials"
markets = {financials}
components = 3

# To add a file, such as FRED-MD as it is published:
#
# [[exchange_rates.predictors]]
# name = "macro"
# path = "fred_md.csv"
# lag_months = 2
"""
_QUICK = """\
models = ["ols", "ridge", "lasso", "ensemble", "mean"]  # or elastic-net, forest, network
forms = ["raw", "factors"]  # or orthogonalised"""
_FULL = """\
models = ["ols", "ridge", "lasso", "elastic-net", "forest", "network", "ensemble", "mean"]
forms = ["raw", "factors", "orthogonalised"]
sets.commodities = ["commodities"]
sets.financials = ["financials"]
sets.both = ["commodities", "financials"]"""


def settings_text(is_full: bool = False) -> str:
    ready = {market["symbol"]: market["ticker"] for market in ready_markets("sample")}
    tickers = CURRENCIES | {symbol: ready[symbol] for symbol in _COMMODITIES} | _FINANCIALS
    head = _HEAD.format(
        notice="".join(f"# {line}\n" for line in NOTICE.splitlines()[:2]),
        design=_FULL if is_full else _QUICK,
        currencies=_array(CURRENCIES),
        commodities=_array(_COMMODITIES),
        financials=_array(_FINANCIALS),
    )
    markets = ({"symbol": s, "source": "sample", "ticker": ticker} for s, ticker in tickers.items())
    return head + "".join(map(market_entry, markets))


def _array(names: Iterable[str]) -> str:
    return json.dumps(list(names))
