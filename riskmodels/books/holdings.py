"""What a book holds at each close, valued at that close's prices.

Positions are rows with the columns of the table book_statements. `rate` names the market that
brings a position's prices to the book's currency, and `is_futures` says how it is exposed to it.
"""

from datetime import date, timedelta

import numpy as np
import pandas as pd

from riskmodels.books.book import INVERSE
from riskmodels.books.prices import OLDEST_WEEKDAYS, SERIES, Markets, Quotes, weekday_numbers
from riskmodels.conventions import OK, BoolArray, FloatArray
from riskmodels.futures.options import CALL, PUT, Option
from riskmodels.statuses import incomplete

_COLUMNS = {
    "str": ("instrument", "member", "basis", "rate", "amount_rate", "option_type", "status"),
    "float": (
        *("contract", "lots", "multiplier", "amount", "book_value"),
        *("mark", "strike", "volatility", "interest_rate"),
    ),
    "datetime64[us]": ("date", "mark_date", "first_notice", "last_trade"),
    "bool": ("is_futures",),
}
LONGEST_PAUSE = timedelta(days=14)
"""No two of a book's days are further apart, since a position loses its price before then."""

# A move is a fraction of the price, which would make a price near zero look riskless.
_LEAST_SHARE_OF_TYPICAL = 0.5
# A premium may lie this share of the future's price below its intrinsic value, as marks are
# taken at slightly different times.
_MARK_SLACK = 0.01
# A mark with no time value needs a strike this many deviations in the money, or out of it.
_FAR_IN, _FAR_OUT, _ROUNDING = 1.0, 2.0, 1e-12
_DEVIATIONS_A_YEAR = 1.4826 * np.sqrt(252)  # In median sizes of a normal daily move.


def positions_of(rows: pd.DataFrame) -> pd.DataFrame:
    """With every column, in its type. Those that are left out do not apply."""
    types = {name: kind for kind, names in _COLUMNS.items() for name in names}
    given = rows.reindex(columns=list(types)).astype({"status": "str", "is_futures": "boolean"})
    return given.fillna({"status": OK, "is_futures": True}).astype(types)


def hold(positions: pd.DataFrame, markets: Markets, first: date, last: date) -> pd.DataFrame:
    """A row for each position on each of the book's days.

    These are the weekdays on which it holds nothing, or a market has a price that it holds or
    held the day before. A position that is sold on another's holiday must stop earning then.
    """
    rows = hold_each_weekday(positions, markets, first, last)
    held = rows[rows["is_priced"] & rows["is_open"]][["date", "member"]].drop_duplicates()
    exposed = pd.concat([held, held.assign(date=held["date"] + pd.offsets.BDay())])
    trades = _look_up(exposed, markets, of_series=True).weekday == _weekdays(exposed)
    is_book_day = rows["date"].isin(exposed["date"][trades]) | ~rows["date"].isin(held["date"])
    return rows[is_book_day].reset_index(drop=True)


def hold_each_weekday(
    positions: pd.DataFrame, markets: Markets, first: date, last: date
) -> pd.DataFrame:
    """A row for each position in force, which `positions_date` dates."""
    days, given = pd.bdate_range(first, last).as_unit("us"), np.unique(positions["date"])
    in_force = given.searchsorted(days, side="right") - 1
    calendar = pd.DataFrame({"date": days, "positions_date": given[in_force]})[in_force >= 0]
    stated = positions[positions["date"].isin(calendar["positions_date"])]
    stated = _with_volatilities(stated.rename(columns={"date": "positions_date"}), markets)
    rows = calendar.merge(stated).sort_values(["date", "instrument"], ignore_index=True)
    return value(rows, markets)


