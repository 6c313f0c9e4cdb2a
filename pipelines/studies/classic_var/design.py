"""The study's settings, and what a project's settings amount to in words."""

from pipelines.report.blocks import confidence
from pipelines.studies.markets import sample_markets
from pipelines.studies.study import StudyReading
from pipelines.words import counted, listed

_SETTINGS = """\
# docs/forecasts.md explains the variants.

start = 2007-12-31

[operations]
groups = ["forecasts", "backtests", "in_sample"]

[forecasts]
window = 2608
refit = "daily"
tail_probs = [0.01, 0.025, 0.05]
models = [
    "hs", "age-weighted", "vol-weighted", "normal", "student-t", "log-normal",
    "normal-garch", "t-garch", "log-normal-garch",
    "t-garch-raw", "whs",  # Beyond the source's nine.
]
{variants}
[backtests]
tests = [
    "kupiec", "christoffersen_independence", "christoffersen",
    "es_ratio", "mae", "rmse", "mincer_zarnowitz", "fz0",
]
significance = 0.01
stress_periods = []
frozen = {{ tails = [] }}

[comparisons]
tail_probs = []

[in_sample]
samples = [{{ name = "1998 to 2009", first = 1998-01-01, last = 2009-12-30 }}]
filters = []
"""
_EXPANDING = 'window = "expanding"\nsince = 1998-01-01\nmin_window = 2000\n'
_CONSTANT_MEAN, _SIMPLE = "autoregressive = false\n", "simple_returns = true\n"
_VARIANTS = {
    "age-weighted": ("whs", f"{_EXPANDING}decay = 0.999\n"),
    "vol-weighted": ("garch-fhs", _EXPANDING + _CONSTANT_MEAN),
    "normal": ("none-normal", ""),
    "student-t": ("none-tk", ""),
    "log-normal": ("none-lognormal", _SIMPLE),
    "normal-garch": ("garch-normal", _CONSTANT_MEAN),
    "t-garch": ("garch-tk", _CONSTANT_MEAN),
    "log-normal-garch": ("garch-lognormal", _CONSTANT_MEAN + _SIMPLE),
    "t-garch-raw": ("garch-tk", f'{_CONSTANT_MEAN}kurtosis_of = "returns"\n'),
}
# They have no sectors, which would add an index of the three.
_MARKETS = [
    {"symbol": symbol, "ticker": ticker, "calendar": "XNYS"}
    for symbol, ticker in {"GOLD": "GC1 Comdty", "WTI": "CL1 Comdty", "CORN": "C 1 Comdty"}.items()
]


def settings(is_full: bool) -> str:
    """The whole design is quick enough, so there is only one."""
    variants = "".join(
        f'\n[[forecasts.variants]]\nname = "{name}"\nbase = "{base}"\n{keys}'
        for name, (base, keys) in _VARIANTS.items()
    )
    return _SETTINGS.format(variants=variants) + sample_markets((), *_MARKETS)


def described(reading: StudyReading) -> list[str]:
    own, chosen = reading.settings, reading.settings.forecasts
    markets = [symbol for symbol in own.market_symbols if symbol in own.forecast_symbols]
    return [
        f"The next day's VaR and ES of a long position in {listed(markets)} are "
        f"forecast by {counted(len(chosen.models), 'model')}, at "
        f"{listed(map(confidence, chosen.tail_probs))}, from {own.start} on. Unless a model has "
        f"its own, the window is {chosen.window:,} trading days and the refit {chosen.refit}. "
        "Every forecast uses only the returns up to its own day. The models are defined below.",
        f"A test rejects at a p-value below {own.backtests.significance:g}. A model passes the "
        "tests of coverage if neither Kupiec's test of the number of breaches rejects it, nor "
        "Christoffersen's joint test of their number and independence.",
    ]
