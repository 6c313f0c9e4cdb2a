"""Positions that someone should look at: near delivery or expiry, or older than the prices."""

from datetime import date

import pandas as pd

from riskmodels.books.prices import weekday_numbers
from riskmodels.statuses import some_of

NOTICE_WEEKDAYS = 5
_MOST_NAMED = 5


def position_findings(holdings: pd.DataFrame, start: date) -> pd.DataFrame:
    """Rows for book_findings."""
    held = holdings[holdings["is_open"]]
    futures = held[held["option_type"].isna()]
    found = [
        _near(futures[~(futures["last_trade"] < futures["date"])], "first_notice", "first notice"),
        _near(held[held["last_trade"] >= held["date"]], "last_trade", "its last trading day"),
        _old(holdings, pd.Timestamp(start)),
    ]
    return pd.concat(found, ignore_index=True)


def _near(held: pd.DataFrame, rule: str, words: str) -> pd.DataFrame:
    dated = held[held[rule].notna()]
    near = dated[weekday_numbers(dated[rule]) - weekday_numbers(dated["date"]) <= NOTICE_WEEKDAYS]
    verbs = (near[rule] < near["date"]).map({True: " passed ", False: " has "}).astype("str")
    sentences = near["instrument"] + verbs + f"{words} on " + near[rule].dt.strftime("%Y-%m-%d")
    details = sentences.groupby(near["date"]).agg(_first_few).rename("detail")
    return details.reset_index().assign(rule=rule, severity="warning")


def _first_few(sentences: pd.Series) -> str:
    return some_of(list(sentences), _MOST_NAMED, ", and so do {} more")


def _old(holdings: pd.DataFrame, start: pd.Timestamp) -> pd.DataFrame:
    """Only of lots, since weights and amounts are meant to stand. Undated ones count from start."""
    given = holdings[holdings["lots"].notna()].groupby("date")["positions_date"].min()
    given = given[(given < given.index) & (given != start)]
    details = ("the positions are those of " + given.dt.strftime("%Y-%m-%d")).rename("detail")
    return details.reset_index().assign(rule="old_positions", severity="info")
