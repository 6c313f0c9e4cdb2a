"""The study's two designs, and the words for whichever settings were run."""

from assets.settings.book_models import combinations_of
from assets.settings.templates import toml_array
from pipelines.report.blocks import level
from pipelines.studies.markets import sample_markets
from pipelines.studies.study import StudyReading
from pipelines.words import counted, listed
from riskmodels.combination import RULES
from riskmodels.combination.catalogue import model_name
from riskmodels.combination.learning import CombinationSpec

_SETTINGS = """\
# docs/combinations.md has the rules and their settings.

start = {start}

[operations]
groups = ["backtests"]

[forecasts]
symbols = {indices}
window = 1000
refit = "{refit}"
costly_refit = "{costly_refit}"
tail_probs = [0.01, 0.025, 0.05]
models = [
    "hs", "whs", "ewma-normal", "garch-normal", "caviar-evt", "gas-1f",
    "gjr-skewt", "gjr-fhs", "gjr-evt",
]

[combinations]
rules = {rules}
pooled = true
long_only = true
min_days = 1000
window = {window:_}
refit = "{refit}"
costly_refit = "{costly_refit}"
candidates = {candidates}
{retuning}
[backtests]
since = {since}  # the combinations have had their first fit by then
significance = 0.10
tests = [
    "kupiec", "christoffersen", "dynamic_quantile", "duration", "generalised_residual_var",
    "generalised_residual_es", "mincer_zarnowitz", "conditional_calibration", "es_regression",
]
stress_periods = [[2001-04-01, 2001-12-31], [2008-01-01, 2009-07-31], [2020-03-01, 2021-05-07]]
frozen = {{ tails = [] }}

[comparisons]
since = {since}
tail_probs = [0.01, 0.025, 0.05]
confidence = 0.75
by_regime = true
keep_every_years = 100

[dependence.closes]  # in UTC; the book's past gains are synchronised by them
{closes}
[[books]]
name = "MULTI_ASSET"
refit = "{costly_refit}"
models = {book_models}

[books.combination]
members = {members}
window = 500
min_days = 500

[books.weights]  # each future counts at its return in its own currency
{weights}"""

_QUICK = {
    "start": "2003-01-02",
    "since": "2007-01-03",
    "window": 1500,
    "candidates": 6,
    "refit": "monthly",
    "costly_refit": "yearly",
    "retuning": "retune_years = 10\n",
}
_FULL = {
    "start": "1995-07-03",
    "since": "1999-06-03",
    "window": 100_000,
    "candidates": 200,
    "refit": "daily",
    "costly_refit": "daily",
    "retuning": "",
}
LEFT_OUT = (
    "The quick design has 4 of the 12 indices, and scores from 2007 and not from 1999, which "
    "leaves out the recession of 2001. Its weights learn from the last 1,500 days and not from "
    "all, which handicaps the rules that fit many weights. It tunes 6 candidates once a decade, "
    "where the full design tunes 200 every year, or every four for the network. It refits the "
    "indices' models and all rules monthly, or yearly if they are costly, and the copula yearly, "
    "where the full design refits daily. Its book leaves out CARE and the three GAS models. The "
    "full design takes several days of CPU time."
)

# Ticker and calendar, for markets that `init` does not list.
_OTHERS = {
    "NASDAQ": ("NQ1 Index", "XNYS"),
    "RUSSELL": ("RTY1 Index", "XNYS"),
    "DOW": ("DM1 Index", "XNYS"),
    "TSX": ("PT1 Index", "XTSE"),
    "EURO_STOXX": ("VG1 Index", "XETR"),
    "DAX": ("GX1 Index", "XETR"),
    "CAC": ("CF1 Index", "XPAR"),
    "AEX": ("EO1 Index", "XAMS"),
    "FTSE": ("Z 1 Index", "XLON"),
    "NIKKEI": ("NO1 Index", "XTKS"),
    "HANG_SENG": ("HI1 Index", "XHKG"),
    "MSCI_EM": ("MES1 Index", "XNYS"),
    "JGB": ("JB1 Comdty", "XTKS"),
    "BUND": ("RX1 Comdty", "XETR"),
    "GILT": ("G 1 Comdty", "XLON"),
    "GBPUSD": ("BP1 Curncy", "XNYS"),
    "JPYUSD": ("JY1 Curncy", "XNYS"),
}
_QUICK_INDICES = ["SP500", "EURO_STOXX", "FTSE", "NIKKEI"]
_MORE_INDICES = ["NASDAQ", "RUSSELL", "DOW", "TSX", "DAX", "CAC", "AEX", "HANG_SENG"]

