"""Results go to standard output; progress and messages go to standard error."""

import csv
import json
import math
import sys
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from decimal import Decimal
from enum import StrEnum
from typing import TYPE_CHECKING, Any

from assets.engine.progress import Progress
from warehouse.export import FORMULA_STARTS

if TYPE_CHECKING:
    import pandas as pd

_SECONDS_BETWEEN_LINES = 10


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


def say(message: str) -> None:
    # A log on a full disk must not stop a run, or its alert.
    with suppress(OSError):
        print(message, file=sys.stderr, flush=True)


def verdict(attention: Sequence[str]) -> str:
    return bulleted("Needs attention", attention) if attention else "Nothing needs attention."


def bulleted(title: str, lines: Sequence[str]) -> str:
    return "\n".join([title, *(f"- {line}" for line in lines)])


def print_rows(
    names: Sequence[str], rows: Iterable[Sequence[Any]], style: Format = Format.TABLE
) -> None:
    {Format.TABLE: _print_table, Format.CSV: _print_csv, Format.JSON: _print_json}[style](
        names, rows
    )


def print_frame(frame: "pd.DataFrame", style: Format = Format.TABLE) -> None:
    cells = frame.astype(object).where(frame.notna(), None)
    print_rows(list(frame.columns), cells.itertuples(index=False), style)


def _print_table(names: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    # Not fitted to the terminal: a wrapped or shortened number is a misread one.
    values = list(rows)
    columns = []
    for position, name in enumerate(names):
        cells = [_cell(row[position]) for row in values]
        width = max(map(len, [name, *cells]))
        is_text = any(isinstance(row[position], str) for row in values) and not name.endswith("%")
        pad = str.ljust if is_text else str.rjust
        columns.append([pad(cell, width) for cell in (name, "-" * width, *cells)])
    for line in zip(*columns, strict=True):
        print("  ".join(line).rstrip())


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.6g}" if abs(value) < 1e5 else f"{value:.2f}"
    return "NULL" if value is None else str(value)


def _print_csv(names: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(map(_inert, names))
    writer.writerows(map(_inert, row) for row in rows)


def _inert(value: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    is_formula = isinstance(value, str) and value.startswith(FORMULA_STARTS)
    return f"'{value}" if is_formula else value


def _print_json(names: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    keys = [f"{name}_{i}" if name in names[:i] else name for i, name in enumerate(names)]
    records = [dict(zip(keys, map(_json_value, row), strict=True)) for row in rows]
    print(json.dumps(records, default=str, indent=1))


def _json_value(value: Any) -> Any:
    if isinstance(value, Decimal):
        return float(value)
    return None if isinstance(value, float) and not math.isfinite(value) else value


class ConsoleProgress(Progress):
    """One line a stage. A terminal sees it count up; a log file gets a line now and then."""

    def start(self, stage: str, tasks: int) -> None:
        self._stage, self._tasks, self._done = stage, tasks, 0
        self._started = self._last_line = time.monotonic()
        self._show()

    def advance(self) -> None:
        self._done += 1
        self._show()

    def finish(self, rows: int) -> None:
        seconds = time.monotonic() - self._started
        self.note(f"{self._stage:<20}{rows:>12,} rows {seconds:7.1f} s")

    def note(self, message: str) -> None:
        say(("\r\033[K" if sys.stderr.isatty() else "") + message)

    def _show(self) -> None:
        line = f"{self._stage:<20}{self._done:>12,} of {self._tasks:,}"
        if sys.stderr.isatty():
            print(f"\r{line}", end="", file=sys.stderr, flush=True)
        elif time.monotonic() - self._last_line > _SECONDS_BETWEEN_LINES:
            self._last_line = time.monotonic()
            say(line)


class QuietProgress(Progress):
    """Only what is out of the ordinary, for the mail that cron sends."""

    def note(self, message: str) -> None:
        if not message.startswith("Skipped "):  # The same stages are skipped every night.
            say(message)
