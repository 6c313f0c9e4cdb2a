"""What a file of series gives tonight, and how that joins the values on record.

Rows have the columns vintage, date, series, value and transform. A blank has no row.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Final, Self

import numpy as np
import pandas as pd

from assets.files import Sheet
from riskmodels.exchange_rates.transforms import AS_GIVEN, overlaid
from warehouse.record import version_key
from warehouse.span import BEGINNING
from warehouse.tables.record import SERVED_SERIES

NO_VINTAGE: Final = pd.Timestamp(BEGINNING).as_unit("us")
KEY: Final = version_key(SERVED_SERIES)

SHORTEST_MONTH: Final = np.timedelta64(25, "D")
"""Between two last weekdays, with a holiday."""

Coding = Callable[[pd.Series], pd.Series]
"""From the transform codes that a file gives, by series, to those that apply."""


def dated_rows(sheet: Sheet, vintage: str | None = None) -> pd.DataFrame:
    """The vintage and the date of each line."""
    keys = pd.DataFrame({"date": sheet.dates()})
    keys.insert(0, "vintage", sheet.dates(vintage) if vintage else NO_VINTAGE)
    for line in keys.index[keys.duplicated()][:1]:
        where = " in one vintage" if vintage else ""
        text = sheet.text(sheet.date_column)[line]
        raise sheet.error(f"{text} is there twice{where}. Keep one row a date.", line)
    is_early = keys["vintage"].between(NO_VINTAGE, _month_starts(keys["date"]), "neither")
    for line in keys.index[is_early][:1]:
        raise sheet.error("the vintage is older than the month it describes. Mend one.", line)
    return keys


@dataclass(frozen=True)
class SeriesFile:
    rows: pd.DataFrame
    unended: str | None
    """Where the file stops without a line end, if it does."""

    @classmethod
    def of(
        cls,
        sheet: Sheet,
        keys: pd.DataFrame,
        values: pd.DataFrame,
        codes: pd.DataFrame | None = None,
    ) -> Self:
        """`keys` and `values` are by line. `codes` has a row for each vintage that changes them."""
        for line, name in first_cell(np.isinf(values)):
            raise sheet.error(f"{name!r} is infinite. Mend the cell, or leave it empty.", line)
        lines, columns = values.notna().to_numpy().nonzero()
        if not len(lines):
            raise sheet.error("no series has a value. Export the file again, or choose others.")
        rows = keys.iloc[lines].reset_index(drop=True)
        rows["series"] = values.columns.take(columns)
        rows["value"], rows["transform"] = values.to_numpy(float)[lines, columns], np.nan
        if codes is not None and len(codes):
            in_force = (codes.index.searchsorted(rows["vintage"], side="right") - 1).clip(0)
            by_series = codes.reindex(columns=values.columns).ffill().to_numpy(float)
            rows["transform"] = by_series[in_force, columns]
        last = sheet.unended_line
        return cls(rows, None if last is None else f"{sheet.path}, line {last},")


def first_cell(marked: pd.DataFrame) -> list[tuple[int, str]]:
    """Its line and column, if any is marked."""
    return [(marked.index[row], marked.columns[at]) for row, at in np.argwhere(marked)[:1]]


def is_monthly(rows: pd.DataFrame) -> bool | None:
    """Or slower. None where one date cannot tell."""
    steps = np.diff(np.sort(rows["date"].unique().to_numpy()))
    return bool(steps.min() >= SHORTEST_MONTH) if len(steps) else None


def on_month_ends(rows: pd.DataFrame) -> pd.DataFrame:
    """A monthly value speaks for its month, on whichever day it is dated."""
    days = pd.Series(rows["date"].unique())
    ends = (_month_starts(days) + pd.offsets.BMonthEnd(0)).set_axis(days)
    return rows.assign(date=ends.reindex(rows["date"]).to_numpy())


def has_vintages(rows: pd.DataFrame) -> bool:
    return bool((rows["vintage"] != NO_VINTAGE).any())


def latest_codes(rows: pd.DataFrame) -> pd.Series:
    return rows.sort_values("date", kind="stable").groupby("series")["transform"].last()


def with_delivery(
    known: pd.DataFrame, served: pd.DataFrame, coding: Coding, are_revised: bool
) -> pd.DataFrame:
    """The values served, and those on record that it lacks, on its base if that has changed."""
    if known.empty:
        return served
    if has_vintages(served):  # Each vintage keeps its own base.
        return pd.concat([known, served]).drop_duplicates(KEY, keep="last", ignore_index=True)
    old, new = (r.pivot(index="date", columns="series", values="value") for r in (known, served))
    old, new = old.align(new)
    given = latest_codes(served).combine_first(latest_codes(known)).reindex(old.columns)
    codes = coding(given).fillna(AS_GIVEN).to_numpy(int)
    joined = overlaid(old.to_numpy(), new.to_numpy(), codes, are_revised)
    levels = pd.DataFrame(joined, old.index, old.columns)
    rows = levels.melt(ignore_index=False).dropna().reset_index()
    return rows.assign(vintage=NO_VINTAGE, transform=rows["series"].map(given))[served.columns]


def unlike(known: pd.DataFrame, served: pd.DataFrame) -> pd.Index:
    """The series in which most of the values that both have differ."""
    both = known.merge(served, on=KEY)
    differs = pd.Series(~np.isclose(both["value_x"], both["value_y"], rtol=1e-3), both["series"])
    shares = differs.groupby("series").mean()
    return shares.index[shares > 0.5]


def _month_starts(days: pd.Series) -> pd.Series:
    return days - pd.to_timedelta(days.dt.day - 1, "D")
