"""A book's headline: against t-copula-dcc on the sample, and on real energy spreads.

python -m benchmarks.book_headline [books] [spreads]
"""

import sys
from collections.abc import Mapping, Sequence
from datetime import date

import numpy as np
import pandas as pd
from scipy.special import rel_entr
from scipy.stats import chi2
from threadpoolctl import threadpool_limits

from benchmarks.sample import sample_returns
from benchmarks.spreads import SPREADS, expiries, settlements
from riskmodels.books import Book, Method, forecast_book
from riskmodels.books.daily import ScenarioMethod, forecast_holdings
from riskmodels.books.earnings import earnings
from riskmodels.books.holdings import hold, positions_of
from riskmodels.books.prices import MarketPrices, Markets
from riskmodels.futures.delivery import first_of_month
from riskmodels.futures.specifications import SPECIFICATIONS
from riskmodels.scoring import fz0_loss
from riskmodels.series.panel import Panel

FIRST, LAST = date(2013, 1, 2), date(2026, 6, 30)
TAIL_PROBS = (0.01, 0.025)

BOOKS: Mapping[str, Mapping[str, float]] = {
    "Equities": {"ES1 Index": 1, "NQ1 Index": 1, "VG1 Index": 1, "Z 1 Index": 1},
    "Bonds": {"TY1 Comdty": 1, "US1 Comdty": 1, "RX1 Comdty": 1, "G 1 Comdty": 1},
    "Currencies": dict.fromkeys(["EC1 Curncy", "JY1 Curncy", "BP1 Curncy", "AD1 Curncy"], 1),
    "Commodities": {f"{root}1 Comdty": 1 for root in ("CO", "GC", "HG", "C ", "SB", "LC")},
    "Stocks and bonds": {"ES1 Index": 0.3, "TY1 Comdty": 0.7},
    "Commodity pairs": {
        f"{root}1 Comdty": amount
        for root, amount in {"CO": 2, "CL": -2, "GC": 3, "SI": -1.5, "S ": 1, "C ": -1}.items()
    },
    "Yield curve": {"TY1 Comdty": 1, "US1 Comdty": -0.6},
    "Currency carry": {"AD1 Curncy": 1, "JY1 Curncy": -1},
    "All classes": {"ES1 Index": 1, "VG1 Index": 1, "TY1 Comdty": 3, "RX1 Comdty": 3}
    | {"EC1 Curncy": 1, "JY1 Curncy": -1, "CO1 Comdty": 0.5, "GC1 Comdty": 1, "C 1 Comdty": 0.5},
}


def books() -> None:
    returns, rows = pd.DataFrame(sample_returns()).sort_index()["2005":], []
    for name, amounts in BOOKS.items():
        prices = np.exp(returns[list(amounts)].dropna(how="all").cumsum()).ffill()
        markets = {market: MarketPrices.of(prices[market]) for market in amounts}
        for side, sign in (("long", 1), ("short", -1)):
            held = sign * pd.Series(amounts, dtype=float)
            stated = held.rename("amount").rename_axis("member").reset_index()
            stated = stated.assign(date=prices.index[0], instrument=held.index, basis="amount")
            ours, losses = _headline(positions_of(stated), markets)
            book = Book(pd.DataFrame([held], prices.index[:1]), Panel.from_levels(prices))
            method = Method(tail_probs=TAIL_PROBS)
            theirs = forecast_book(book, FIRST, LAST, method, ["t-copula-dcc"]).risk
            both = _scores(ours, losses).join(_scores(theirs, losses).add_suffix(" copula"))
            rows.append(both.assign(book=name, side=side))
    table = pd.concat(rows).reset_index().set_index(["book", "side", "tail_prob"])
    table["lead"] = table["fz0 copula"] - table["fz0"]
    print(table.round(4).to_string())
    print(
        f"Lower FZ0 in {(table['lead'] > 0).sum()} of {len(table)}, by {table['lead'].mean():.3f}"
    )
    for suffix in ("", " copula"):
        _summarise(table, suffix)


