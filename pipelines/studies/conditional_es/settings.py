"""The study's tailmill.toml."""

from pipelines.studies.markets import sample_markets

_SETTINGS = """\
# docs/in_sample.md and docs/backtests.md have every setting.

start = 1993-07-23  # The end of the source's first window.

[operations]
groups = ["in_sample", "frozen_backtests", "frozen_fits"]

[in_sample]
samples = [{{ name = "1983 to 2018", first = 1983-01-10, last = 2018-12-31 }}]
symbols = {series}
equity = "SP500"
filters = ["garch", "tqml", "gjr", "egarch"]
tails = ["skewt", "evt", "gh", "johnson", "mixture", "kernel"]
tail_probs = [0.05, 0.01]

[backtests]
stress_periods = [  # US recessions, from the month of the NBER's peak to that of its trough
    [1990-07-01, 1991-03-31],
    [2001-03-01, 2001-11-30],
    [2007-12-01, 2009-06-30],
    [2020-02-01, 2020-04-30],
]

[backtests.frozen]
filter = "garch"
other_filters = {other_filters}
tails = ["skewt", "evt", "gh", "johnson", "mixture", "kernel", "normal"]
tail_probs = [0.05]
fit_days = 2500
test_days = 250
step = "{step}"
keep_fits = true

[forecasts]  # The series that are backtested.
symbols = {series}

# Each sector makes an equal-weight index. The sample's WTI, heating oil and gasoline are left out,
# since they lose a move at each expiry, and copper is its only industrial metal.
"""
_SERIES = """[
    "TM_COMMODITY", "TM_ENERGY", "TM_PRECIOUS_METALS", "COPPER", "TM_AGRICULTURE", "TM_LIVESTOCK",
]"""
_MARKETS = (
    *("BRENT", "GASOIL", "NATURAL_GAS", "COPPER"),
    *("CORN", "WHEAT", "SOYBEANS", "SUGAR", "COFFEE", "COCOA", "COTTON"),
    *("LIVE_CATTLE", "LEAN_HOGS", "FEEDER_CATTLE", "SP500"),
)
_PRECIOUS = [
    {"symbol": name.upper(), "ticker": ticker, "name": name, "sector": "precious metals"}
    | {"calendar": "XNYS"}
    for name, ticker in {"Gold": "GC1 Comdty", "Silver": "SI1 Comdty"}.items()
]


def settings(is_full: bool) -> str:
    text = _SETTINGS.format(
        series=_SERIES,
        other_filters='["tqml", "gjr", "egarch"]' if is_full else '["tqml"]',
        step="daily" if is_full else "monthly",
    )
    return text + sample_markets(_MARKETS, *_PRECIOUS)
