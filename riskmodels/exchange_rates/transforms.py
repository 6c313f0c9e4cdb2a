"""FRED-MD's transforms (McCracken and Ng 2016), and what each vintage of a panel made known."""

from collections.abc import Iterable
from typing import Final, Literal, NamedTuple, get_args

import numpy as np
import pandas as pd

from riskmodels.conventions import FloatArray, IntArray
from riskmodels.walk_forward import month_ends

AS_GIVEN: Final = 1
LOG_CHANGE: Final = 5
Code = Literal[1, 2, 3, 4, 5, 6, 7]
"""Level, change, change of that; the same three of the logarithm; change of the growth rate."""
CODES: Final[tuple[Code, ...]] = get_args(Code)

_FIRST_RELATIVE = 4
_MOST_ROWS_REVISED = 12
_DIFFERENCES = np.array([0, 0, 1, 2, 0, 1, 2, 1])


class Vintage(NamedTuple):
    date: pd.Timestamp
    """The month end by which it was published."""
    levels: pd.DataFrame
    """A row per month end and a column per series. It may hold only what is new or revised."""
    codes: pd.Series


def transformed(levels: FloatArray, codes: IntArray) -> FloatArray:
    """Rows are consecutive months. The logarithm of a level at or below zero is missing."""
    with np.errstate(all="ignore"):
        values = np.where(codes >= _FIRST_RELATIVE, np.log(levels), levels)
        values = np.where(codes == CODES[-1], levels / _shifted(levels) - 1, values)
        for order in (1, 2):
            values = np.where(_DIFFERENCES[codes] >= order, values - _shifted(values), values)
    return np.where(np.isfinite(values), values, np.nan)


def overlaid(
    old: FloatArray, new: FloatArray, codes: IntArray, are_revised: bool = True
) -> FloatArray:
    """The new levels, and the old where there are none, moved to the new base if it has changed.

    A series counts as rebased if the first two rows that both have are moved by a like amount.
    Joined as they are, the two bases would make a false jump. But where series `are_revised`, as
    statistics are, a few rows that move by no more than the series has in one step are a revision.
    """
    shared = ~np.isnan(old) & ~np.isnan(new)
    rows = np.argsort(~shared, axis=0, kind="stable")[:2]
    before, after = (np.take_along_axis(levels, rows, axis=0) for levels in (old, new))
    is_relative = codes >= _FIRST_RELATIVE
    with np.errstate(all="ignore"):
        first, second = np.where(is_relative, np.log(after / before), after - before)[[0, -1]]
        is_alike = np.abs(second - first) < np.abs(first) / 2
        if are_revised:
            steps = np.abs(np.diff(np.where(is_relative, np.log(old), old), axis=0))
            is_large = np.abs(first) > steps.max(axis=0, where=np.isfinite(steps), initial=0)
            is_alike &= is_large | (shared.sum(axis=0) > _MOST_ROWS_REVISED)
        move = np.where(is_alike & (shared.sum(axis=0) > 1) & (codes != AS_GIVEN), first, 0.0)
        rebased = np.where(is_relative, old * np.exp(move), old + move)
    return np.where(np.isnan(new), rebased, new)


def releases(vintages: Iterable[Vintage], lag_months: int) -> pd.DataFrame:
    """A row for each transformed value and each revision: series, month, date and value.

    `date` is the first month end at which it may be used: its vintage's, and no sooner than
    `lag_months` after its own. The vintages come oldest first.
    """
    vintages = list(vintages)
    names = pd.Index(sorted({name for one in vintages for name in one.levels.columns}))
    given = [month for one in vintages for month in one.levels.index[[0, -1]]]
    months = month_ends(min(given), max(given))
    usable = (months + pd.offsets.BMonthEnd(lag_months)).to_numpy()
    levels = known = np.full((len(months), len(names)), np.nan)
    codes, found = np.full(len(names), AS_GIVEN), []
    for vintage in vintages:
        own = vintage.codes.reindex(names).to_numpy(float)
        codes = np.where(np.isnan(own), codes, own).astype(int)
        levels = overlaid(levels, vintage.levels.reindex(months, columns=names).to_numpy(), codes)
        values = transformed(levels, codes)
        # A change of base moves growth rates in their last digits, which is no revision.
        is_new = ~np.isclose(values, known, rtol=1e-10, atol=1e-13, equal_nan=True)
        known = np.where(is_new, values, known)
        rows, columns = is_new.nonzero()
        dates = np.maximum(usable[rows], vintage.date.to_datetime64())
        cells = {"series": columns, "month": months[rows], "date": dates, "value": values[is_new]}
        found.append(pd.DataFrame(cells))
    latest = pd.concat(found).drop_duplicates(["series", "month", "date"], keep="last")
    return latest.assign(series=names.take(latest["series"])).reset_index(drop=True)


def _shifted(values: FloatArray) -> FloatArray:
    return np.vstack([np.full_like(values[:1], np.nan), values[:-1]])
