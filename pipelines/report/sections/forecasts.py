"""The latest VaR and ES of every book and market, and how they have changed."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from pipelines.report.amounts import money
from pipelines.report.blocks import (
    MISSING,
    Block,
    Cell,
    Items,
    Note,
    Section,
    Table,
    Tiles,
    choose,
    confidence,
    dated,
    light,
    percent,
    stand_ins,
)
from pipelines.report.reading import Reading
from pipelines.report.sections import horizons
from pipelines.words import risk_name
from riskmodels.statuses import is_incomplete, remarks_of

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
_STAND_INS = (
    "A light's tags count the days on which a fallback stood in for a failed fit, "
    "and those on which an earlier forecast was repeated."
)
_MOST_ROWS = 12


def section(reading: Reading) -> Section:
    rows = reading.rows(_RISK)
    options = {
        confidence(tail_prob): _blocks(reading, [row for row in rows if row.tail_prob == tail_prob])
        + horizons.blocks(reading, tail_prob)
        for tail_prob in reading.tail_probs
    }
    return Section(
        "Next-day risk",
        "A 99% VaR is the loss exceeded on 1% of days, and ES the mean loss beyond VaR; "
        "▲ and ▼ give the change since the previous forecast, in percentage points.",
        _tiles(reading, rows)
        + choose("Level", options, "No forecasts up to this date.", prints_all=True),
    )


def _tiles(reading: Reading, rows: Sequence[Any]) -> list[Block]:
    """The first screen of a project without books."""
    rows = [row for row in rows if row.tail_prob == reading.tail_prob and row.es is not None]
    if reading.has_book_figures or not rows:
        return []
    risen = [row for row in rows if row.previous_es and row.es > row.previous_es]
    fallen = [row for row in rows if row.previous_es and row.es < row.previous_es]
    chosen = {
        f"Highest {risk_name('es', reading.tail_prob)}": max(rows, key=lambda row: row.es),
        "Sharpest rise in ES": max(risen, key=lambda row: row.es / row.previous_es, default=None),
        "Sharpest fall in ES": min(fallen, key=lambda row: row.es / row.previous_es, default=None),
    }
    tiles = {heading: _tile(reading, row) for heading, row in chosen.items() if row}
    return [Tiles(list(tiles.values()), list(tiles))]


def _tile(reading: Reading, row: Any) -> Cell:
    name = reading.name(row.symbol)
    before = f", from {row.previous_es:.2%}" if row.previous_es else ""
    return Cell(f"{row.es:.2%}", f"{name.text}, {row.side}{before}", name.tags)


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
    remarks = sorted({(row.symbol, remark) for row in rows if (remark := _remark(row))})
    blocks += reading.doubts.notes(row.symbol for row in rows)
    if remarks:
        blocks.append(Items([Cell(f"{s}:", f"{remark}.") for s, remark in remarks], "remarks", 3))
    return blocks + reading.caveats.notes(row.symbol for row in rows)


def _remark(row: Any) -> str:
    """What its labels do not already tell."""
    return "; ".join(one for one in remarks_of(row.status) if not is_incomplete(one))


def _book_table(reading: Reading, books: Sequence[Any]) -> Table:
    return Table(
        f"Books at {confidence(books[0].tail_prob)}",
        ["Book", "VaR %", "ES %", "Light", "VaR", "ES", "% of", "Model", "As of"],
        [
            [
                _name(reading, [row]),
                *_measures(row),
                *(money(amount, row.currency) for amount in (row.var_amount, row.es_amount)),
                Cell(row.fraction_of or MISSING),
                Cell(row.model),
                dated(row.date),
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
        f"Markets at {confidence(markets[0].tail_prob)}, the largest long ES first, then indices "
        "(losses in log return)",
        ["Market", *sided, "Model", "As of"],
        [
            [
                _name(reading, list(sides.values())),
                *_measures(sides["long"]),
                *_measures(sides["short"]),
                Cell(sides["long"].model),
                dated(sides["long"].date),
            ]
            for sides in by_symbol.values()
        ],
        folded_after=_MOST_ROWS,
    )


def _name(reading: Reading, sides: Sequence[Any]) -> Cell:
    name = reading.name(sides[0].symbol)
    return replace(name, tags=[*["see note"] * any(map(_remark, sides)), *name.tags])


def _measures(row: Any) -> list[Cell]:
    return [
        _with_change(row.var, row.previous_var),
        _with_change(row.es, row.previous_es),
        light(row),
    ]


def _with_change(now: float | None, before: float | None) -> Cell:
    cell = replace(percent(now), style="change")
    if now is None or before is None:
        return cell
    change = 100 * (now - before)
    points = round(change, 2)
    arrow = "▲" if points > 0 else "▼" if points < 0 else ""
    return replace(cell, detail=f"{arrow}{abs(points):.2f}", change=change)
