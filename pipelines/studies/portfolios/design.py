"""The study's settings, and the words for whichever settings were run."""

from assets.portfolios.weights import portfolios_of
from assets.settings.indices import FINANCIAL_SECTORS
from assets.settings.templates import ready_markets, toml_array
from pipelines.studies.markets import sample_markets
from pipelines.studies.portfolios.scores import summary
from pipelines.studies.study import StudyReading
from pipelines.words import counted

_SETTINGS = """\
# docs/portfolios.md has every setting.

start = 1995-01-31

[operations]
groups = ["portfolios", "in_sample"]

[in_sample]
samples = [{ name = "whole", first = 1993-01-01, last = 2026-06-30 }]
simple_returns = ["daily"]
filters = []
"""
_PORTFOLIO = """
[[portfolios]]
name = "{name}"
{cap}window = 500
strategies = [
    "equal", "gmv",
    "gmes-0.05", "gmes-0.1", "gmes-0.25", "gmes-0.5",
    "gmeqs-0.05", "gmeqs-0.1", "gmeqs-0.25", "gmeqs-0.5",
]
against = "gmv"
benchmark = "SP500"
frontier_points = 0
symbols = {symbols}
"""


def settings(is_full: bool) -> str:
    in_dollars = [
        market["symbol"]
        for market in ready_markets("sample")
        if market["sector"] not in FINANCIAL_SECTORS and not market["currency"]
    ]
    portfolios = (
        _PORTFOLIO.format(name=name, cap=cap, symbols=toml_array(in_dollars))
        for name, cap in (("free", ""), ("capped", "max_turnover = 0.4\n"))
    )
    return _SETTINGS + "".join(portfolios) + sample_markets([*in_dollars, "SP500"])


def described(reading: StudyReading) -> list[str]:
    if (rows := summary(reading)).empty:
        return ["A portfolio needs two markets, and the group portfolios in operations.groups."]
    each = [
        f"'{one.name}' has {counted(len(one.symbols), 'market')}, {one.scenarios} scenarios from "
        f"{one.window:,} days, costs of {100 * one.cost:g}% of each trade and "
        + (f"a turnover cap of {one.max_turnover:g}." if one.max_turnover else "no turnover cap.")
        for one in portfolios_of(reading.settings)
    ]
    return [
        "At each month end a strategy finds the fully invested weights of least variance (gmv), "
        "expected shortfall (gmes) or expected quadratic shortfall (gmeqs) on a trailing window. "
        f"It earns the days that follow, from {rows['first_date'].min():%B %Y} to "
        f"{rows['date'].max():%B %Y}. Equal weights are a yardstick, free of the constraints.",
        " ".join(f"The portfolio {sentence}" for sentence in each),
        "Equal tail probabilities do not mean equal tails: the quadratic measure at 10% looks "
        "about as far out as ES at 1%. Turnover counts buys plus sells, so 0.4 replaces a fifth of "
        "the holdings. A market enters once it has a full window. A list of today's markets leaves "
        "out those that died, which can flatter every strategy.",
    ]
