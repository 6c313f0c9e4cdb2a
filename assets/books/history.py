"""Adds what a book's file gives tonight to the positions on record."""

from datetime import date
from typing import Any

import pandas as pd

from assets.books.statements.stated import PROVENANCE, file_of
from assets.files.endings import LOST_A_DIGIT
from warehouse.record import changed, is_among
from warehouse.span import BEGINNING

UNDATED = pd.Timestamp(BEGINNING)
"""The date on record of positions that apply to all history."""


def with_delivery(
    known: pd.DataFrame, served: pd.DataFrame, last: Any, horizon: date
) -> pd.DataFrame:
    """Both frames are rows of the record. `last` is the delivery before this one."""
    # The first release took an expiry for the date of a file that had no other.
    known = known[known["place"].notna() | ~known["date"].isin(served["expiry"])]
    if last is None or known.empty:
        return served
    if (served["date"] == UNDATED).all():
        served = served.assign(date=_date_for(known, served, last, pd.Timestamp(horizon)))
        if (served["date"] == UNDATED).all():
            return served
    elif last.first_date == UNDATED:
        # A dated history takes the place of a book that was only ever undated.
        if (known["date"] == UNDATED).all() and served["date"].nunique() > 1:
            return served
    else:
        known = known[~known["date"].isin(_withdrawn(known, served, last))]
    return _joined(known[~known["date"].isin(served["date"])], served)


def with_statements(known: pd.DataFrame, served: pd.DataFrame) -> pd.DataFrame:
    """A folder's files replace their dates, but for accounts whose files are no longer there."""
    is_replaced = known["date"].isin(served["date"])
    is_of_another = known["account"].notna() & ~is_among(known, served, ["date", "account"])
    is_of_another &= ~known["date"].isin(served["date"][served["account"].isna()])
    files = [rows["place"].fillna("").map(file_of) for rows in (known, served)]
    return _joined(known[~is_replaced | (is_of_another & ~files[0].isin(files[1]))], served)


def as_first_read(known: pd.DataFrame, history: pd.DataFrame) -> pd.DataFrame:
    """A date that has only moved within its file, or was read again later, has not changed."""
    is_new = history["date"].isin(_differences(known, history)["date"])
    return _joined(known[known["date"].isin(history["date"][~is_new])], history[is_new])


def _joined(kept: pd.DataFrame, served: pd.DataFrame) -> pd.DataFrame:
    return pd.concat([kept, served]).sort_values(["date", "member"], ignore_index=True)


def _differences(known: pd.DataFrame, served: pd.DataFrame) -> pd.DataFrame:
    return changed(known, served.drop(columns=PROVENANCE))


def _date_for(
    known: pd.DataFrame, served: pd.DataFrame, last: Any, horizon: pd.Timestamp
) -> pd.Timestamp:
    """New undated positions are the latest day's, unless they correct the very first ones."""
    latest, is_only = known["date"].max(), known["date"].nunique() == 1
    held = known[known["date"] == latest]
    if held["place"].isna().all():  # From the settings or the first release: sizes alone.
        is_same = changed(held, served[["name", "size"]]).empty
    else:
        is_same = _differences(held, served.assign(date=latest)).empty
    if is_only and (is_same or (last.first_date == UNDATED and last.last_date >= horizon)):
        return UNDATED
    return latest if is_same else max(latest, horizon)


def _withdrawn(known: pd.DataFrame, served: pd.DataFrame, last: Any) -> pd.Series:
    """Dates deleted from a file that is edited in place. One that has rolled off is not."""
    days = known["date"][known["date"].between(last.first_date, last.last_date)]
    given = set(served["date"])
    is_same_file = last.first_date in given or (
        min(given) < last.first_date and last.last_date in given
    )
    # A file of corrections leaves out the days that are right, as the last one may have.
    is_correction = given <= set(known["date"]) & set(_differences(known, served)["date"])
    was_whole = days.nunique() == last.days
    return days if is_same_file and was_whole and not is_correction else days[:0]


def has_lost_its_end(known: pd.DataFrame, served: pd.DataFrame) -> bool:
    """Whether a file lacks later dates, positions or digits, as a copy that is cut off would."""
    if UNDATED < served["date"].max() < known["date"].max() and served["date"].nunique() > 1:
        return True
    for day in {served["date"].min(), served["date"].max()}:
        before = known if day == UNDATED else known[known["date"] <= day]
        was, now = (
            rows["lots"].fillna(rows["size"]).abs().set_axis(rows["member"])
            for rows in (
                before[before["date"] == before["date"].max()],
                served[served["date"] == day],
            )
        )
        if (now.reindex(was.index, fill_value=0) < LOST_A_DIGIT * was).any():
            return True
    return False
