"""The study's settings, and an account of whichever settings were run."""

import json
from collections.abc import Mapping

from assets.settings import Settings
from assets.settings.protection import Protection
from pipelines.report.blocks import level
from pipelines.studies.markets import inline_weights, sample_markets
from pipelines.studies.study import StudyReading
from pipelines.words import listed

# The entries that the published tables are matched with.
MULTI_ASSET = "Multi-asset"
FIRST_ARTICLE = "Multi-asset, 2003 to 2016"
STOCKS = "S&P 500"
ONE_INDEX = "Index: "

LEFT_OUT = (
    "The source refits daily. The quick design refits monthly or yearly, and the full one refits "
    "the models daily and their combinations monthly. The quick one also bootstraps fewer years "
    "for all but the S&P 500, and leaves out the copula model, the grids of the other four "
    "portfolios, and ES targeting on twelve equity indices."
)

# By symbol, the sample's ticker and the share of the multi-asset portfolio in percent.
_EQUITIES = {
    "SP500": ("ES1 Index", 15),
    "NIKKEI": ("NO1 Index", 5),
    "EURO_STOXX": ("VG1 Index", 5),
    "FTSE100": ("Z 1 Index", 5),
    "MSCI_EM": ("MES1 Index", 5),
}
_BONDS = {
    "JGB": ("JB1 Comdty", 10),
    "BUND": ("RX1 Comdty", 10),
    "GILT": ("G 1 Comdty", 10),
    "US_10Y": ("TY1 Comdty", 10),
}
_HELD = {
    **_EQUITIES,
    **_BONDS,
    "BRENT": ("CO1 Comdty", 5),
    "GOLD": ("GC1 Comdty", 5),
    "COPPER": ("HG1 Comdty", 5),
    "EURUSD": ("EC1 Curncy", 15),
    "GBPUSD": ("BP1 Curncy", 15),
    "JPYUSD": ("JY1 Curncy", 15),
}
_MORE_EQUITIES = {
    "NASDAQ": "NQ1 Index",
    "DAX": "GX1 Index",
    "CAC40": "CF1 Index",
    "AEX": "EO1 Index",
    "HANG_SENG": "HI1 Index",
    "TSX60": "PT1 Index",
    "ASX200": "XP1 Index",
}
_GEARED = "SYNTHETIC_MULTI_ASSET"
# By name, the symbol, the share of equities, the ES target and the floor.
_MIXES = {
    "Bonds": ("BONDS", 0.0, 0.015, 0.95),
    "30/70": ("MIX_30_70", 0.3, 0.015, 0.95),
    "60/40": ("MIX_60_40", 0.6, 0.025, 0.90),
    "Equities": ("EQUITIES", 1.0, 0.04, 0.80),
}
_MEMBERS = ["hs", "none-cf", "ewma-t", "care", "garch-evt", "gas-1f", "gas-2f", "gas-hybrid"]
_COMPARED = [*_MEMBERS, "combo-average"]

_HEAD = """\
# docs/protection.md has every setting. Futures stand in for the source's spot rates, and Brent for
# its oil. The other four portfolios mix the multi-asset portfolio's equities and bonds.

start = 1994-10-03  # the combinations learn for 500 days before the source's first

[operations]
groups = ["protection"]

[forecasts]
symbols = {symbols}
models = {members}
tail_probs = {tail_probs}
window = 1000
refit = "{refit}"
costly_refit = "{costly_refit}"

[combinations]
rules = {rules}
window = 500
min_days = 500
costly_refit = "{combination_refit}"
"""
_SOURCES_DAYS = "compare.since = 1996-10-02\ncompare.until = 2017-03-31\n"
_GRIDS = """\
compare.es_targets = [0.01, 0.0125, 0.015, 0.0175, 0.02]
compare.floors = [0.93, 0.94, 0.95, 0.96, 0.97]
"""
_ARTICLES = f"""
# The articles let DPPI risk its whole cushion on a day as bad as the ES.
[[protection]]
name = "{FIRST_ARTICLE}"
symbol = "{_GEARED}"
model = "combo-min-loss"
es_target = 0.015
floor = 0.95
multiplier = 33
cushion_at_risk = 1
paths = {{paths}}
compare.since = 2003-01-02
compare.until = 2016-12-30

[[protection]]
name = "{STOCKS}"
symbol = "SP500"
model = "combo-min-loss"
es_target = 0.04
floor = 0.85
multiplier = 6
cushion_at_risk = 1
volatility_target = 0.12  # the sample has no minimum-volatility index for volatility_reference
compare.floors = [0.95]
"""
_BOOK = """
[[books]]
name = "MULTI_ASSET_BOOK"
weights = {weights}
models = ["hs", "t-copula-dcc"]
refit = "monthly"

[[protection]]
name = "Multi-asset, by copula"
symbol = "MULTI_ASSET_BOOK"
model = "t-copula-dcc"
es_target = 0.015
floor = 0.95
compare.models = ["hs"]
"""
_ONE_INDEX = f"""
[[protection]]
name = "{ONE_INDEX}{{0}}"
symbol = "{{0}}"
model = "combo-pe-average"
tail_prob = 0.05
es_target = 0.03
floor = 0.80
compare.models = ["combo-average"]
compare.since = 1999-06-03
compare.until = 2021-05-07
"""


