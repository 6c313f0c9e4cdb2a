"""The study's design, on the sample's nearest stand-ins for the source's four indices."""

import json
from collections.abc import Sequence

from pipelines.studies.copulas.names import BOOKS, EQUITIES, PAIRS, SAMPLES, SERIES
from pipelines.studies.markets import inline_weights, sample_markets

_SETTINGS = """\
# docs/in_sample.md and docs/book_models.md have every setting.

start = {start}  # of the books' forecasts; the samples below may begin earlier

[operations]
groups = ["backtests", "in_sample"]

[forecasts]
window = 1000
tail_probs = [0.01, 0.025, 0.05, 0.1]
symbols = ["COMMODITIES"]         # forecasts of single series, which this page does not show
models = ["ewma-normal"]
refit = "yearly"

[combinations]
rules = []

[backtests]
tests = [
    "kupiec", "christoffersen_independence", "christoffersen", "dynamic_quantile", "mcneil_frey",
    "mcneil_frey_standardised", "generalised_residual_es", "es_regression", "fz0", "tick_loss",
]
stress_periods = []
frozen = {{ tails = [] }}

[comparisons]
tail_probs = [0.01, 0.025, 0.05, 0.1]
lags = "auto"
keep_every_years = 100

[in_sample]
samples = [
{samples}]
symbols = {series}
filters = ["garch", "aparch"]
tails = ["skewt"]
copulas.pairs = {pairs}
copulas.filters = {{ {equities} = "aparch" }}

[dependence]
bootstraps = {bootstraps}
break_dates = [2005-01-01]

[[indices]]
symbol = "COMMODITIES"            # heavy in energy, like the S&P GSCI
weights = {commodities}

[[indices]]
symbol = "SYNTHETIC_DOLLAR"       # short the six currencies of the ICE US Dollar Index
leverage = -1
weights = {currencies}
"""
_BOOK = """
[[books]]
name = "{name}"
weights = {weights}
models = {models}
draws = {draws}
"""

_COMMODITIES = {
    "BRENT": 55,
    "NATURAL_GAS": 5,
    "COPPER": 8,
    "GOLD": 5,
    "CORN": 8,
    "WHEAT": 6,
    "SOYBEANS": 5,
    "LIVE_CATTLE": 8,
}
_CURRENCIES = {
    "EURUSD": ("EC1", 57.6),
    "JPYUSD": ("JY1", 13.6),
    "GBPUSD": ("BP1", 11.9),
    "CADUSD": ("CD1", 9.1),
    "SEKUSD": ("SE1", 4.2),
    "CHFUSD": ("SF1", 3.6),
}
_MODELS = ["t-copula-symmetric-dcc", "normal-copula-dcc", "normal-dcc", "riskmetrics"]


def settings(is_full: bool) -> str:
    samples = "".join(
        f'    {{ name = "{name}", first = {first}, last = {last} }},\n'
        for name, (first, last) in SAMPLES.items()
    )
    head = _SETTINGS.format(
        start="1984-03-01" if is_full else "2005-01-03",
        samples=samples,
        series=json.dumps(list(SERIES)),
        pairs="[\n" + "".join(f"    {json.dumps(pair)},\n" for pair in PAIRS) + "]",
        equities=EQUITIES,
        bootstraps=999 if is_full else 199,
        commodities=inline_weights(_COMMODITIES),
        currencies=inline_weights({symbol: weight for symbol, (_, weight) in _CURRENCIES.items()}),
    )
    books = "".join(_book(name, members, is_full) for name, members in BOOKS.items())
    currencies = (
        {"symbol": symbol, "ticker": f"{root} Curncy", "calendar": "XNYS"}
        for symbol, (root, _) in _CURRENCIES.items()
    )
    return head + books + sample_markets([EQUITIES, "US_10Y", *_COMMODITIES], *currencies)


def _book(name: str, members: Sequence[str], is_full: bool) -> str:
    entry = _BOOK.format(
        name=name,
        weights=inline_weights(dict.fromkeys(members, 1 / len(members))),
        models=json.dumps(["t-copula-gas"] * (len(members) == 2) + _MODELS),
        draws=20_000 if is_full else 5000,
    )
    return entry + f'copula_filters = {{ {EQUITIES} = "aparch" }}\n' * (EQUITIES in members)