def value(stated: pd.DataFrame, markets: Markets) -> pd.DataFrame:
    """Each row at the prices of its `date`. A row that cannot be priced says why in its status."""
    rows = stated.assign(factor=_factors(stated, markets))
    quotes, rates = _look_up(rows, markets), _rates(rows["rate"], rows["date"], markets)
    amount_rates = _rates(rows["amount_rate"], rows["date"], markets)
    is_option, is_fixed = rows["option_type"].notna(), rows["basis"] == "amount"

    future = np.where(rows["basis"] == "mark", _moved_marks(rows, markets, quotes), quotes.price)
    future = np.where(is_option, quotes.price, future)
    size = np.maximum(
        np.abs(future), _LEAST_SHARE_OF_TYPICAL * quotes.typical * (rows["basis"] != "mark")
    )
    fixed = rows["amount"] * amount_rates.price
    # In the book's currency for a move of 1 in the price.
    units = (rows["lots"] * rows["multiplier"] * rates.price).mask(is_fixed, np.nan)
    option, volatility = options_of(rows), rows["volatility"].to_numpy(float)
    greeks = option.greeks(future, volatility)
    price = np.where(is_option, option.price(future, volatility), future)
    delta = np.where(is_option, greeks.delta, 1.0)
    valued = rows.assign(
        future=future,
        level=quotes.level,
        size=size,
        doubts=quotes.doubts + rates.doubts,
        is_stray=quotes.is_stray == 1,
        days_old=_weekdays(rows) - np.minimum(quotes.weekday, rates.weekday),
        exchange_rate=rates.price,
        units=units,
        price=price,
        market_value=fixed.where(is_fixed, units * price),
        exposure=fixed.where(is_fixed, units * delta * future),
        notional=fixed.where(is_fixed, units * size),
        delta=rows["lots"] * delta,
        gamma=rows["lots"] * greeks.gamma,
        vega=units * greeks.vega / 100,
        is_open=rows["lots"].mask(is_fixed, rows["amount"]) != 0,
    )
    return _with_faults(valued, quotes, rates)


def options_of(rows: pd.DataFrame) -> Option:
    """NaN for the rows that are no options."""
    years = (rows["last_trade"] - rows["date"]).dt.days.clip(lower=0) / 365
    return Option(
        rows["option_type"].map({"call": CALL, "put": PUT}).to_numpy(float),
        rows["strike"].to_numpy(float),
        years.where(rows["option_type"].notna()).to_numpy(float),
        rows["interest_rate"].fillna(0).to_numpy(float),
    )


def book_values(holdings: pd.DataFrame) -> pd.Series:
    """By date, what fractions are of: the book's own value, or else its gross notional."""
    gross = holdings["notional"].abs().where(holdings["is_priced"]).groupby(holdings["date"]).sum()
    return holdings.groupby("date")["book_value"].first().fillna(gross)


def _weekdays(rows: pd.DataFrame) -> np.ndarray:
    return weekday_numbers(rows["date"])


def _factors(rows: pd.DataFrame, markets: Markets) -> pd.Series:
    """The contract whose prices a row follows, which is none in a market of one series."""
    with_curves = [symbol for symbol, prices in markets.items() if len(prices.curve.columns)]
    follows = (rows["basis"] == "contract") | (rows["basis"] == "amount") & rows["member"].isin(
        with_curves
    )
    return rows["contract"].where(follows).fillna(SERIES).astype(int)


def _look_up(rows: pd.DataFrame, markets: Markets, of_series: bool = False) -> Quotes:
    found, weekdays = np.full((len(Quotes._fields), len(rows)), np.nan), _weekdays(rows)
    keys = rows[["member"]].assign(factor=SERIES if of_series else rows["factor"])
    for (member, contract), at in keys.groupby(["member", "factor"]).indices.items():
        if member in markets:
            found[:, at] = markets[member].quotes(contract, weekdays[at])
    return Quotes(*found)


def _rates(names: pd.Series, days: pd.Series, markets: Markets) -> Quotes:
    """The book's currency for one unit of a foreign one, and 1 where no rate is named."""
    rows = pd.DataFrame({"date": days, "member": names.astype("str").str.removeprefix(INVERSE)})
    quotes, is_home = _look_up(rows, markets, of_series=True), names.isna().to_numpy()
    is_inverted = (rows["member"] != names).to_numpy()
    price = np.where(quotes.price > 0, quotes.price, np.nan) ** np.where(is_inverted, -1.0, 1.0)
    return quotes._replace(
        price=np.where(is_home, 1.0, price),
        weekday=np.where(is_home, np.inf, quotes.weekday),
        doubts=np.where(is_home, 0.0, quotes.doubts),
    )


def _on_mark_dates(rows: pd.DataFrame, otherwise: str) -> pd.DataFrame:
    return rows.assign(date=rows["mark_date"].fillna(rows[otherwise]))


def _moved_marks(rows: pd.DataFrame, markets: Markets, quotes: Quotes) -> FloatArray:
    if not (rows["basis"] == "mark").any():
        return quotes.price
    then = _look_up(_on_mark_dates(rows, "date"), markets).level
    return rows["mark"].to_numpy(float) * quotes.level / np.where(then == 0, np.nan, then)


