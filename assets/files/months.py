"""What only files of monthly series have: dates with no day, transform codes, an annual table."""

import re
from typing import Final

import pandas as pd

from assets.files import names
from assets.files.grid import UnreadableError
from assets.files.numbers import looks_numeric
from assets.files.sections import sectioned_error
from assets.files.spellings import month_named

DATE_NAMES: Final = (*names.DATE, "sasdate", "month", "yearmonth", "yyyymm")
VINTAGE_NAMES: Final = ("vintage", "vintagedate", "realtimestart")

_YEAR, _NAME = r"(?P<year>(?:18|19|20)\d\d)", r"(?P<month>[^\W\d_]{3,10})"
_SPELLINGS = [
    re.compile(pattern)
    for pattern in (
        rf"{_YEAR}[.]?(?P<month>\d\d)(?:\.0+)?",
        rf"{_YEAR} ?(?:-?[Mm]|[-/:年]) ?(?P<month>\d\d?)月?",
        rf"(?P<month>\d\d?)[-/.]{_YEAR}",
        rf"{_YEAR}[- ]{_NAME}",
        rf"{_NAME}[-/., ]{{0,2}}(?P<year>(?:18|19|20)?\d\d)",
    )
]
_CODE_LABEL = r"(?i)(transform(s|ations?)?|tcodes?):?"
_HEAD_ROWS = 50


def spell_month(text: str) -> tuple[int, int] | None:
    """The year as written, and the month."""
    for spelling in _SPELLINGS:
        if found := spelling.fullmatch(text.lstrip("'")):
            name = found["month"]
            month = int(name) if name.isdigit() else month_named(name)
            return (int(found["year"]), month) if month and month <= 12 else None
    return None


def split_codes(cells: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The grid without its rows of transform codes, as FRED-MD has under its header, and those."""
    head = cells.iloc[:_HEAD_ROWS].stack()
    columns = head.index[head.str.fullmatch(_CODE_LABEL, na=False)].unique(level=1)
    is_label = cells[columns].apply(lambda column: column.str.fullmatch(_CODE_LABEL, na=False))
    labelled = cells[is_label.any(axis=1)]
    lines = [line for line, row in labelled.iterrows() if _has_number(row)]
    return cells.drop(lines), cells.loc[lines]


def without_annual_table(cells: pd.DataFrame) -> pd.DataFrame:
    """Kenneth French's monthly files end with the same series by year, under their own header."""
    first = cells[0].fillna("")
    months = first.index[first.str.fullmatch(r"\d{6}")]
    if months.empty:
        return cells
    later = first.loc[months[0] :]
    headings = later.index[~later.str.match(r"\d")]
    headings = [line for line in headings if not _has_number(cells.loc[line])]
    if not headings:
        return cells
    if headings[0] < months[-1]:
        if first[months].duplicated().any():
            raise sectioned_error(headings[0])
        return cells
    keys = later.loc[headings[0] :].drop(headings)
    if (odd := ~keys.str.fullmatch(r"\d{4}")).any() and not odd.all():
        problem = f"{keys[odd].iloc[0]!r} is no year, in a table of years. Mend or delete the line."
        raise UnreadableError(problem, odd.idxmax())
    return cells if odd.any() else cells.loc[: headings[0] - 1]


def _has_number(row: pd.Series) -> bool:
    return any(map(looks_numeric, row.dropna()))
