"""What a section is made of. Text here is plain; the template escapes it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from riskmodels.conventions import OK

MISSING = "\N{EN DASH}"


@dataclass(frozen=True)
class Cell:
    text: str
    detail: str = ""
    """Smaller, after the text."""
    tags: Sequence[str] = ()
    style: str = "text"
    """A class in page.css: text, date, number, change, meter, or a traffic light's zone."""
    value: float | date | None = None
    """What the text stands for, unrounded. A workbook holds this in its place."""
    form: str = "General"
    """The workbook's number format for the value and the change."""
    change: float | None = None
    """What the detail stands for, if that is a change in the value."""
    bar: float | None = None
    """The length of a bar beside the text, from -1 to 1."""
    zone: str = ""
    """Colours the bar, and marks the text: green, amber or red; or best, for a winner."""
    depth: int = 0
    """How far the row lies below the top of a tree."""


@dataclass(frozen=True)
class Table:
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    """At least one. The first decides how the headings are aligned."""
    folded_after: int | None = None
    """Further rows appear on request, and in print."""
    is_stacked: bool = False
    """On a phone each row becomes a card, so that nothing has to be scrolled to."""


@dataclass(frozen=True)
class Chart:
    title: str
    packed: str
    height: int
    least_width: int = 0
    """Narrower screens scroll it sideways."""
    has_periods: bool = False


@dataclass(frozen=True)
class Note:
    text: str
    style: str = "note"


@dataclass(frozen=True)
class Tiles:
    cells: Sequence[Cell]
    headings: Sequence[str] = ()
    """One above each, or none."""
    title: Cell | None = None


@dataclass(frozen=True)
class Items:
    """A list. Each cell's text leads, and its detail follows as a sentence."""

    cells: Sequence[Cell]
    style: str
    """A class in page.css: banner, actions, doubts, remarks or key."""
    folded_after: int | None = None


@dataclass(frozen=True)
class Beside:
    """Narrow tables, side by side where there is room."""

    blocks: Sequence["Block"]


@dataclass(frozen=True)
class Choice:
    """A selector that shows one of its options at a time, beginning with the first."""

    label: str
    options: Mapping[str, Sequence["Block"]]
    prints_all: bool = False


Block = Table | Chart | Note | Tiles | Items | Beside | Choice


@dataclass(frozen=True)
class Section:
    title: str
    guide: str
    """One sentence on how to read it."""
    blocks: Sequence[Block]


def nothing(reason: str) -> list[Block]:
    return [Note(reason, "empty")]


def choose(
    label: str, options: Mapping[str, Sequence[Block]], if_none: str, prints_all: bool = False
) -> list[Block]:
    return [Choice(label, options, prints_all)] if options else nothing(if_none)


def figure(value: float | None, form: str = ".2f", detail: str = "") -> Cell:
    # z: a value that rounds to zero loses its sign.
    text = MISSING if value is None else format(value, f"z{form}").replace("-", "\N{MINUS SIGN}")
    return Cell(text, detail, style="number", value=value, form=_number_format(form))


def _number_format(form: str) -> str:
    """A spreadsheet's spelling of a Python format such as ,.2f."""
    if not (fixed := re.fullmatch(r"(,?)\.(\d)f", form)):
        return "General"
    return f"{'#,##' * bool(fixed[1])}0.{'0' * int(fixed[2])}".rstrip(".")


def with_status(name: str, status: str) -> Cell:
    return Cell(name, "" if status == OK else status)


def dated(day: date | None) -> Cell:
    return Cell(str(day or MISSING), style="date", value=day, form="yyyy-mm-dd")


def percent(fraction: float | None, decimals: int = 2) -> Cell:
    """Without the sign %, which goes in the column's heading."""
    return figure(None if fraction is None else 100 * fraction, f".{decimals}f")


def light(backtest: Any) -> Cell:
    """From a row with the values of traffic_lights."""
    if (zone := backtest.zone) not in {"green", "amber", "red"}:
        return Cell(MISSING)
    return Cell(zone, f"{backtest.breaches}/{backtest.n}", stand_ins(backtest), style=zone)


def stand_ins(backtest: Any) -> list[str]:
    """Tags for the days of a backtest on which the forecast was not the model's own."""
    counts = {"fallback": backtest.fallback_days, "repeated": backtest.repeated_days}
    return [f"{days} {kind}" for kind, days in counts.items() if days]


def level(tail_prob: float) -> str:
    return f"{100 * tail_prob:g}%"


def confidence(tail_prob: float) -> str:
    return level(1 - tail_prob)