def spreads() -> None:
    """Lots of the contracts at each place, rolled at every expiry."""
    rows = []
    for name, legs in SPREADS.items():
        markets = {nearby[:-2]: _curve(nearby[:-2]) for nearby in legs}
        stated = pd.concat(_rolled(nearby, units) for nearby, units in legs.items())
        for side, sign in (("long", 1), ("short", -1)):
            held = positions_of(stated.assign(lots=sign * stated["lots"]))
            rows.append(_scores(*_headline(held, markets)).assign(book=name, side=side))
    table = pd.concat(rows).reset_index().set_index(["book", "side", "tail_prob"])
    print(table.round(4).to_string())
    _summarise(table)


def _headline(positions: pd.DataFrame, markets: Markets) -> tuple[pd.DataFrame, pd.Series]:
    last = min(LAST, *(prices.series.index[-1].date() for prices in markets.values()))
    holdings = hold(positions, markets, FIRST, last)
    roots = {root: root for root in markets if root in SPECIFICATIONS}
    risk = forecast_holdings(holdings, markets, ScenarioMethod(1000, TAIL_PROBS, roots=roots)).risk
    return risk, -earnings(holdings, markets).set_index("held_from")["pnl_amount"]


def _scores(risk: pd.DataFrame, losses: pd.Series) -> pd.DataFrame:
    rows = risk.assign(loss=risk["date"].map(losses)).dropna(subset=["var", "loss"])
    rows = rows.assign(
        fz0=fz0_loss(rows["loss"], rows["var"], rows["es"], rows["tail_prob"]),
        rate=rows["loss"] > rows["var"],
    )
    found = rows.groupby("tail_prob").agg(
        days=("fz0", "size"), fz0=("fz0", "mean"), rate=("rate", "mean")
    )
    rate, level = found["rate"], found.index.to_numpy()
    ratio = 2 * found.pop("days") * (rel_entr(rate, level) + rel_entr(1 - rate, 1 - level))
    return found.assign(kupiec=chi2.sf(ratio, 1))


def _summarise(table: pd.DataFrame, suffix: str = "") -> None:
    rates = table.groupby("tail_prob")["rate" + suffix].mean().map("{:.2%}".format)
    rejected = (table["kupiec" + suffix] < 0.05).sum()
    print(f"{suffix.strip() or 'headline'}: breached on {' and '.join(rates)} of days;", end=" ")
    print(f"Kupiec rejects {rejected} of {len(table)}")


def _contracts(root: str, place: int, expired: Sequence[int] | np.ndarray) -> np.ndarray:
    """Each of these roots delivers in the month after its last trade."""
    first = expiries(root)[0]
    months = 12 * first.year + first.month - 1 + np.asarray(expired) + place
    return np.array([int(f"{first_of_month(month):%Y%m}") for month in months])


def _curve(root: str) -> MarketPrices:
    nearbys = settlements().filter(regex=rf"^{root}(0\d|1[0-2])$")
    expired = expiries(root).searchsorted(nearbys.index)
    prices = [
        pd.DataFrame({"contract": _contracts(root, int(name[-2:]), expired), "close": own})
        for name, own in nearbys.items()
    ]
    curve = pd.concat(prices).pivot(columns="contract", values="close")
    held = curve.columns.get_indexer(_contracts(root, 2, expired))
    rows, closes = np.arange(len(curve)), curve.to_numpy()
    growth = np.append(1, closes[rows[1:], held[:-1]] / closes[rows[:-1], held[:-1]])
    series = {
        "close": closes[rows, held],
        "adjusted_close": np.nancumprod(growth),
        "doubtful": False,
    }
    return MarketPrices(pd.DataFrame(series, curve.index), curve)


def _rolled(nearby: str, units: float) -> pd.DataFrame:
    root, days = nearby[:-2], settlements().index
    contracts = _contracts(root, int(nearby[-2:]), expiries(root).searchsorted(days, side="right"))
    rows = pd.DataFrame({"date": days, "member": root, "contract": contracts, "lots": units})
    return rows.assign(
        instrument=root + rows["contract"].astype(str), basis="contract", multiplier=1
    )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (books, spreads)}
    with threadpool_limits(1):
        for chosen in sys.argv[1:] or parts:
            parts[chosen]()
