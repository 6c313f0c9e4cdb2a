"""The commented settings files that `init` and `demo` write."""

import csv
import json
import re
from collections.abc import Mapping, Sequence
from datetime import date
from importlib.resources import files

from assets.settings.forecasts import DEFAULT_MODELS
from assets.settings.indices import FINANCIAL_SECTORS

_TEMPLATE = """\
# Tailmill settings. Only `start` and one market are required.
{preamble}
start = {start}  # the first date with results; earlier prices fill the windows

[forecasts]
window = 1000                     # trading days behind each fit
refit = "weekly"                  # daily, weekly, monthly or yearly; forecasts are daily either way
tail_probs = [0.01, 0.025, 0.05]
models = {models}
# horizons = [5, 10]              # VaR and ES over these numbers of trading days too

[combinations]
rules = ["inverse-rank"]          # stored as the model combo-inverse-rank; needs two members
# members = ["garch-skewt", "garch-evt"]  # default: the models above, except headline

[dependence]
window = 1000
# pairs = [["GOLD", "SP500"]]     # default: each index against equities, bonds and currencies
# pairs = "all"                   # every pair of markets and indices

[momentum]
symbols = {commodities}
# regressions = [{{ name = "markets", factors = ["SP500", "US_10Y", "TM_COMMODITY"] }}]

[[protection]]
symbol = "TM_COMMODITY"           # any market, index or book
es_target = 0.025                 # the one-day ES to aim at, at the smallest of tail_probs
floor = 0.90                      # the share of wealth to keep through each calendar year

[[portfolios]]
name = "commodities"
window = 500
tail_prob = 0.10
strategies = ["equal", "gmv", "gmes", "gmeqs", "gmes-0.05", "gmes-0.25", "gmeqs-0.25"]
# max_weight = 0.20               # docs/portfolios.md has the other constraints
# max_turnover = 0.4              # buys plus sells at one rebalance
symbols = {commodities}

{books}
[operations]
nightly_at = 06:00:00             # builds the last weekday that has closed
timezone = "UTC"
# groups = ["books"]              # builds only these and their upstream; the default is all
# notify = ["${{RISK_CHAT}}"]       # who is told when something needs attention; see docs/alerts.md

# To add a market of your own:
#
# [[markets]]
# symbol = "MY_INDEX"
# source = "file"
# path = "prices/my_index.csv"    # Date,Close; relative to this folder
# sector = "metals"               # optional; a sector with two markets gets an index
# calendar = "XNYS"               # optional; tells holidays from missing days
"""

OWN_FILES = """\
# Tailmill settings. Only `start` and one market are required; docs/settings.md has the rest.

start = 2020-01-02  # the first date with results; earlier prices fill the windows

[forecasts]
window = 1000                 # trading days that a market needs before its first forecast

# One entry for each market. `tailmill inspect FILE` shows how a file is read, and prints its entry.
[[markets]]
symbol = "GOLD"
source = "file"
path = "prices/gold.csv"      # relative to this folder
# sector = "metals"           # a sector with two markets gets an index
# calendar = "XNYS"           # tells holidays from missing days
# unadjusted = true           # front-month futures spliced without adjustment; with
# contract_root = "GC"        # the root, likely roll days are left out
"""

_BOOKS = """\
# Your own positions. Or give path = "positions.csv", with the columns date, symbol and amount.
[[books]]
name = "COMMODITY_EQUITY"
value = 10_000_000                # weights, VaR and ES are fractions of this
weights = { SP500 = 0.5, WTI = 0.15, GOLD = 0.15, COPPER = 0.1, CORN = 0.1 }

[[books]]
name = "LONG_SHORT"               # with no value, fractions are of the gross exposure

[books.amounts]
BRENT = 2_000_000
WTI = -2_000_000
GOLD = 3_000_000
SILVER = -1_500_000
SOYBEANS = 1_000_000
CORN = -1_000_000
"""


def ready_markets(source: str) -> list[dict[str, str]]:
    """The universe that Tailmill ships for a source, as entries for [[markets]]."""
    listing = files("assets.settings").joinpath(f"{source}_markets.csv").read_text(encoding="utf-8")
    return [
        {"symbol": row["symbol"], "source": source} | row
        for row in csv.DictReader(listing.splitlines())
    ]


def settings_text(preamble: str, start: date, markets: Sequence[Mapping[str, str]]) -> str:
    commodities = [m["symbol"] for m in markets if m["sector"] not in {"", *FINANCIAL_SECTORS}]
    head = _TEMPLATE.format(
        preamble="".join(f"# {line}\n" for line in preamble.splitlines()),
        start=start,
        models=toml_array(DEFAULT_MODELS),
        commodities=toml_array(commodities),
        books=_BOOKS
        if markets[0]["source"] == "sample"
        else re.sub(r"(?m)^(?=[^#\n])", "# ", _BOOKS),
    )
    return head + "".join(market_entry(market) for market in markets)


def market_entry(market: Mapping[str, str]) -> str:
    lines = [f"{key} = {json.dumps(value)}\n" for key, value in market.items() if value]
    return "\n[[markets]]\n" + "".join(lines)


def toml_array(names: Sequence[str]) -> str:
    rows = [names[first : first + 6] for first in range(0, len(names), 6)]
    return "[\n" + "".join(f"    {', '.join(map(json.dumps, row))},\n" for row in rows) + "]"
