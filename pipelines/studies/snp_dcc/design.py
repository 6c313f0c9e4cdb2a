"""The study's settings, and the words that describe a project's."""

import json
from itertools import combinations

from pipelines.report.blocks import level
from pipelines.studies.markets import sample_markets
from pipelines.studies.snp_dcc import results
from pipelines.studies.study import StudyReading
from pipelines.words import listed

_HEAD = """\
# docs/book_models.md describes the models, and docs/in_sample.md the whole samples.

start = 2008-12-31

[operations]
groups = ["backtests", "in_sample"]

[forecasts]
window = 500
tail_probs = [0.025]
models = ["hs"]                   # of the single markets, which this page does not show
refit = "yearly"

[combinations]
rules = []

[backtests]
tests = ["kupiec", "christoffersen_independence", "violation_residual"]
by_year = true
stress_periods = []
frozen = {{ tails = [] }}

[comparisons]
scores = ["fz0", "exp", "logistic"]
lags = "auto"

[in_sample]
samples = [
    {{ name = "2007 to January 2016", first = 2007-01-03, last = 2016-01-29 }},
    {{ name = "2015", first = 2015-01-01, last = 2015-12-31 }},
    {{ name = "2016", first = 2016-01-01, last = 2016-12-31 }},
    {{ name = "2017", first = 2017-01-01, last = 2017-12-31 }},
]
filters = ["egarch"]
tails = ["gc"]
books = [
{books}]

# Each book is opened and closed on the dates of the source's test. To run one to the end of the
# prices, delete its second line of weights.
"""
_BOOK = """
[[books]]
name = "{name}"
weights.{opened} = {{ {a} = 0.5, {b} = 0.5 }}
weights.{closed} = {{ {a} = 0, {b} = 0 }}
models = {models}
refit = "monthly"
keep_estimates = true
"""
_FUND = """
[[indices]]
symbol = "{0}"
weights = {{ {1} = 1 }}
leverage = {2}
"""
_UNLEVERED = {"GOLD": "GOLD", "SILVER": "SILVER", "OIL": "WTI"}
_FUNDS = {"GAS": ("NATURAL_GAS", 3), "OIL": ("WTI", 2), "SILVER": ("SILVER", 3)}
_MEANINGS = {
    results.SNP: "has AR(1)-EGARCH margins and a DCC under a Gram-Charlier density, and fits the "
    "book's tail to its own residuals",
    results.IMPLIED: "takes the book's tail from that joint density instead",
    results.GAUSSIAN: "is the Gaussian benchmark on the same margins",
    results.HS: "is historical simulation of the book's returns",
}


def settings(is_full: bool) -> str:
    """The whole design is quick enough to be both."""
    funds = {name: f"SYNTHETIC_{name}_{times}X" for name, (_, times) in _FUNDS.items()}
    books = _pairs("", _UNLEVERED, "2008-12-31", "2016-01-29")
    books |= _pairs("SYNTHETIC_", funds, "2014-12-31", "2017-12-29")
    markets = sample_markets(["GOLD", "SILVER", "WTI", "NATURAL_GAS"])
    return "".join(
        [
            _HEAD.format(books="".join(f'    "{name}",\n' for name in books)),
            *books.values(),
            "\n# Synthetic stand-ins for the leveraged funds UGAZ, UCO and USLV.\n",
            *(_FUND.format(funds[name], *terms) for name, terms in _FUNDS.items()),
            # With no sectors there are no sector indices to model.
            *(line for line in markets.splitlines(True) if not line.startswith("sector")),
        ]
    )


def _pairs(prefix: str, symbols: dict[str, str], opened: str, closed: str) -> dict[str, str]:
    shared = {"opened": opened, "closed": closed, "models": json.dumps(list(_MEANINGS))}
    return {
        name: _BOOK.format(name=name, a=symbols[a], b=symbols[b], **shared)
        for a, b in combinations(symbols, 2)
        for name in [f"{prefix}{a}_{b}"]
    }


def warnings(reading: StudyReading) -> list[str]:
    funds = [
        f"{index.symbol} is {index.leverage:g} times {listed(index.weights)}"
        for index in reading.settings.indices
        if index.leverage
    ]
    text = (
        f"The leveraged funds here are synthetic: {listed(funds)}, reset each day with no fees or "
        "financing. They are not the prices of any traded fund."
    )
    return [text] if funds else []


def described(reading: StudyReading) -> list[str]:
    settings, tested = reading.settings, results.tested_days(reading)
    if tested.empty:
        return ["No book has been tested. Add an entry [[books]], and build the group backtests."]
    periods = [
        f"{listed(own['symbol'])} from {first:%Y-%m-%d} to {last:%Y-%m-%d}"
        for (first, last), own in tested.groupby(["first", "last"], sort=False)
    ]
    windows = sorted({book.window or settings.forecasts.window for book in settings.books})
    refits = sorted({book.refit for book in settings.books})
    used = results.models(reading)
    return [
        f"The books are tested on these days: {'; '.join(periods)}.",
        f"Each forecast is of the next day's VaR and ES at {level(reading.tail_prob)}, from the "
        f"last {listed(windows)} days. The DCC models are refitted {listed(refits)}, and their "
        "volatilities and correlation move daily.",
        " ".join(f"{name} {meaning}." for name, meaning in _MEANINGS.items() if name in used),
    ]
