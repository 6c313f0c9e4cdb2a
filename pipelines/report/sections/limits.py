"""How much of each limit is used, and the banner that opens the report if one needs attention."""

from dataclasses import replace
from typing import Any

from pipelines import health, words
from pipelines.report.amounts import money
from pipelines.report.blocks import MISSING, Block, Cell, Items, Section, Table, dated, figure
from pipelines.report.doubts import doubt, doubt_list, remarks, status_tags
from pipelines.report.reading import Reading

_LATEST = """
    FROM limit_usage WHERE is_latest
    ORDER BY list_position(['over', 'warning', 'ok'], state), share DESC NULLS FIRST, symbol, name
"""
_ZONES = {"over": "red", "warning": "amber", "ok": "green"}
_MOST_IN_BANNER, _MOST_ROWS = 3, 12


def latest(reading: Reading) -> list[Any]:
    """The worst first."""
    return reading.once(_LATEST)


def banner(reading: Reading) -> list[Block]:
    cells = [_headline(reading, row) for row in latest(reading) if row.state != "ok"]
    for line in health.limits.unchecked(reading.warehouse):
        title, _, sentence = line.partition(": ")
        cells.append(Cell(title, sentence, zone="amber"))
    return [Items(cells, "banner", _MOST_IN_BANNER)] if cells else []


def section(reading: Reading) -> Section | None:
    if not (rows := latest(reading)):
        return None
    table = Table(
        "Limits, the worst first",
        ["Book", "Limit", "Used", "Allowed", "Share used", "State", "As of"],
        [
            [
                reading.caveats.cell(row.symbol),
                Cell(row.name, row.scenario if (row.scenario or "") not in row.name else ""),
                *(_quantity(amount, row) for amount in (row.used, row.allowed)),
                meter(row),
                Cell(_state(row), style=_ZONES[row.state]),
                dated(row.date),
            ]
            for row in rows
        ],
        folded_after=_MOST_ROWS,
        is_stacked=True,
    )
    return Section(
        "Limits",
        "A limit warns as it fills, and also whenever its figure is incomplete or stale.",
        [table, *_doubts(rows)],
    )


def meter(row: Any) -> Cell:
    text = MISSING if row.share is None else words.share_used(row.share)
    cell = Cell(text, "", status_tags(row.status), "meter", row.share, "0%")
    return replace(cell, bar=min(row.share or 0.0, 1.0), zone=_ZONES[row.state])


def _state(row: Any) -> str:
    if row.state == "over":
        return "breach"
    return "in doubt" if row.is_doubtful else row.state


def _quantity(amount: float | None, row: Any) -> Cell:
    if row.measure != "lots":
        return money(amount, row.currency)
    return figure(None) if amount is None else replace(figure(amount), text=words.lots(amount))


def _headline(reading: Reading, row: Any) -> Cell:
    usage = words.limit_use(row.share, row.used, row.allowed, row.measure, row.currency)
    when = f" on {row.date}" * (row.date != reading.day)
    sentence = f"{row.symbol}: {row.name} is {usage}{when}."
    return Cell(f"Limit {_state(row)}", sentence, status_tags(row.status), zone=_ZONES[row.state])


def _doubts(rows: list[Any]) -> list[Block]:
    """A book's limits mostly share their reasons."""
    reasons: dict[tuple[str, str], list[str]] = {}
    for row in sorted(rows, key=lambda row: row.measure == "scenario_loss"):
        for tag in status_tags(row.status):
            known = reasons.setdefault((row.symbol, tag), [])
            known += [one for one in remarks(row.status, tag) if not one.endswith(tuple(known))]
    return doubt_list(doubt(*key, own) for key, own in reasons.items())
