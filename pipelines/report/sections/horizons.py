"""The latest VaR and ES over more than one day, as a part of the section on risk."""

from typing import Any

from pipelines.report.blocks import (
    MISSING,
    Block,
    Cell,
    Table,
    confidence,
    dated,
    figure,
    percent,
    stand_ins,
)
from pipelines.report.doubts import STALE, status_tags
from pipelines.report.reading import Reading

_MOST_ROWS = 12
_RISK = """
    WITH tested AS (
        FROM horizon_backtests WHERE method = 'scaled' AND test = 'kupiec'
        QUALIFY date = max(date) OVER (PARTITION BY symbol)
    )
    SELECT l.*, n, breaches, verdict, fallback_days, repeated_days
    FROM latest_horizon_risk l JOIN markets USING (symbol)
    LEFT JOIN tested USING (symbol, horizon, side, tail_prob)
    WHERE tail_prob = ? ORDER BY source <> 'book', source = 'derived', symbol, horizon, side
"""


def blocks(reading: Reading, tail_prob: float) -> list[Block]:
    rows = [
        [
            reading.caveats.cell(row.symbol, *_tags(reading, row)),
            figure(row.horizon, ".0f"),
            Cell(row.side),
            *map(percent, (row.var, row.es, row.square_root_es)),
            Cell(row.verdict, f"{row.breaches}/{row.n}", stand_ins(row))
            if row.verdict
            else Cell(MISSING),
            dated(row.date),
        ]
        for row in reading.rows(_RISK, tail_prob)
    ]
    columns = ["Market or book", "Days", "Side", "VaR %", "ES %", "Square-root ES %"]
    columns += ["Kupiec, breaches/blocks", "As of"]
    title = f"More than one day, at {confidence(tail_prob)}"
    return [Table(title, columns, rows, folded_after=_MOST_ROWS)] if rows else []


def _tags(reading: Reading, row: Any) -> list[str]:
    own = status_tags(row.status) or ["see status"] * (row.status != "ok")
    return list(dict.fromkeys([*reading.doubts.tags(row.symbol), *[STALE] * row.is_stale, *own]))
