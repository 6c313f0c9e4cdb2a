"""The latest VaR and ES of every book and market, and how they have changed."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from pipelines.report.blocks import (
    MISSING,
    Block,
    Cell,
    Note,
    Section,
    Table,
    choose,
    figure,
    level,
    light,
    percent,
    stand_ins,
)
from pipelines.report.reading import Reading
from pipelines.report.sections import horizons

_RISK = """
    WITH previous AS (
        SELECT symbol, side, tail_prob,
               arg_max_null(f.var, f.date) AS previous_var,
               arg_max_null(f.es, f.date) AS previous_es
        FROM risk_forecasts f JOIN latest_risk l USING (symbol, model, side, tail_prob)
        WHERE f.date < l.date AND f.date >= (SELECT min(date) FROM latest_risk) - 14
              AND f.date >= l.date - 14
        GROUP BY ALL
    )
    SELECT l.*, previous_var, previous_es, zone, breaches, n, t.date AS light_date, source,
           fallback_days, repeated_days, var_amount, es_amount, currency, fraction_of
    FROM latest_risk l
    JOIN markets USING (symbol)
    LEFT JOIN previous USING (symbol, side, tail_prob)
    LEFT JOIN traffic_lights t USING (symbol, side, tail_prob)
    LEFT JOIN (FROM book_risk_history WHERE date >= (SELECT min(date) FROM latest_risk)) b
        ON (b.symbol, b.model, b.tail_prob, b.date) = (l.symbol, l.model, l.tail_prob, l.date)
    ORDER BY source = 'derived', l.side, l.es DESC NULLS FIRST, l.symbol
"""
_LONGEST_BREAK_DAYS = 5
_STAND_INS = (
    "A light's tags count the days on which a fallback stood in for a failed fit, "
    "and those on which an earlier forecast was repeated."
)


def section(reading: Reading) -> Section:
    rows = reading.rows(_RISK)
    options = {
        level(tail_prob): _blocks(reading, [row for row in rows if row.tail_prob == tail_prob])
        + horizons.blocks(reading, tail_prob)
        for tail_prob in reading.tail_probs
    }
    return Section(
        "Next-day risk",
        "VaR is the loss exceeded with the tail probability and ES the mean loss beyond it; "
        "▲ and ▼ give the change since the previous forecast, in percentage points.",
        choose("Tail probability", options, "No forecasts up to this date."),
    )


def _blocks(reading: Reading, rows: Sequence[Any]) -> list[Block]:
    blocks: list[Block] = []
    if books := [row for row in rows if row.source == "book"]:
        blocks.append(_book_table(reading, books))
    if markets := [row for row in rows if row.source != "book"]:
        blocks.append(_market_table(reading, markets))
    if dates := sorted({row.light_date for row in rows} - {None}):
        when = dates[0] if len(dates) == 1 else f"{dates[0]} to {dates[-1]}"
        blocks.append(Note(f"Lights show breaches/days, as of {when}."))
    if any(map(stand_ins, rows)):
        blocks.append(Note(_STAND_INS))
    remarks = sorted({(row.symbol, row.status) for row in rows if row.status != "ok"})
    blocks += [Note(f"{symbol}: {status}.") for symbol, status in remarks]
    return blocks + reading.caveats.notes(row.symbol for row in rows)


def _book_table(reading: Reading, books: Sequence[Any]) -> Table:
    return Table(
        "Books",
        ["Book", "VaR %", "ES %", "Light", "VaR", "ES", "% of", "Model", "As of"],
        [
            [
                _name(reading, [row]),
                *_measures(row),
                *(_money(amount, row.currency) for amount in (row.var_amount, row.es_amount)),
                Cell(row.fraction_of or MISSING),
                Cell(row.model),
                Cell(str(row.date)),
            ]
            for row in books
        ],
    )


def _market_table(reading: Reading, markets: Sequence[Any]) -> Table:
    by_symbol: dict[str, dict[str, Any]] = defaultdict(dict)
    for row in markets:
        by_symbol[row.symbol][row.side] = row
    sided = [f"{side} {name}" for side in ("Long", "Short") for name in ("VaR %", "ES %", "light")]
    return Table(
        "Markets, largest long ES first, then indices (losses in log return)",
        ["Market", *sided, "Model", "As of"],
        [
            [
                _name(reading, list(sides.values())),
                *_measures(sides["long"]),
                *_measures(sides["short"]),
                Cell(sides["long"].model),
                Cell(str(sides["long"].date)),
            ]
            for sides in by_symbol.values()
        ],
    )


def _name(reading: Reading, sides: Sequence[Any]) -> Cell:
    row = sides[0]
    # With no record of the sources, only its age tells that a past forecast was stale.
    is_old = reading.is_past and (reading.day - row.date).days > _LONGEST_BREAK_DAYS
    flags = {"stale": row.is_stale or is_old, "see note": any(s.status != "ok" for s in sides)}
    return reading.caveats.cell(row.symbol, *(flag for flag, is_set in flags.items() if is_set))


def _measures(row: Any) -> list[Cell]:
    return [
        _with_change(row.var, row.previous_var),
        _with_change(row.es, row.previous_es),
        light(row),
    ]


def _with_change(now: float | None, before: float | None) -> Cell:
    change = ""
    if now is not None and before is not None:
        points = round(100 * (now - before), 2)
        change = f"{'▲' if points > 0 else '▼' if points < 0 else ''}{abs(points):.2f}"
    return Cell(percent(now).text, change, style="change")


def _money(amount: float | None, currency: str) -> Cell:
    return figure(amount, ",.0f", "" if amount is None else currency)
