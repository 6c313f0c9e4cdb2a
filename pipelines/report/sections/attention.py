"""What needs action, in the order of `tailmill status`."""

from pipelines import health
from pipelines.health.books import STALE_BOOKS
from pipelines.health.forecasts import MARKETS_BEHIND
from pipelines.health.left_out import FORECASTS_LEFT_OUT
from pipelines.report.blocks import Block, Cell, Items, Note, Section
from pipelines.report.reading import Reading

STALE = f"""
    SELECT symbol FROM latest_risk ANTI JOIN books USING (symbol)
    WHERE is_stale AND symbol NOT IN ({FORECASTS_LEFT_OUT}) AND symbol IN (
        SELECT symbol FROM ({MARKETS_BEHIND})
        WHERE member IN (SELECT symbol FROM markets WHERE source <> 'sample')
    )
    UNION
    SELECT symbol FROM ({STALE_BOOKS})
"""
_ABSENT = f"""
    FROM markets ANTI JOIN latest_risk USING (symbol)
    WHERE symbol NOT IN ({FORECASTS_LEFT_OUT}) ORDER BY symbol
"""
_MOST_SHOWN = 8


def section(reading: Reading) -> Section:
    warehouse = reading.warehouse
    failures = [] if reading.is_past else health.failed_run(reading.project)
    problems = health.needing_attention(reading.project, warehouse, failures)
    if stale := reading.rows(f"FROM ({STALE}) ORDER BY symbol"):
        problems.append(f"Stale forecasts: {', '.join(row.symbol for row in stale)}.")
    if absent := reading.rows(_ABSENT):
        problems.append(f"No forecast yet: {', '.join(row.symbol for row in absent)}.")
    gravest = {*health.limits.breaches(warehouse), *failures}
    cells = [_action(line, "red" if line in gravest else "amber") for line in problems]
    blocks: list[Block] = [
        Items(cells, "actions", _MOST_SHOWN) if cells else Note("Nothing needs action.", "clear")
    ]
    if notes := [Cell("", note) for note in health.notes(warehouse)]:
        blocks.append(Items(notes, "remarks", _MOST_SHOWN // 2))
    return Section("Needs action", "The most important comes first.", blocks)


def _action(line: str, zone: str) -> Cell:
    """Its first clause says what is wrong, and the rest why."""
    what, stop, why = line.partition("; ")
    return Cell(what + stop.strip(), why, zone=zone)
