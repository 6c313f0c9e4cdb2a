"""What a section is made of. Text here is plain; the template escapes it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

MISSING = "\N{EN DASH}"


@dataclass(frozen=True)
class Cell:
    text: str
    detail: str = ""
    """Smaller, after the text."""
    tags: Sequence[str] = ()
    style: str = "text"
    """A class in page.css: text, number, change, or a traffic light's zone."""


@dataclass(frozen=True)
class Table:
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    """At least one. The first decides how the headings are aligned."""
    folded_after: int | None = None
    """Further rows appear on request."""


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


@dataclass(frozen=True)
class Choice:
    """A selector that shows one of its options at a time, beginning with the first."""

    label: str
    options: Mapping[str, Sequence["Block"]]


Block = Table | Chart | Note | Tiles | Choice


@dataclass(frozen=True)
class Section:
    title: str
    guide: str
    """One sentence on how to read it."""
    blocks: Sequence[Block]


def nothing(reason: str) -> list[Block]:
    return [Note(reason, "empty")]


def choose(label: str, options: Mapping[str, Sequence[Block]], if_none: str) -> list[Block]:
    return [Choice(label, options)] if options else nothing(if_none)


def figure(value: float | None, form: str = ".2f", detail: str = "") -> Cell:
    # z: a value that rounds to zero loses its sign.
    text = MISSING if value is None else format(value, f"z{form}").replace("-", "\N{MINUS SIGN}")
    return Cell(text, detail, style="number")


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
