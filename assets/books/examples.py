"""Made-up contracts and statements, for the demo's firm and for `tailmill init --desk`."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from assets.errors import UserError
from riskmodels.futures.expiry import last_trade_date, month_code, shift_business_days
from riskmodels.futures.options import CALL, Option

_LISTED = 8
_LAST_CRUDE_PRICE, _CALL_VOLATILITY = 70.0, 0.35
_ROLL_DAYS = pd.Timedelta(days=12)
_DEMO_DAYS, _DESK_DAYS, _DESK_STATEMENTS = 300, 800, 5

DEMO_TICKERS = ("CO1 Comdty", "GC1 Comdty", "SI1 Comdty")
DEMO_FIRM = """
# A made-up firm of two desks. The sample has no contract months, so those of MADE_UP_CRUDE are
# made up too: they follow the sample's Brent, with a random slope.
[[markets]]
symbol = "MADE_UP_CRUDE"
name = "Made-up crude contracts"
source = "contracts"
path = "made_up/crude_contracts.csv"
contract_root = "CL"
calendar = "IEPA"

[[books]]
name = "ENERGY"                   # lots, a calendar spread and an option
path = "made_up/energy.csv"
models = ["headline"]

[[books]]
name = "METALS"                   # lots at their marks, since the sample's prices are adjusted
path = "made_up/metals.csv"
models = ["headline"]

[[books]]
name = "FIRM"
includes = ["ENERGY", "METALS"]
models = ["headline"]

[[limits]]
book = "FIRM"
measure = "var"
tail_prob = 0.01
amount = 400_000

[[limits]]
book = "ENERGY"
measure = "lots"
symbol = "MADE_UP_CRUDE"
amount = 60

[[scenarios]]
name = "Oil falls 25%"
moves = { MADE_UP_CRUDE = -0.25 }
"""

DESK = """\
# A desk's project. Its prices and statements are made up: replace them with your own.
# `tailmill inspect FILE` shows how a file of prices or a broker's statement will be read.

start = {start}  # the first date with results; earlier prices fill the window

[operations]
groups = ["books"]            # what backfill and nightly build; without it, everything
# notify = ["${{RISK_CHAT}}"]   # who is told of a breach; see docs/alerts.md

[forecasts]
window = 500                  # past days behind each figure
tail_probs = [0.01, 0.025]    # 99% and 97.5%

[[markets]]
symbol = "WTI"
name = "Crude oil (made-up prices)"
source = "contracts"          # a price for each contract month, in one file or a folder
path = "prices/wti.csv"
contract_root = "CL"          # gives the multiplier and the expiry dates
sector = "energy"

[[markets]]
symbol = "GOLD"
name = "Gold (made-up prices)"
source = "file"               # one series of closes
path = "prices/gold.csv"
contract_root = "GC"
sector = "metals"

[[books]]
name = "ENERGY"
path = "statements"           # a folder that gains a statement each day
models = ["headline"]

[[limits]]
book = "ENERGY"
measure = "var"               # or es, scenario_loss, lots or notional
tail_prob = 0.01
amount = 250_000

[[scenarios]]
name = "Oil falls"
moves = {{ WTI = -0.25 }}       # the other markets move as their recent covariance implies
"""


def write_demo_firm(folder: Path, brent: pd.Series, gold: pd.Series, silver: pd.Series) -> None:
    """The files that `DEMO_FIRM` names, from the sample's prices of `DEMO_TICKERS`."""
    curve = _crude_curve(brent["2013":])
    days = curve.index[-_DEMO_DAYS:]
    metals = [
        _metal("GOLD", 8, gold.reindex(days).ffill(), 4000),
        _metal("SILVER", -4, silver.reindex(days).ffill(), 55),
    ]
    files = {
        "made_up/crude_contracts.csv": _contract_rows(curve),
        "made_up/energy.csv": _energy(curve, days, "MADE_UP_CRUDE"),
        "made_up/metals.csv": pd.concat(metals).sort_values("date", kind="stable"),
    }
    _write(folder, files)


