"""Any supported file as one header and its rows."""

import copy
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property, lru_cache
from pathlib import Path

import pandas as pd

from assets.errors import SourceError
from assets.files import months, names
from assets.files.dates import Dates, parse_dates
from assets.files.formats import file_version, opening, read_grid
from assets.files.grid import Grid, UnreadableError
from assets.files.layout import Layout, find_table, named_cells
from assets.files.messages import listing, located_error
from assets.files.moments import parse_moments
from assets.files.numbers import decimal_marks, is_blank, looks_numeric, parse_numbers
from assets.files.quotes import parse_fractions, without_marks
from assets.files.sessions import session_days
from assets.files.spellings import is_date
from assets.settings.file_options import NO_OPTIONS, FileOptions, PriceOptions, SeriesOptions

_SAMPLE = 50


class Sheet:
    """Columns come as Series indexed by line number. Every failure is a `SourceError`."""

    def __init__(
        self,
        path: Path,
        options: FileOptions,
        head_only: bool = False,
        of_prices: bool = False,
        found: tuple[Grid, Layout] | None = None,
    ) -> None:
        self.path = path
        self._options = options
        self._dates: dict[str, Dates] = {}
        self._sessions: dict[tuple[str | None, ...], Dates] = {}
        self.facts: dict[str, str] = {}
        """How the file was read, for showing to the user."""
        with self._located():
            grid = found[0] if found else read_grid(path, options, head_only, of_prices)
            self.facts |= grid.facts
            layout = found[1] if found else find_table(grid, options)
        self._cells, self._separator = layout.cells, grid.separator
        self.names: tuple[str, ...] = tuple(layout.cells.columns)
        self.unended_line = grid.unended_line
        self.title = layout.title
        self.codes = layout.codes
        """The text of the rows of transform codes, in a file of series."""
        self.ticker = layout.ticker
        """The one market that the header names, if it does."""
        if grid.facts["Format"] != "Parquet":
            self.facts["Header"] = f"line {layout.header_line}" if layout.header_line else "none"
        if layout.skipped:
            self.facts["Lines set aside"] = listing(layout.skipped)

    def __len__(self) -> int:
        return len(self._cells)

    def continued(self, cells: pd.DataFrame) -> "Sheet":
        """Other rows of the same table, read with the columns and decimal mark found here."""
        options = self._options.model_copy(
            update={"decimal": self._options.decimal or self._decimal}
        )
        _ = self._kinds
        part = copy.copy(self)
        part._cells, part._options, part._dates, part._sessions = cells, options, {}, {}
        return part

    def find(self, *aliases: str) -> str | None:
        """The column for the first alias that has one, ignoring case, punctuation and units."""
        for alias in aliases:
            found = [name for name in self.names if names.fold(alias) == names.stem(name)]
            found = found or [name for name in self.names if names.fold(alias) == names.fold(name)]
            if len(found) > 1:
                raise self.error(f"the columns {listing(found)} mean the same. Rename all but one.")
            if found:
                return found[0]
        return None

    def require(self, name: str) -> str:
        """The column that a user named."""
        if found := name if name in self.names else self.find(name):
            return found
        raise self.error(f"there is no column {name!r}. The columns are {listing(self.names)}.")

    def text(self, name: str) -> pd.Series:
        return self._cells[self.require(name)]

    def dates(self, name: str | None = None) -> pd.Series:
        """Naive midnights, by default from `date_column`. A blank is an error."""
        return self.stamps(name or self.date_column).days.copy()

    def stamps(self, name: str) -> Dates:
        if name not in self._dates:
            with self._located():
                self._dates[name] = parse_dates(self.text(name), self._options)
        return self._dates[name]

    def moments(self, name: str) -> pd.DataFrame:
        """Dates with their times of day, as `parse_moments` gives them."""
        with self._located():
            return parse_moments(self.text(name), self._options)

    def days(self, name: str) -> pd.Series:
        """As `dates`, for a long table in which each date comes many times."""
        cells = self.text(name)
        texts = cells.drop_duplicates()
        with self._located():
            days = parse_dates(texts, self._options).days
        return days.iloc[pd.Index(texts).get_indexer(cells)].set_axis(cells.index)

    def optional_text(self, name: str) -> pd.Series:
        """Null where the cell is empty. NA may be North America."""
        cells = self.text(name)
        return cells.mask(cells.eq(""))

    def sessions(self, options: PriceOptions, lines: pd.Index | None = None) -> Dates:
        """The trading day of each bar. A fault outside `lines` stops nothing."""
        texts, key = self.text(self.date_column), (options.stamped, options.calendar)
        try:
            if key not in self._sessions:
                self._sessions[key] = self._by_session(texts, options)
            return self._sessions[key]
        except SourceError:
            if lines is None or len(lines) == len(self):
                raise
            return self._by_session(texts.loc[lines], options)

    def _by_session(self, texts: pd.Series, options: PriceOptions) -> Dates:
        with self._located():
            is_whole = len(texts) == len(self)
            stamps = self.stamps(self.date_column) if is_whole else parse_dates(texts, options)
            timed = stamps
            if stamps.clocks.eq("").all() and (time := self.find("time")):
                clocks = self.text(time).loc[texts.index]
                timed = replace(
                    stamps, clocks=clocks.where(clocks.str.match(r"\d\d?:\d\d[:\d APM]*$"), "")
                )
            days = session_days(texts, timed, options)
        if days.equals(stamps.days):
            return stamps
        return replace(stamps, days=days, style=f"{stamps.style}; stamped at the session's open")

    def labels(self, name: str) -> pd.Series:
        """Text, with a name that is given once for several rows repeated down them."""
        cells = self.text(name)
        is_empty = cells.eq("")
        # Where most rows have their own name, an empty cell is an omission.
        if not is_empty.any() or is_empty.sum() <= cells[~is_empty].duplicated().sum():
            return cells
        return cells.mask(is_empty).ffill().fillna("")

    def prices(self, name: str, root: str | None, lines: pd.Index | None = None) -> pd.Series:
        """Numbers that may be fractions, in the unit of that contract, or be marked bid or ask."""
        cells = self.text(name) if lines is None else self.text(name).loc[lines]
        if not cells.str.contains(r"[^\d.,]").any():
            return self.numbers(name, lines=lines)
        cells, decimal = without_marks(cells), self._options.decimal
        with self._located():
            fractions = parse_fractions(cells, root, decimal)
            others = parse_numbers(cells.drop(fractions.index), decimal, lambda: self._decimal)
        return pd.concat([others, fractions]).reindex(cells.index)

    def numbers(
        self, name: str, *, percent: float | None = None, lines: pd.Index | None = None
    ) -> pd.Series:
        """Floats, with NaN for blanks.

        `percent` is what 1% is worth: 0.01 for fractions, 1 for percentage points. Without it a
        percent sign is an error. `lines` limits the reading, and so the errors, to those rows.
        """
        cells = self.text(name) if lines is None else self.text(name).loc[lines]
        with self._located():
            return parse_numbers(cells, self._options.decimal, lambda: self._decimal, percent)

    def error(self, problem: str, line: int | None = None) -> SourceError:
        return located_error(self.path, self.facts, problem, line)

    @cached_property
    def date_column(self) -> str:
        if self._options.date_column:
            return self.require(self._options.date_column)
        dated, aliases = self.columns_of("date"), names.DATE
        if self._options.allows_months:
            aliases = months.DATE_NAMES
            dated = [name for name in dated if names.stem(name) not in months.VINTAGE_NAMES]
        named = [name for name in self.names if names.stem(name) in aliases]
        named.sort(key=lambda name: (name not in dated, aliases.index(names.stem(name))))
        if named and (named[0] in dated or not dated):
            return named[0]
        if len(dated) == 1:
            return dated[0]
        cause = "several columns hold dates" if dated else "no column of dates was found"
        raise self.error(f"{cause}. Set date_column to one of {listing(dated or self.names)}.")

    def columns_of(self, kind: str) -> list[str]:
        """The columns that mostly hold a `date`, `number` or `text`, or are `blank`."""
        return [name for name in self.names if self._kinds[name] == kind]

    @cached_property
    def _kinds(self) -> dict[str, str]:
        kinds = {name: _kind(self._cells[name]) for name in self.names}
        # Amounts can look like 196307, so months count only in front or under a date's name.
        for name in self.names if self._options.allows_months else ():
            if name == self.names[0] or names.stem(name) in months.DATE_NAMES:
                sample = self._cells[name].head(_SAMPLE).map(months.spell_month)
                kinds[name] = "date" if sample.notna().mean() > 0.5 else kinds[name]
        return kinds

    @cached_property
    def _decimal(self) -> str | None:
        columns = [self._cells[name] for name in self.columns_of("number")]
        # The start of the file nearly always settles it.
        for rows in (slice(500), slice(None)):
            sample = pd.concat(
                [column.iloc[rows] for column in columns] or [self._cells.iloc[:0, 0]]
            )
            if marks := decimal_marks(sample.reset_index(drop=True)):
                return marks.pop() if len(marks) == 1 else None
        # Where commas part the cells and no number has one, points are decimal.
        if self._separator != "," or sample.str.contains(",").any():
            return None
        return None if any(map(_crosses_a_thousand, columns)) else "."

    @contextmanager
    def _located(self) -> Iterator[None]:
        try:
            yield
        except UnreadableError as error:
            raise self.error(str(error), error.line) from error