# The source's weights add up to 1.35. Brent is its oil, as the sample's WTI loses returns.
_WEIGHTS = {
    "SP500": 0.15,
    **dict.fromkeys(["NIKKEI", "EURO_STOXX", "FTSE", "MSCI_EM", "BRENT", "GOLD", "COPPER"], 0.05),
    **dict.fromkeys(["JGB", "BUND", "GILT", "US_10Y"], 0.10),
    **dict.fromkeys(["EURUSD", "GBPUSD", "JPYUSD"], 0.15),
}
_CLOSES = {"XTKS": "06:00:00", "XETR": "16:30:00", "XLON": "16:30:00"}
_LAST_CLOSE = "21:00:00"
_COPULA = "t-copula-dcc"
_QUICK_MEMBERS = ["hs", "none-cf", "ewma-t", "garch-evt", _COPULA]
_MORE_MEMBERS = ["care", "gas-1f", "gas-2f", "gas-hybrid"]


def settings(is_full: bool) -> str:
    indices = _QUICK_INDICES + _MORE_INDICES * is_full
    calendars = {symbol: calendar for symbol, (_, calendar) in _OTHERS.items()}
    closes = {symbol: _CLOSES.get(calendars.get(symbol, ""), _LAST_CLOSE) for symbol in _WEIGHTS}
    text = _SETTINGS.format(
        **(_FULL if is_full else _QUICK),
        indices=toml_array(indices),
        rules=toml_array(list(RULES)),
        book_models=toml_array([_COPULA, *map(model_name, RULES)]),
        members=toml_array(_QUICK_MEMBERS + _MORE_MEMBERS * is_full),
        closes="".join(f"{symbol} = {time}\n" for symbol, time in closes.items()),
        weights="".join(f"{symbol} = {weight}\n" for symbol, weight in _WEIGHTS.items()),
    )
    symbols = list(dict.fromkeys([*indices, *_WEIGHTS]))
    others = [
        {"symbol": symbol, "ticker": ticker, "calendar": calendar}
        for symbol, (ticker, calendar) in _OTHERS.items()
        if symbol in symbols
    ]
    return text + sample_markets([symbol for symbol in symbols if symbol not in _OTHERS], *others)


def described(reading: StudyReading) -> list[str]:
    chosen = reading.settings
    models, compared, tested = chosen.forecasts, chosen.comparisons, chosen.backtests
    methods = chosen.combinations.methods(models.models)
    pooling = "all markets together" if chosen.combinations.pooled else "each market alone"
    return [
        f"{listed(chosen.forecast_symbols, 12)}: each day's VaR and ES for the next come from "
        f"{listed(models.models, 16)}, fitted on {models.window:,} days and refitted "
        f"{models.refit}, at {listed(map(level, models.tail_probs))}. "
        "The page shows the long side.",
        _learning(methods, pooling) or "No rule combines them: list rules in [combinations].",
        *(
            f"The book {book.name}: {learning}"
            for book in chosen.books
            if (learning := _learning(combinations_of(chosen, book), "its own record"))
        ),
        "Every forecast, weight and tuning choice rests on earlier days alone. Models are ranked "
        "by mean FZ0, the joint loss of VaR and ES, on the days that they share from "
        f"{compared.since or chosen.start}. The model confidence set (MCS) is at "
        f"{compared.confidence:.0%}, and a rival is beaten where Diebold-Mariano says so at "
        f"{level(compared.significance)}. Backtests run from {tested.since or chosen.start}, and "
        f"pass at a p-value of {tested.significance:g} or more.",
    ]


def _learning(methods: list[CombinationSpec], source: str) -> str:
    if not methods:
        return ""
    first = methods[0]
    tried = [len(one.tuned_rule.candidates) for one in methods if RULES[one.rule].grid]
    schedules = " or ".join(dict.fromkeys(one.refit for one in methods))
    return (
        f"{listed(first.members, 16)} are combined by {counted(len(methods), 'rule')}, named "
        f"combo-<rule>. Weights are equal for {first.min_days:,} days, and are then learnt from "
        f"{source} over at most {first.window:,} days, {schedules}."
    ) + (f" A tuned rule tries up to {max(tried)} candidates." if tried else "")