def _with_volatilities(stated: pd.DataFrame, markets: Markets) -> pd.DataFrame:
    """A mark is preferred to a stated volatility, since the day's gain is made of marks."""
    is_marked = stated["option_type"].notna() & stated["mark"].notna() & stated["basis"].notna()
    if not is_marked.any():
        return stated
    rows = _on_mark_dates(stated[is_marked], "positions_date")
    future = _look_up(rows.assign(factor=_factors(rows, markets)), markets).price
    option, premium = options_of(rows), rows["mark"].to_numpy(float)
    implied = option.implied_volatility(future, premium)
    is_sound = (premium >= option.price(future, 0 * future) - _MARK_SLACK * future) & (future > 0)
    deviation = _usual_volatilities(rows, markets) * np.sqrt(option.years)
    distance = np.abs(np.log(np.where(future > 0, future, np.nan) / option.strike))
    # Near the money, a mark with no time value is a blank or a slip, and would hide the risk.
    has_no_time_value = premium <= option.price(future, 0 * future) + _ROUNDING * future
    is_near = distance < np.where(premium > 0, _FAR_IN, _FAR_OUT) * deviation
    is_sound &= ~(has_no_time_value & is_near)
    # On its last day an option is worth its payoff, whatever it is marked at.
    implied = np.where(option.years > 0, np.where(is_sound, implied, np.nan), 0.0)
    return stated.assign(
        volatility=stated["volatility"].mask(is_marked, pd.Series(implied, rows.index))
    )


def _usual_volatilities(rows: pd.DataFrame, markets: Markets) -> FloatArray:
    found, weekdays = np.full(len(rows), np.nan), _weekdays(rows)
    for member, at in rows.groupby("member").indices.items():
        if member in markets:
            found[at] = _DEVIATIONS_A_YEAR * markets[member].usual_move(weekdays[at])
    return found


def _with_faults(rows: pd.DataFrame, quotes: Quotes, rates: Quotes) -> pd.DataFrame:
    today, is_option = _weekdays(rows), rows["option_type"].notna()
    faults: dict[str, BoolArray | pd.Series] = {
        "expired on {last_trade:%Y-%m-%d}. Give a statement without it": (
            rows["last_trade"] < rows["date"]
        ),
        "has no recent price. Add its prices to those of {member}": ~(
            today - quotes.weekday <= OLDEST_WEEKDAYS
        ),
        "has no recent exchange rate. Add the prices of the market in rates": ~(
            today - rates.weekday <= OLDEST_WEEKDAYS
        ),
        "has no mark before {mark_date:%Y-%m-%d}. Give the positions a date": (
            is_option & (rows["mark_date"] > rows["date"])
        ),
        "has a mark of {mark:g} that no volatility gives. Check its mark, strike and month": (
            is_option & rows["volatility"].isna()
        ),
        "cannot be valued. Give {member} and its rates prices by {positions_date:%Y-%m-%d}": (
            rows["exposure"].isna()
        ),
    }
    status, is_priced = (
        rows["status"].to_numpy(object, copy=True),
        rows["basis"].notna().to_numpy(copy=True),
    )
    for reason, has_it in faults.items():
        at = np.flatnonzero(is_priced & has_it & rows["is_open"])
        faulty = rows.iloc[at].to_dict("records") if len(at) else []
        status[at] = [incomplete(row["instrument"], reason.format(**row)) for row in faulty]
        is_priced[at] = False
    return _with_unmeasured_spreads(rows.assign(status=status, is_priced=is_priced))


def _with_unmeasured_spreads(rows: pd.DataFrame) -> pd.DataFrame:
    """Two months that follow one series stay in the risk, but offset each other too well."""
    follows_series = rows["is_priced"] & rows["is_open"] & (rows["factor"] == SERIES)
    months = rows["contract"].where(follows_series)
    by_market = months.groupby([rows["date"], rows["member"]], dropna=False)
    is_spread = months.notna() & (by_market.transform("nunique") > 1) & (rows["status"] == OK)
    reason = (
        "is one of several months of {0}, which has one price series, so their spread is not "
        'measured. Give {0} source = "contracts"'
    )
    status = rows["status"].to_numpy(object, copy=True)
    spreads = rows.loc[is_spread, ["instrument", "member"]].to_numpy()
    status[is_spread] = [incomplete(name, reason.format(member)) for name, member in spreads]
    return rows.assign(status=status)