def table_of(
    path: Path, options: FileOptions, grid: Grid, header: list[str], lines: list[int]
) -> Sheet:
    """One of several tables in a file."""
    labels = [" ".join(label.split()) for label in header]
    labels += [""] * (grid.cells.shape[1] - len(labels))
    layout = Layout(named_cells(grid.cells.loc[lines], labels), None, None, (), "")
    return Sheet(path, options, found=(grid, layout))


def _crosses_a_thousand(cells: pd.Series) -> bool:
    """As 987 followed by 1.002 may."""
    return all(cells.str.fullmatch(shape).any() for shape in (r"\d{3}", r"\d\.\d{3}"))


def _kind(cells: pd.Series) -> str:
    filled = cells[~is_blank(cells)]
    sample = filled.iloc[:: max(1, len(filled) // _SAMPLE)].tolist()
    if not sample:
        return "blank"
    for kind, test in (("date", is_date), ("number", looks_numeric)):
        if 2 * sum(map(test, sample)) > len(sample):
            return kind
    return "text"


def read_sheet(
    path: Path | str,
    options: FileOptions = NO_OPTIONS,
    *,
    head_only: bool = False,
    of_prices: bool = False,
) -> Sheet:
    """Reads a file, or returns the earlier reading if the file has not changed."""
    path = Path(path)
    # A market is its own options. Its other keys must not keep markets from sharing a reading.
    shared = set(FileOptions.model_fields) - {"column", "symbol_column"}
    kind = SeriesOptions if options.allows_months else FileOptions
    reading = kind(**options.model_dump(include=shared))
    with opening(path):
        return _read(path, reading, head_only, of_prices, file_version(path))


@lru_cache(maxsize=16)
def _read(
    path: Path, options: FileOptions, head_only: bool, of_prices: bool, version: tuple[int, ...]
) -> Sheet:
    return Sheet(path, options, head_only, of_prices)
