"""A small project that fills every table, with faults in the days that tests replay."""

import numpy as np
import pandas as pd

from riskmodels.news import simulate_news
from tests.support import yahoo
from tests.support.markets import garch_prices
from tests.support.projects import Desk

START, END = "2019-11-13", "2020-07-07"
REPLAY_FROM = "2020-06-25"

SECTIONS = """
[cash]
path = "RATE.csv"
symbols = ["OIL", "MY_BASKET"]
[[indices]]
symbol = "MY_BASKET"
weights = { GOLD = 3, OIL = 1 }
[forecasts]
window = 200
tail_probs = [0.025, 0.05]
models = ["hs", "garch-normal", "garch-t", "garch-skewt", "rgarch-fhs", "headline", "log"]
variants = [{ name = "log", base = "garch-lognormal", simple_returns = true }]
horizons = [3]
[combinations]
rules = ["relative-score"]
members = ["hs", "garch-t", "rgarch-fhs"]
pooled = true
window = 100
min_days = 40
[comparisons]
by_regime = true
resamples = 100
scores = ["exp"]
[backtests]
tests = [
    "kupiec", "christoffersen_independence", "christoffersen", "traffic_light", "mcneil_frey",
    "du_escanciano_unconditional", "du_escanciano_conditional", "fz0", "tick_loss", "mae",
]
stress_periods = [[2020-03-01, 2020-04-30]]
frozen = { tails = ["t"], fit_days = 200, test_days = 100, keep_fits = true }
[[books]]
name = "lots"
path = "lots.csv"
models = ["headline", "riskmetrics", "normal-dcc"]
keep_estimates = true
window = 100
[[books]]
name = "firm"
includes = ["lots"]
models = ["headline", "combo-relative-score"]
[[books]]
name = "desk"
models = ["t-copula-dcc", "fhs"]
draws = 1000
omitted = "kept"
amounts.2020-03-02 = { GOLD = 300, OIL = -100 }
amounts.2020-06-30 = { SILVER = 50, OIL = -150 }
[[scenarios]]
name = "Stocks fall"
moves = { STOCKS = -0.2, SILVER = -0.1 }
[[scenarios]]
name = "Late June"
from = 2020-06-22
to = 2020-06-26
[[limits]]
book = "desk"
measure = "es"
amount = 12
[[limits]]
book = "desk"
measure = "scenario_loss"
amount = 30
[[limits]]
book = "desk"
measure = "notional"
symbol = "OIL"
amount = 140
[dependence]
window = 60
pairs = [["GOLD", "STOCKS"], ["TM_METALS", "OIL"]]
bootstraps = 19
closes = { TM_METALS = 18:30:00, OIL = 19:30:00 }
[[protection]]
symbol = "OIL"
volatility_reference = "GOLD"
compare = { models = ["hs"], floors = [0.8] }
[momentum]
ratio_window = 14
hurst_window = 200
series = [{ name = "rate", path = "RATE.csv", column = "Close", kind = "level" }]
regressions = [{ name = "stocks", factors = ["STOCKS"], conditions = ["rate"] }]
variants = [{ name = "days", ratio_frequency = "daily", ratio_window = 60, strategies = ["R1-q2"] }]
robustness = { snooping_blocks = [2], pairwise = ["benchmark", "R1-H1"] }
[news]
path = "NEWS.csv"
prices = "SHARES.csv"
indicators = ["SENT_1", "SENTMOM", "NEWSBETA"]
mixed = ["SENT_1"]
min_months = 3
series = [{ name = "bonds", path = "RATE.csv", column = "Close", kind = "price" }]
factors = ["market", "bonds", "STOCKS"]
[exchange_rates]
symbols = ["GOLD"]
models = ["lasso"]
forms = ["factors"]
window = 12
predictors = [
    { name = "macro", path = "MACRO.csv", lag_months = 0 },
    { name = "stocks", markets = ["STOCKS"] },
]
[[estimators]]
name = "few"
sizes = [40]
samples = 2
[in_sample]
samples = [{ name = "to June", first = 2019-01-01, last = 2020-06-27 }]
symbols = ["GOLD", "STOCKS"]
books = ["lots"]
simple_returns = ["monthly"]
equity = "STOCKS"
tails = ["t"]
copulas.pairs = [["GOLD", "STOCKS"]]
[[portfolios]]
name = "mixed"
symbols = ["GOLD", "SILVER", "OIL", "YOUNG"]
window = 100
max_turnover = 0.3
frontier_points = 3
benchmark = "STOCKS"
against = "gmv"
"""

# Outright at first. Then a spread, an option, and lots that go through a negative price.
LOTS = """date,symbol,contract,lots,type,strike,expiry,volatility
2020-06-17,GAS,202008,2,,,,
2020-06-17,OIL,,1,,,,
2020-06-29,GAS,202008,3,,,,
2020-06-29,GAS,202012,-2,,,,
2020-06-29,GAS,202012,1,put,100,2020-07-06,0.3
2020-06-29,OIL,,1,,,,
"""