def write_desk(folder: Path, last: date) -> str:
    """The files of a desk whose prices end on `last`. Returns its settings."""
    days = pd.bdate_range(end=last, periods=_DESK_DAYS)
    oil, own = np.random.default_rng(3).standard_t(6, (2, len(days)))
    curve = _crude_curve(pd.Series(np.exp(0.015 * oil.cumsum()), days))
    gold = pd.Series(np.exp(0.008 * (0.3 * oil + own).cumsum()), days)
    closes = (2700 * gold / gold.iloc[-1]).round(1).rename("close")
    files = {
        "prices/wti.csv": _contract_rows(curve),
        "prices/gold.csv": closes.rename_axis("date").reset_index(),
    }
    for day, rows in _energy(curve, days[-_DESK_STATEMENTS:], "WTI").groupby("date"):
        hedge = pd.DataFrame([{"date": day, "symbol": "GOLD", "lots": 4}])
        files[f"statements/{day:%Y-%m-%d}.csv"] = pd.concat([rows, hedge])
    _write(folder, files)
    return DESK.format(start=days[-_DESK_STATEMENTS].date())


def _crude_curve(level: pd.Series) -> pd.DataFrame:
    """A column for each contract, headed by its delivery month."""
    days = pd.DatetimeIndex(level.index)
    months = pd.period_range(days[0], days[-1] + pd.DateOffset(months=_LISTED + 2), freq="M")
    expiries = pd.DatetimeIndex([_last_trade(month) for month in months])
    years = (expiries.to_numpy() - days.to_numpy()[:, None]) / np.timedelta64(365, "D")
    random = np.random.default_rng(2)
    slope = pd.Series(random.standard_t(5, len(days))).ewm(alpha=0.02).mean().to_numpy()
    shape = 0.3 * slope[:, None] * np.exp(-3 * years.clip(0)) + random.normal(0, 2e-4, years.shape)
    prices = _LAST_CRUDE_PRICE * (level / level.iloc[-1]).to_numpy()[:, None] * np.exp(shape)
    is_listed = (years >= 0) & ((years >= 0).cumsum(axis=1) <= _LISTED)
    return pd.DataFrame(prices.round(2), days, months).where(is_listed)


def _energy(curve: pd.DataFrame, days: pd.DatetimeIndex, symbol: str) -> pd.DataFrame:
    """Long a near month, a calendar spread behind it and a sold call, rolled before expiry."""
    rows = []
    for day in days:
        listed = curve.loc[day].dropna()
        ahead = [month for month in listed.index if _last_trade(month) > day + _ROLL_DAYS]
        for place, lots in ((0, 20), (1, 30), (5, -30)):
            rows.append({"date": day, "contract": _code(ahead[place]), "lots": lots})
        month = ahead[2]
        future, expiry = listed[month], shift_business_days(_last_trade(month).date(), -3)
        strike = 5 * np.ceil(curve[month].asof(day.replace(day=1)) / 5)
        call = Option(*np.array([CALL, strike, (expiry - day.date()).days / 365, 0.0]))
        mark = max(call.price(future, np.array(_CALL_VOLATILITY)).round(2).item(), 0.01)
        terms = {"type": "call", "strike": strike, "expiry": expiry, "mark": mark}
        rows.append({"date": day, "contract": _code(month), "lots": -10} | terms)
    statement = pd.DataFrame(rows)
    statement.insert(1, "symbol", symbol)
    return statement


def _metal(symbol: str, lots: int, level: pd.Series, last_mark: float) -> pd.DataFrame:
    marks = (last_mark * level / level.iloc[-1]).round(2)
    return pd.DataFrame({"date": level.index, "symbol": symbol, "lots": lots, "mark": marks})


def _contract_rows(curve: pd.DataFrame) -> pd.DataFrame:
    closes = curve.rename(columns=_code).stack().dropna().rename("close")
    return closes.rename_axis(["date", "contract"]).reset_index()


def _last_trade(month: pd.Period) -> pd.Timestamp:
    return pd.Timestamp(last_trade_date("CL", month.year, month.month))


def _code(month: pd.Period) -> str:
    return f"CL{month_code(100 * month.year + month.month)}"


def _write(folder: Path, files: Mapping[str, pd.DataFrame]) -> None:
    """Never beside a user's own, with which they could be mixed up."""
    for taken in sorted({(folder / name).parent for name in files}):
        if taken.exists():
            raise UserError(f"{taken} exists. Move it away, or choose another --project.")
    for name, rows in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        rows.to_csv(folder / name, index=False, lineterminator="\n")