def settings(is_full: bool) -> str:
    paths = 5000 if is_full else 1000
    indices = [*_EQUITIES, *_MORE_EQUITIES] if is_full else ["SP500"]
    head = _HEAD.format(
        symbols=json.dumps([_GEARED, *(mix[0] for mix in _MIXES.values()), *indices]),
        members=json.dumps(_MEMBERS),
        tail_probs=[0.01, 0.05] if is_full else [0.01],
        refit="daily" if is_full else "monthly",
        costly_refit="daily" if is_full else "yearly",
        rules=json.dumps(["average", "min-loss", *["pe-average"] * is_full]),
        combination_refit="monthly" if is_full else "yearly",
    )
    entries = [_entry(MULTI_ASSET, _GEARED, 0.015, 0.95, paths) + _GRIDS]
    for name, (symbol, _, es_target, floor) in _MIXES.items():
        entries.append(_entry(name, symbol, es_target, floor, paths) + _GRIDS * is_full)
    entries.append(_ARTICLES.format(paths=paths))
    tickers = {symbol: ticker for symbol, (ticker, _) in _HELD.items()}
    if is_full:
        entries.append(_BOOK.format(weights=_weights((_HELD, 1.35))) + _SOURCES_DAYS)
        entries += map(_ONE_INDEX.format, indices)
        tickers |= _MORE_EQUITIES
    markets = sample_markets((), *({"symbol": s, "ticker": t} for s, t in tickers.items()))
    return "".join([head, *entries, *_portfolios(), markets])


def _entry(name: str, symbol: str, es_target: float, floor: float, paths: int) -> str:
    return (
        f'\n[[protection]]\nname = "{name}"\nsymbol = "{symbol}"\nmodel = "combo-min-loss"\n'
        f"es_target = {es_target}\nfloor = {floor}\npaths = {paths}\n"
        f"compare.models = {json.dumps(_COMPARED)}\n{_SOURCES_DAYS}"
    )


def _portfolios() -> list[str]:
    entry = '\n[[indices]]\nsymbol = "{}"\nweights = {}\n'.format
    geared = entry(_GEARED, _weights((_HELD, 1.35))) + "leverage = 1.35  # their sum\n"
    mixes = (
        entry(symbol, _weights((_EQUITIES, equities), (_BONDS, 1 - equities)))
        for symbol, equities, *_ in _MIXES.values()
    )
    return [geared, *mixes]


def _weights(*parts: tuple[Mapping[str, tuple[str, int]], float]) -> str:
    """Each part is some markets, and what their weights add up to."""
    weights = {
        symbol: total * share / sum(each for _, each in markets.values())
        for markets, total in parts
        for symbol, (_, share) in markets.items()
        if total
    }
    return inline_weights(weights, digits=4)


def _terms(entry: Protection) -> str:
    wanted = entry.volatility_reference or (
        entry.volatility_target and level(entry.volatility_target)
    )
    scaled = f", volatility target {wanted}" if wanted else ""
    return f"{entry.label} (ES target {level(entry.es_target)}, floor {level(entry.floor)}{scaled})"


def _holdings(settings: Settings, entry: Protection) -> list[str]:
    if not (index := next((i for i in settings.all_indices if i.symbol == entry.symbol), None)):
        return []
    gearing = (index.leverage or 1) / sum(index.weights.values())
    held = (f"{symbol} {gearing * weight:.0%}" for symbol, weight in index.weights.items())
    return [
        f"{entry.label} is derived here, and reset each day to {listed(held, 15)}. Until a "
        "member's prices begin, the others share its weight."
    ]


def described(reading: StudyReading) -> list[str]:
    settings = reading.settings
    if not (entries := settings.protection):
        return ["These settings have no entry [[protection]], which this study needs."]
    first = entries[0]
    terms = first.terms(settings.forecasts.tail_probs)
    compared = first.compare.models if first.compare else ()
    models = dict.fromkeys(filter(None, [first.model, *compared]))
    return [
        "Each rule moves wealth between a risky asset and cash at every close, without leverage. "
        "es-target holds less when the forecast ES is above a target. cppi holds a multiple of the "
        "cushion above a floor that is reset each year, and dppi sets that multiple from the ES. "
        "ratchet raises the floor after gains, stop-loss sells everything at the floor, and "
        "synthetic-put copies a put. es-matched is the fixed mix that has the yearly ES that the "
        "floor allows, in-sample: a yardstick found with hindsight, and no strategy. The vol- "
        "rules first scale the asset to a volatility.",
        f"The portfolios are: {'; '.join(map(_terms, entries))}.",
        *_holdings(settings, first),
        f"For {first.label}, trades cost {level(terms.cost)} of their amount, and the "
        f"{level(terms.tail_prob)} ES is forecast from the last {settings.forecasts.window:,} days"
        + (f", by {listed(models, 12)}." if models else "."),
        "The historical path scores daily returns. Rolling years restart on every day, for a year. "
        "Bootstrapped years are spliced from blocks of days, with a GARCH filter run along each; "
        "its parameters are in-sample. Drawdowns and ES are positive losses.",
    ]