def prices():
    gold, silver, oil, stocks, young = (
        garch_prices(450, seed, "2018-12-03")[:END] for seed in range(1, 6)
    )
    gold["2020-07-03"] = gold["2020-07-02"]  # An exchange holiday.
    gold["2020-06-29"] *= 100
    silver = pd.concat([silver.drop(pd.bdate_range("2020-06-25", "2020-06-30")), silver[-3:-2] + 1])
    oil["2020-04-20"], oil["2020-07-01"] = -37.63, -2.0
    stocks["2020-06-19":"2020-06-29"] = stocks["2020-06-19"]
    # YOUNG fills its first window on 2020-07-01, a Wednesday.
    young = young[:"2020-07-01"][-201:].combine_first(young["2020-07-01":])
    width = 1.003 + np.log(stocks).diff().abs().fillna(0) * np.linspace(0.5, 0.7, len(stocks))
    stocks = pd.DataFrame({"Close": stocks, "High": stocks * width, "Low": stocks / width})
    return {"GOLD": gold, "SILVER": silver, "OIL": oil, "STOCKS": stocks, "YOUNG": young}


def macro():
    """A series that foretells gold's next month, so that the lasso has something to select."""
    ends = garch_prices(450, 1, "2018-12-03").resample("BME").last()
    return np.log(ends).diff().shift(-1).dropna().round(6)


def contracts():
    """Open interest moves to the next contract in March, and again among the replayed days."""
    spot = garch_prices(115, 7, "2020-02-03")[:END]
    lives = {  # Listed, most held from, most held to, last traded.
        "202004": ("2020-02-03", "2020-02-03", "2020-03-10", "2020-03-20"),
        "202008": ("2020-02-04", "2020-03-11", "2020-06-29", END),
        "202012": ("2020-02-05", "2020-06-30", END, END),
    }
    frames = {}
    for seed, (contract, (listed, first, last, expiry)) in enumerate(lives.items(), 1):
        premium = 0.02 * seed + np.random.default_rng(seed).normal(0, 0.001, len(spot))
        frame = pd.DataFrame({"Close": (spot * (1 + premium)).round(3), "Open Interest": 100})
        frame.loc[first:last, "Open Interest"] = 900
        frames[contract] = frame[listed:expiry]
    return frames


def fund(change):
    """Yahoo's listing. It restates every earlier close once the split has come."""
    closes = garch_prices(115, 8, "2020-02-03")[:END]
    closes["2020-07-02":] /= 2
    dividends = {"2020-03-20": 0.5, "2020-06-29": 0.25}
    return yahoo.Listing(change(closes).round(2), {"2020-07-02": (2, 1)}, dividends)


def news():
    """Events and month-end prices, indexed by the day on which they count."""
    events, prices = simulate_news(stocks=12, months=20, events=1500, first="2018-12-01")
    days = (events["available_at"] + pd.Timedelta("7:59:59")).dt.normalize()
    return events.set_axis(days).loc[:END], prices.set_index("date", drop=False).loc[:END]


def with_change(rows, column, change):
    """`change` may drop the later rows, or alter their values."""
    values = change(rows[column])
    return rows[: len(values)].assign(**{column: values.to_numpy()})


def lay_out(folder, change=lambda series: series):
    """Write the project, with `change` applied to every series of prices.

    GAS and FUND are too short to fill a window, which keeps every build of the world cheap.
    """
    desk, listing = Desk(folder), fund(change)
    files = {symbol: change(series) for symbol, series in prices().items()}
    files["RATE"] = change(garch_prices(450, 6, "2018-12-03") / 50)
    files["MACRO"] = change(macro())
    for name, series in files.items():
        desk.write_prices(name, series)
    curve = {contract: change(frame) for contract, frame in contracts().items()}
    desk.write_prices("GAS", pd.concat(curve, names=["Contract"]).reset_index("Contract"))
    events, shares = news()
    events = with_change(events.assign(score=events["score"] / 2), "score", change)
    events.to_csv(folder / "NEWS.csv", index=False)
    with_change(shares, "close", change).to_csv(folder / "SHARES.csv", index=False)
    yahoo.can(folder, {"MADE-UP": listing}, listing.closes.index[-1])
    markets = {
        "GOLD": {"sector": "metals", "calendar": "XNYS"},
        "SILVER": {"sector": "metals"},
        "OIL": {"sector": "energy", "multiplier": 1},
        "STOCKS": {"sector": "equity"},
        "YOUNG": {},
        "GAS": {"source": "contracts", "path": "GAS.csv", "multiplier": 1},
        "FUND": {"source": "yahoo", "ticker": "MADE-UP"},
    }
    (folder / "lots.csv").write_text(LOTS)
    desk.write_settings(START, markets, SECTIONS)
    return desk
