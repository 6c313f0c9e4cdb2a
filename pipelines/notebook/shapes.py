"""Finds the markets in whatever a caller passes: a Series, a frame, a path, or a dict of them."""

import os
from collections.abc import Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from assets.errors import UserError
from assets.files import names

_CLOSES = ("adjusted", "close", "unadjusted")


class Part(NamedTuple):
    """One market, or a table in which the reader of price files finds them."""

    values: pd.Series | pd.DataFrame | Path
    """Closes or returns; a frame of bars or a long one; or a file."""
    symbol: str | None = None
    own_name: str | None = None
    """What it was called before a dict named it. `CL=F` tells how the series was made."""


@dataclass(frozen=True)
class Shapes:
    argument: str
    column: str | None = None
    """The caller's choice of the close."""

    def parts(self, given: Any) -> list[Part]:
        if isinstance(given, Mapping):
            return self._named(given.items())
        if isinstance(given, str | os.PathLike) and self.argument == "prices":
            return [Part(Path(given).expanduser().resolve())]
        if not isinstance(given, pd.Series | pd.DataFrame):
            raise UserError(
                f"{self.argument} is of type {type(given).__name__}. Pass a pandas Series indexed "
                "by date, or a frame with a column for each market."
            )
        if given.empty:
            raise UserError(f"{self.argument} is empty. Pass a row for each day.")
        return self._of_frame(_with_dates(given.to_frame(given.name) if given.ndim == 1 else given))

    def _named(self, items: Iterable[tuple[Hashable, Any]]) -> list[Part]:
        named = []
        for key, own in items:
            if len(parts := self.parts(own)) != 1:
                raise UserError(
                    f"{self.argument}[{key!r}] holds {len(parts)} markets. Pass one for a name."
                )
            named.append(parts[0]._replace(symbol=symbol_of(key), own_name=parts[0].symbol))
        return named

    def _of_frame(self, frame: pd.DataFrame) -> list[Part]:
        if frame.columns.nlevels > 1 and (level := _level_of_fields(frame.columns)) is not None:
            tickers = frame.columns.droplevel(level)
            fields = frame.set_axis(frame.columns.get_level_values(level), axis=1)
            return self._named(
                (one, fields.loc[:, tickers.isin([one])]) for one in tickers.unique()
            )
        if frame.index.nlevels == 2:
            return self._of_stacked(frame)
        frame = frame.set_axis(_labels(frame.columns), axis=1)
        if len(frame.columns) > 1 and (_are_bars(frame.columns) or self._is_for_reader(frame)):
            return [Part(frame)]
        if is_counted(frame.index):
            raise UserError(
                f"{self.argument} has no dates. Index it by date, as with set_index('date')."
            )
        if len(frame.columns) == 1 and (not frame.columns[0] or _is_close(frame.columns[0])):
            return [Part(frame.iloc[:, 0])]
        return [Part(values, str(label)) for label, values in frame.items()]

    def _is_for_reader(self, frame: pd.DataFrame) -> bool:
        """Text may be symbols in a long table, or dates, notes or numbers."""
        has_words = any(
            _holds_dates(own) or pd.api.types.infer_dtype(own) in ("string", "categorical")
            for _, own in frame.items()
        )
        fields = {found[1] for found in map(names.split_market, frame.columns) if found}
        is_flattened = len(set(map(_field, fields))) > 1 and _are_bars(fields)  # As in GLD.Close.
        return self.argument == "prices" and (has_words or is_flattened or bool(self.column))

    def _of_stacked(self, frame: pd.DataFrame) -> list[Part]:
        first = frame.index.get_level_values(0)
        level = int(_holds_dates(first) or names.stem(str(first.name)) in names.DATE)
        groups = frame.groupby(level=level, sort=False, dropna=False)
        return self._named((key, own.droplevel(level)) for key, own in groups)


def symbol_of(label: Hashable) -> str:
    words = label if isinstance(label, tuple) else (label,)
    return " ".join(str(word) for word in words if word is not None).strip()


def close_of(bars: pd.DataFrame) -> pd.Series | None:
    """The column that the reader prefers."""
    for field in _CLOSES:
        found = {names.stem(name): own for name, own in bars.items() if _field(name) == field}
        if found:
            return found[min(found, key=names.FIELDS[field].index)]
    return None


def is_counted(index: pd.Index) -> bool:
    """Whether it numbers the rows. A date such as 20240131 is far larger."""
    return pd.api.types.is_numeric_dtype(index) and not (index > 10_000).any()


def _field(label: Hashable) -> str | None:
    return names.field_of(str(label))


def _is_close(label: Hashable) -> bool:
    return _field(label) in _CLOSES


def _are_bars(labels: Collection[str]) -> bool:
    """Whether the columns describe one market. LOW and OPEN are tickers, and Value is a factor."""
    fields = {_field(label) for label in labels}
    if len(set(labels)) < len(labels):
        return False
    if {"open", "high", "low"} <= fields:
        return True
    has_close = any(_is_close(label) and names.stem(label) != "value" for label in labels)
    has_others = any(not _field(label) and names.could_be_price(label) for label in labels)
    return has_close and (len(fields - {None}) > 1 or not has_others)


def _level_of_fields(columns: pd.Index) -> int | None:
    """As in a frame from yfinance, whose other level holds the tickers."""
    levels = [columns.unique(level).astype(str) for level in range(columns.nlevels)]
    return next((level for level, labels in enumerate(levels) if _are_bars(labels)), None)


def _labels(columns: pd.Index) -> list[str]:
    """Without the levels that all the columns share."""
    if columns.nlevels == 1:
        return [symbol_of(label) for label in columns]
    levels = [n for n in range(columns.nlevels) if len(columns.unique(n)) > 1] or [-1]
    return [symbol_of(tuple(label[n] for n in levels)) for label in columns]


def _holds_dates(values: pd.Index | pd.Series) -> bool:
    return pd.api.types.infer_dtype(values) in ("datetime64", "datetime", "date", "period")


def _with_dates(frame: pd.DataFrame) -> pd.DataFrame:
    """Indexed by its column of dates, if it has just one."""
    dated = [
        position
        for position, (label, values) in enumerate(frame.items())
        if _holds_dates(values)
        or (names.stem(symbol_of(label)) in names.DATE and not is_counted(pd.Index(values)))
    ]
    if len(dated) != 1 or frame.index.nlevels > 1:
        return frame
    dates = pd.Index(frame.iloc[:, dated[0]].rename(None))
    if not (is_counted(frame.index) or dates.equals(frame.index)):
        return frame
    return frame.iloc[:, [n for n in range(frame.shape[1]) if n != dated[0]]].set_axis(dates)
