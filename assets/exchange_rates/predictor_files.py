"""Reads a file of predictors: a date, perhaps a vintage, and a column for each series."""

from pathlib import Path

import numpy as np
import pandas as pd

from assets.errors import did_you_mean
from assets.files import Sheet, read_sheet
from assets.files.months import VINTAGE_NAMES
from assets.files.numbers import is_blank
from assets.series.history import NO_VINTAGE, SHORTEST_MONTH, SeriesFile, dated_rows, first_cell
from assets.settings.exchange_rates import Predictors, matches
from riskmodels.exchange_rates.transforms import CODES
from riskmodels.walk_forward import month_end_of

_LONGEST_CLOSURE = pd.Timedelta(days=10)


def paths_of(block: Predictors, folder: Path) -> list[Path]:
    return [
        folder / Path(path).expanduser() for path in (block.path, block.transforms_path) if path
    ]


def read_predictors(block: Predictors, folder: Path) -> SeriesFile:
    own, *of_codes = paths_of(block, folder)
    sheet = read_sheet(own, block)
    vintage = sheet.find(*VINTAGE_NAMES)
    keys = dated_rows(sheet, vintage)
    _require_even_months(sheet, keys["date"])
    names = _series_names(sheet, block, {sheet.date_column, vintage})
    values = pd.DataFrame({name: sheet.numbers(name, percent=1) for name in names})
    if of_codes:
        options = block.model_copy(update={"date_column": None, "date_format": None, "sheet": None})
        codes = _codes_by_vintage(read_sheet(of_codes[0], options), names)
    else:
        codes = _own_codes(sheet, names, vintage)
    return SeriesFile.of(sheet, keys, values, codes)


def is_near_month_end(days: pd.DatetimeIndex) -> np.ndarray:
    """Whether a daily value is recent enough to stand for its month."""
    return np.asarray(month_end_of(days) - days < _LONGEST_CLOSURE)


def _require_even_months(sheet: Sheet, dates: pd.Series) -> None:
    """One stray date makes monthly rows pass for daily ones, of which only month ends count."""
    days = dates.drop_duplicates().sort_values()
    is_soon = days.diff() < SHORTEST_MONTH
    is_lost = ~is_soon & ~is_near_month_end(pd.DatetimeIndex(days))
    if is_soon.any() and is_lost.sum() > max(len(days) / 2, 2):
        line = is_soon.idxmax()
        raise sheet.error(
            f"{days[line]:%Y-%m-%d} follows {days.shift()[line]:%Y-%m-%d}, among rows that are a "
            "month apart. Keep one row a month, each dated alike or by its month alone.",
            line,
        )


def _series_names(sheet: Sheet, block: Predictors, keys: set[str | None]) -> list[str]:
    offered = [name for name in sheet.names if name not in keys and not _counts_rows(sheet, name)]
    for pattern in (*(block.columns or ()), *block.transforms):
        if not any(matches(name, pattern) for name in offered):
            raise sheet.error(f"there is no column {pattern!r}; {did_you_mean(pattern, offered)}")
    if not (names := [name for name in offered if block.takes(name)]):
        raise sheet.error("there is no series beside the dates. Check columns and exclude.")
    for name in names:
        if name in sheet.columns_of("text") or name in sheet.columns_of("date"):
            line = (~is_blank(sheet.text(name))).idxmax()
            raise sheet.error(
                f"column {name!r} holds {sheet.text(name)[line][:40]!r}, and a series needs "
                f'numbers. Give each series a column of its own, or set exclude = ["{name}"].',
                line,
            )
    return names


def _counts_rows(sheet: Sheet, name: str) -> bool:
    """R and pandas put row numbers in front, with no heading or one of their own making."""
    if name != sheet.names[0] or name not in ("column 1", "Unnamed: 0", "X", "...1", "index"):
        return False
    return bool(sheet.text(name).str.fullmatch(r"\d+").all())


def _own_codes(sheet: Sheet, names: list[str], vintage: str | None) -> pd.DataFrame:
    """A row of codes serves the whole file, or the vintage that it names and later ones."""
    days = dict(zip(sheet.text(vintage), sheet.dates(vintage), strict=True)) if vintage else {}
    labels = sheet.codes[vintage or sheet.date_column]
    return _codes(sheet, sheet.codes[names], labels.map(lambda text: days.get(text, NO_VINTAGE)))


def _codes_by_vintage(sheet: Sheet, names: list[str]) -> pd.DataFrame:
    if (vintage := sheet.find(*VINTAGE_NAMES)) is None:
        raise sheet.error("there is no column 'vintage'. Give each row of codes its vintage.")
    if not (shared := [name for name in names if name in sheet.names]):
        raise sheet.error("none of its columns is among the predictors. Check transforms_path.")
    cells = pd.DataFrame({name: sheet.text(name) for name in shared})
    return _codes(sheet, cells, sheet.dates(vintage))


def _codes(sheet: Sheet, cells: pd.DataFrame, vintages: pd.Series) -> pd.DataFrame:
    """A row for each vintage, oldest first."""
    for line in vintages.index[vintages.duplicated()][:1]:
        raise sheet.error("this is a second row of transform codes. Keep one.", line)
    texts = pd.Series(cells.to_numpy(object).ravel(), dtype="str")
    codes = pd.to_numeric(texts.str.replace(",", "."), errors="coerce").astype(float)
    is_wrong = (~codes.isin(CODES) & ~is_blank(texts)).to_numpy().reshape(cells.shape)
    for line, name in first_cell(pd.DataFrame(is_wrong, cells.index, cells.columns)):
        raise sheet.error(
            f"{cells[name][line]!r} under {name!r} is no transform code. Write one from 1 to 7.",
            line,
        )
    by_vintage = pd.DatetimeIndex(vintages).as_unit("us")
    return pd.DataFrame(
        codes.to_numpy().reshape(cells.shape), by_vintage, cells.columns
    ).sort_index()
