"""The study's settings, and the words for whichever settings were run."""

import json

from assets.settings.templates import toml_array
from pipelines.studies.markets import sample_markets
from pipelines.studies.momentum.scores import scores_at
from pipelines.studies.study import StudyReading
from pipelines.words import counted, listed

_COMMODITIES = [
    *("BRENT", "WTI", "GASOIL", "HEATING_OIL", "NATURAL_GAS", "GASOLINE"),
    *("GOLD", "PLATINUM", "SILVER", "COPPER"),
    *("COCOA", "COFFEE", "CORN", "COTTON", "SOYBEANS", "SOYBEAN_OIL", "SUGAR", "WHEAT"),
    *("KANSAS_WHEAT", "FEEDER_CATTLE", "LEAN_HOGS", "LIVE_CATTLE"),
]

_SETTINGS = """\
# docs/momentum.md has every setting.

start = 1973-07-31

[operations]
groups = ["momentum", "in_sample"]

[in_sample]
samples = [{{ name = "whole", first = 1971-01-01, last = 2026-06-30 }}]
simple_returns = ["monthly"]
filters = []

[momentum]
symbols = {symbols}
draws = {draws:_}

[momentum.robustness]
snooping_blocks = [2, 5, 10, 20]
pairwise = ["benchmark", "R1-H1", "R12-H1", "R1-q2", "R1-q2-P", "R3-q2", "R1-Hurst"]
sharpe_blocks = [6, 1, 3, 9, 12]
{variants}
[[momentum.regressions]]
name = "Three factors"
factors = ["SP500", "US_10Y", "TM_COMMODITY"]
legs = ["long", "short", "long_short"]

# The sample has no yields, factor portfolios or macroeconomic series, so markets stand in below.
# Add your own as [[momentum.series]], and name them among the factors or conditions.
{regressions}"""

_Entries = dict[str, dict[str, object]]

# By the strategies to which the quick design applies them.
_VARIANTS: dict[tuple[str, ...], _Entries] = {
    ("R1-H1", "R3-H1", "R6-H1", "R9-H1", "R12-H1"): {
        "quartiles": {"quantiles": 4},
        "terciles": {"quantiles": 3},
    },
    ("R1-q2", "R3-q4", "R12-q13"): {
        "128-months": {"ratio_window": 128},
        "three-windows": {"ratio_window": [32, 64, 128]},
        "daily": {"ratio_frequency": "daily"},
        "weekly": {"ratio_frequency": "weekly"},
        "daily-smoothed": {"ratio_frequency": "daily", "ratio_smoothing": 5},
        "weekly-smoothed": {"ratio_frequency": "weekly", "ratio_smoothing": 4},
    },
    ("R1-Hurst", "R12-Hurst"): {
        "quadratic": {"hurst_estimators": ["quadratic_fluctuation"]},
        "periodogram": {"hurst_estimators": ["periodogram"]},
        "wavelet": {"hurst_estimators": ["wavelet"]},
        "moving-average": {"hurst_estimators": ["detrended_moving_average"]},
        "ar1": {"hurst_input": "ar1"},
        "ar2": {"hurst_input": "ar2"},
        "arma21": {"hurst_input": "arma21"},
        "band-0.08": {"hurst_band": [0.42, 0.58]},
        "band-0.05": {"hurst_band": [0.45, 0.55]},
    },
}

_THREE = ["SP500", "US_10Y", "TM_COMMODITY"]
_FIVE = [*_THREE, "EURUSD", "GOLD"]
_REGRESSIONS: _Entries = {
    "Conditional on bonds": {"factors": _THREE, "conditions": ["US_10Y"]},
    "Conditional on stocks": {"factors": _THREE, "conditions": ["SP500"]},
    "Five markets": {"factors": _FIVE},
    "Five markets, lagged": {"factors": _FIVE, "lag": 1},
    **{f"Extremes of {name}": {"factors": [name], "extremes": 0.2} for name in _FIVE},
}


def settings(is_full: bool) -> str:
    variants = [
        _entry("variants", name=name, **changes, **({} if is_full else {"strategies": few}))
        for few, family in _VARIANTS.items()
        for name, changes in family.items()
    ]
    regressions = [
        _entry("regressions", name=name, **model, strategies=["R1-H1", "R1-q2"])
        for name, model in _REGRESSIONS.items()
    ]
    text = _SETTINGS.format(
        symbols=toml_array(_COMMODITIES),
        draws=10_000 if is_full else 1000,
        variants="".join(variants),
        regressions="".join(regressions),
    )
    return text + sample_markets([*_COMMODITIES, "SP500", "US_10Y", "EURUSD"])


def _entry(section: str, **keys: object) -> str:
    lines = "".join(f"{key} = {json.dumps(value)}\n" for key, value in keys.items())
    return f"\n[[momentum.{section}]]\n{lines}"


def described(reading: StudyReading) -> list[str]:
    if (scores := scores_at(reading)).empty:
        return ["Momentum needs two markets, and the group momentum in operations.groups."]
    chosen = reading.settings.momentum
    [span] = reading.rows(
        """
        SELECT min(date) AS first, max(date) AS last, arg_min(long_markets, date) AS at_first,
               arg_max(long_markets, date) AS at_last
        FROM momentum_returns WHERE strategy = 'benchmark'
        """
    )
    names = set(scores["strategy"]) - {"benchmark"}
    return [
        f"{counted(len(names), 'rule')} trade at each month end, and earn the months from "
        f"{span.first:%B %Y} to {span.last:%B %Y}. There are {counted(span.at_first, 'market')} "
        f"at first and {span.at_last} at the end, and the benchmark holds them equally. Each "
        f"trade costs {100 * chosen.cost:g}% of its amount.",
        "R12-H1 buys the top fifth and sells the bottom fifth over 12 months, and holds them for "
        "one. R1-q2 follows the last month's move where the variance ratio at two periods says "
        f"that returns persist, on {chosen.ratio_window} months, and fades it where they "
        f"reverse. R1-Hurst does the same by the Hurst exponent of {chosen.hurst_window:,} days. "
        "With -P a rule only follows. An empty leg earns nothing.",
        "A name after a slash is a variant, which repeats a rule with one change: "
        f"{listed((one.name for one in chosen.variants), 20)}." * bool(chosen.variants),
    ]
