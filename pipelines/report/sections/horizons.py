"""The latest VaR and ES over more than one day, as a part of the section on risk."""

from pipelines.report.blocks import MISSING, Block, Cell, Table, figure, percent, stand_ins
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
            reading.caveats.cell(
                row.symbol, *["stale"] * row.is_stale, *["see status"] * (row.status != "ok")
            ),
            figure(row.horizon, ".0f"),
            Cell(row.side),
            *map(percent, (row.var, row.es, row.square_root_es)),
            Cell(row.verdict, f"{row.breaches}/{row.n}", stand_ins(row))
            if row.verdict
            else Cell(MISSING),
            Cell(str(row.date)),
        ]
        for row in reading.rows(_RISK, tail_prob)
    ]
    columns = ["Market or book", "Days", "Side", "VaR %", "ES %", "Square-root ES %"]
    columns += ["Kupiec, breaches/blocks", "As of"]
    return [Table("More than one day", columns, rows, folded_after=_MOST_ROWS)] if rows else []
