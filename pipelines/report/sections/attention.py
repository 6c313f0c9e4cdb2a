"""What to look at first: alerts, the week's breaches and the lights that are not green."""

from collections.abc import Sequence
from typing import Any

from pipelines import health
from pipelines.health.books import STALE_BOOKS
from pipelines.health.forecasts import MARKETS_BEHIND
from pipelines.health.left_out import FORECASTS_LEFT_OUT
from pipelines.health.sources import LATE
from pipelines.report.blocks import (
    MISSING,
    Block,
    Cell,
    Note,
    Section,
    Table,
    Tiles,
    figure,
    level,
    light,
    percent,
)
from pipelines.report.reading import Reading

_BREACHES = """
    FROM reported_outcomes WHERE breach AND outcome_date > ?::DATE - 7
    ORDER BY outcome_date DESC, loss / var DESC, symbol
"""
_LIGHTS = """
    FROM traffic_lights WHERE zone IN ('green', 'amber', 'red')
    ORDER BY zone DESC, breaches / (n * tail_prob) DESC, symbol, side, tail_prob
"""
_STALE = f"""
    SELECT symbol FROM latest_risk ANTI JOIN books USING (symbol)
    WHERE is_stale AND symbol NOT IN ({FORECASTS_LEFT_OUT}) AND symbol IN (
        SELECT symbol FROM ({MARKETS_BEHIND})
        WHERE member IN (SELECT symbol FROM markets WHERE source <> 'sample')
    )
    UNION
    SELECT symbol FROM ({STALE_BOOKS})
"""
_SUSPECT = f"""
    FROM ({_STALE})
    UNION
    SELECT symbol FROM latest_risk WHERE var IS NULL
    UNION
    SELECT symbol FROM ({LATE})
    UNION
    SELECT symbol FROM quality_findings WHERE severity <> 'info' AND rule <> 'late_data'
        AND (date > ?::DATE - 7 OR rule = 'source_failed')
    ORDER BY symbol
"""
_ABSENT = f"""
    FROM markets ANTI JOIN latest_risk USING (symbol)
    WHERE symbol NOT IN ({FORECASTS_LEFT_OUT}) ORDER BY symbol
"""
_MOST_ROWS = 10
_PAST = (
    "This is a past date, rebuilt from today's warehouse with today's settings and any prices "
    "restated since. Whether a source was late or failing then is not on record. Traffic lights "
    "and scores are the last ones stored up to this date, and each carries its own."
)


def section(reading: Reading) -> Section:
    breaches = reading.rows(_BREACHES, reading.day)
    lights = reading.rows(_LIGHTS)
    symbols = [row.symbol for row in reading.rows("SELECT symbol FROM markets")]
    blocks: list[Block] = [Note(_PAST, "caveat")] if reading.is_past else []
    blocks += [_tiles(reading, breaches, lights), *reading.caveats.notes(symbols)]
    blocks += _alerts(reading)
    blocks += [Note(note, "caveat") for note in health.notes(reading.warehouse)]
    if breaches:
        blocks.append(_breach_table(reading, breaches))
    if warnings := [row for row in lights if row.zone != "green"]:
        blocks.append(_light_table(reading, warnings))
    tail = level(reading.tail_prob)
    return Section(
        "Needs attention",
        f"A breach is a loss beyond the day's VaR, here expected on {tail} of days; "
        "a light turns amber, then red, when the last 250 days hold too many.",
        blocks,
    )


def _tiles(reading: Reading, breaches: Sequence[Any], lights: Sequence[Any]) -> Tiles:
    [(scored,)] = reading.rows(
        "SELECT count(breach) FROM reported_outcomes WHERE outcome_date > ?::DATE - 7", reading.day
    )
    red, amber = (sum(row.zone == zone for row in lights) for zone in ("red", "amber"))
    expected = f"; {scored * reading.tail_prob:.1f} expected" if scored else ": none scored"
    among = f"of {len(lights)}, all tails" if lights else "(no backtest yet)"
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


def _alerts(reading: Reading) -> list[Block]:
    problems = health.needing_attention(reading.project, reading.warehouse)
    if not reading.is_past:
        problems = [*health.failed_run(reading.project), *problems]
    if stale := reading.rows(f"FROM ({_STALE}) ORDER BY symbol"):
        problems.append(f"Stale forecasts: {', '.join(row.symbol for row in stale)}.")
    if absent := reading.rows(_ABSENT):
        problems.append(f"No forecast yet: {', '.join(row.symbol for row in absent)}.")
    return [Note(problem, "alert") for problem in problems]


def _breach_table(reading: Reading, breaches: Sequence[Any]) -> Table:
    return Table(
        f"Breaches of the {level(reading.tail_prob)} VaR in the last 7 days",
        ["Market or book", "Side", "Day", "Loss %", "VaR %", "ES %", "Loss / VaR"],
        [
            [
                reading.caveats.cell(row.symbol),
                Cell(row.side),
                Cell(str(row.outcome_date)),
                *map(percent, (row.loss, row.var, row.es)),
                figure(row.loss / row.var),
            ]
            for row in breaches
        ],
        folded_after=_MOST_ROWS,
    )


def _light_table(reading: Reading, lights: Sequence[Any]) -> Table:
    return Table(
        "Lights that are not green",
        ["Market or book", "Side", "Tail", "Light, breaches/days", "Expected", "Model", "As of"],
        [
            [
                reading.caveats.cell(row.symbol),
                Cell(row.side),
                Cell(level(row.tail_prob)),
                light(row),
                figure(row.n * row.tail_prob, ".1f"),
                Cell(row.model),
                Cell(str(row.date)),
            ]
            for row in lights
        ],
        folded_after=_MOST_ROWS,
    )
