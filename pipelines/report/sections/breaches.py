"""The week's losses beyond VaR, and the lights that are not green."""

from collections.abc import Sequence
from typing import Any

from pipelines.health.sources import LATE
from pipelines.report.blocks import (
    MISSING,
    Block,
    Cell,
    Section,
    Table,
    Tiles,
    dated,
    figure,
    level,
    light,
    percent,
)
from pipelines.report.doubts import status_tags
from pipelines.report.reading import Reading
from pipelines.report.sections.attention import STALE
from pipelines.words import risk_name

_BREACHES = """
    FROM shown_outcomes WHERE breach AND outcome_date > ?::DATE - 7
    ORDER BY outcome_date DESC, loss / var DESC, symbol
"""
_LIGHTS = """
    FROM traffic_lights WHERE zone IN ('green', 'amber', 'red')
    ORDER BY zone DESC, breaches / (n * tail_prob) DESC, symbol, side, tail_prob
"""
_SUSPECT = f"""
    FROM ({STALE})
    UNION
    SELECT symbol FROM latest_risk WHERE var IS NULL
    UNION
    SELECT symbol FROM ({LATE})
    UNION
    SELECT symbol FROM quality_findings WHERE severity <> 'info' AND rule <> 'late_data'
        AND (date > ?::DATE - 7 OR rule = 'source_failed')
    ORDER BY symbol
"""
_MOST_ROWS = 10


def section(reading: Reading) -> Section:
    breaches = reading.rows(_BREACHES, reading.day)
    lights = reading.rows(_LIGHTS)
    blocks: list[Block] = [_tiles(reading, breaches, lights)]
    if breaches:
        blocks.append(_breach_table(reading, breaches))
    if warnings := [row for row in lights if row.zone != "green"]:
        blocks.append(_light_table(reading, warnings))
    blocks += reading.caveats.notes(row.symbol for row in [*breaches, *warnings])
    tail = level(reading.tail_prob)
    return Section(
        "VaR breaches",
        f"A breach is a loss beyond the day's VaR, here expected on {tail} of days; "
        "a light turns amber, then red, when the last 250 days hold too many.",
        blocks,
    )


def _tiles(reading: Reading, breaches: Sequence[Any], lights: Sequence[Any]) -> Tiles:
    [(scored,)] = reading.rows(
        "SELECT count(breach) FROM shown_outcomes WHERE outcome_date > ?::DATE - 7", reading.day
    )
    red, amber = (sum(row.zone == zone for row in lights) for zone in ("red", "amber"))
    expected = f"; {scored * reading.tail_prob:.1f} expected" if scored else ": none scored"
    among = f"of {len(lights)}, all levels" if lights else "(no backtest yet)"
    suspect = len(reading.rows(_SUSPECT, reading.day))
    return Tiles(
        [
            _tile(len(breaches) if scored else None, f"breaches in 7 days{expected}", "amber"),
            _tile(red if lights else None, f"red lights {among}", "red"),
            _tile(amber if lights else None, f"amber lights {among}", "amber"),
            _tile(suspect, "series with stale or suspect data", "amber"),
        ]
    )


def _tile(count: int | None, meaning: str, zone: str) -> Cell:
    return Cell(MISSING if count is None else str(count), meaning, style=zone if count else "text")


def _breach_table(reading: Reading, breaches: Sequence[Any]) -> Table:
    return Table(
        f"Breaches of the {risk_name('var', reading.tail_prob)} in the last 7 days",
        ["Market or book", "Side", "Day", "Loss %", "VaR %", "ES %", "Loss / VaR"],
        [
            [
                reading.caveats.cell(row.symbol, *status_tags(row.status)),
                Cell(row.side),
                dated(row.outcome_date),
                *map(percent, (row.loss, row.var, row.es)),
                figure(row.loss / row.var),
            ]
            for row in breaches
        ],
        folded_after=_MOST_ROWS,
        is_stacked=True,
    )


def _light_table(reading: Reading, lights: Sequence[Any]) -> Table:
    return Table(
        "Lights that are not green",
        ["Market or book", "Side", "Of", "Light, breaches/days", "Expected", "Model", "As of"],
        [
            [
                reading.caveats.cell(row.symbol),
                Cell(row.side),
                Cell(risk_name("var", row.tail_prob)),
                light(row),
                figure(row.n * row.tail_prob, ".1f"),
                Cell(row.model),
                dated(row.date),
            ]
            for row in lights
        ],
        folded_after=_MOST_ROWS,
        is_stacked=True,
    )
