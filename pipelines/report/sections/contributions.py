"""Where each book's ES comes from: by market, sector, contract and position."""

import sys
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from pipelines.report.amounts import money
from pipelines.report.blocks import (
    Beside,
    Block,
    Cell,
    Note,
    Section,
    Table,
    choose,
    figure,
    percent,
)
from pipelines.report.doubts import INCOMPLETE, doubt, doubt_list, remarks, status_tags
from pipelines.report.firm import BookFigures
from pipelines.report.reading import Reading
from pipelines.words import risk_name

_MOST_SHOWN, _MOST_POSITIONS = 8, 30
_GREEKS = (
    "An option's exposure is that of its delta, which is in lots. Gamma is the change in delta for "
    "a move of 1 in the price, and vega the gain if volatility rises by a point."
)
_CAPPED = (
    "This page lists {} of the {:,} positions: any that cannot be priced, then the largest parts. "
    "`tailmill report --format xlsx` lists them all."
)

_MARKETS = """
    SELECT c.*, coalesce(sector, 'no sector') AS sector
    FROM (FROM es_contributions SEMI JOIN latest_risk USING (symbol, model, date)) c
    LEFT JOIN markets m ON m.symbol = member
    WHERE tail_prob = ? AND date >= ? ORDER BY contribution DESC NULLS LAST, member
"""
_HELD = """
    WITH latest AS (SELECT DISTINCT symbol, model, date FROM latest_risk)
    SELECT h.*, option_type, strike,
           -- Some models know only markets, which will do where a market has one position.
           coalesce(p.contribution, if(count(*) OVER (PARTITION BY symbol, h.member) = 1,
                                       m.contribution, NULL)) AS contribution
    FROM book_holdings h
    JOIN latest USING (symbol, date) JOIN book_values USING (symbol, date)
    LEFT JOIN (
        SELECT symbol, date AS positions_date, instrument, option_type, strike FROM book_statements
    ) USING (symbol, positions_date, instrument)
    LEFT JOIN (FROM position_contributions WHERE tail_prob = $1 AND date >= $2) p
        USING (symbol, model, date, instrument)
    LEFT JOIN (FROM es_contributions WHERE tail_prob = $1 AND date >= $2) m
        USING (symbol, model, date, member)
    WHERE h.date >= $2 AND (h.status <> 'ok' OR coalesce(lots, weight) <> 0)
"""
_POSITIONS = f"""
    SELECT *, count(*) OVER book AS positions, sum(contribution) OVER book AS total,
           row_number() OVER (
               book ORDER BY status = 'ok', abs(coalesce(contribution, weight)) DESC, instrument
           ) AS rank
    FROM ({_HELD}) WINDOW book AS (PARTITION BY symbol) QUALIFY rank <= $3 ORDER BY rank
"""
_CONTRACTS = f"""
    SELECT symbol, member, contract, sum(contribution) AS contribution FROM ({_HELD})
    WHERE contribution IS NOT NULL GROUP BY ALL
    ORDER BY abs(sum(contribution)) DESC, member, contract
"""


def section(reading: Reading) -> Section | None:
    if not (books := [book for book in reading.firm if book.day]):
        return None
    since = min(book.day for book in books if book.day)
    markets = _by_book(reading.rows(_MARKETS, reading.tail_prob, since))
    contracts = _by_book(reading.rows(_CONTRACTS, reading.tail_prob, since))
    positions = _by_book(reading.rows(_POSITIONS, reading.tail_prob, since, _most(reading)))
    options = {
        book.symbol: [
            *_parts(reading, book, *(own[book.symbol] for own in (markets, contracts, positions))),
            *_positions(reading, book, positions[book.symbol]),
            *reading.doubts.notes([book.symbol]),
            *reading.caveats.notes(row.member for row in markets[book.symbol]),
        ]
        for book in books
        if markets[book.symbol] or positions[book.symbol]
    }
    return Section(
        "Where the risk is",
        f"A part of the {risk_name('es', reading.tail_prob)} is a holding's mean loss on the "
        "book's worst days, so the parts sum to ES and one below zero is a hedge.",
        choose("Book", options, "No book holds a position on this date.", prints_all=True),
    )


def _most(reading: Reading) -> int:
    return sys.maxsize if reading.is_whole else _MOST_POSITIONS


def _by_book(rows: Sequence[Any]) -> dict[str, list[Any]]:
    found = defaultdict(list)
    for row in rows:
        found[row.symbol].append(row)
    return found


def _parts(
    reading: Reading,
    book: BookFigures,
    markets: Sequence[Any],
    contracts: Sequence[Any],
    held: Sequence[Any],
) -> list[Block]:
    """A split that would only repeat another is left out."""
    positions = held[0].positions if held else 0
    sectors: dict[str, float] = defaultdict(float)
    for row in markets:
        sectors[row.sector] += row.contribution or 0.0
    splits = {}
    if len(markets) != positions:
        splits["market"] = [(reading.caveats.cell(row.member), row.contribution) for row in markets]
    if 1 < len(sectors) < len(markets) and book.es is not None:
        ranked = sorted(sectors, key=lambda sector: -sectors[sector])
        splits["sector"] = [(Cell(name.capitalize()), sectors[name]) for name in ranked]
    if len(markets) < len(contracts) < positions:
        splits["contract"] = [
            (Cell(_contract(reading, row)), row.contribution) for row in contracts
        ]
    tables = [
        _split(reading, book, kind, _capped(parts, _most(reading)))
        for kind, parts in splits.items()
        if parts
    ]
    return [Beside(tables)] if tables else []


def _capped(parts: list[tuple[Cell, Any]], most: int) -> list[tuple[Cell, Any]]:
    if len(parts) <= most:
        return parts
    ranked = sorted(parts, key=lambda part: -abs(part[1] or 0.0))
    rest = sum(part or 0.0 for _, part in ranked[most:])
    return [*ranked[:most], (Cell(f"The other {len(parts) - most:,}"), rest)]


def _split(reading: Reading, book: BookFigures, kind: str, parts: list[tuple[Cell, Any]]) -> Table:
    largest = max(abs(part or 0.0) for _, part in parts)
    rows = [[name, *_part(book, part, largest)] for name, part in parts]
    columns = [kind.capitalize(), "Part of ES", "Share %"]
    return Table(f"{reading.doubts.titled(book.symbol)} by {kind}", columns, rows, _MOST_SHOWN)


def _part(book: BookFigures, contribution: float | None, largest: float) -> list[Cell]:
    if contribution is None or not book.es:
        return [figure(None), figure(None)]
    share = contribution / book.es
    amount = None if book.es_amount is None else share * book.es_amount
    cell = replace(money(amount, book.currency, contribution), bar=contribution / (largest or 1))
    return [cell, percent(share, 0)]


def _contract(reading: Reading, row: Any) -> str:
    month = f" {date(row.contract // 100, row.contract % 100, 1):%b %Y}" if row.contract else ""
    return reading.caveats.name(row.member) + month


def _positions(reading: Reading, book: BookFigures, held: Sequence[Any]) -> list[Block]:
    if not held:
        return []
    has_options = any(row.option_type for row in held)
    largest = max(abs(row.contribution or 0.0) for row in held)
    columns = ["Position", "Lots", "Price", "Exposure", "Part of ES", "Share %"]
    rows = [
        [
            _position(reading, row),
            figure(row.lots, ",.10g"),
            figure(row.price, ",.6g"),
            money(row.exposure, book.currency, row.weight),
            *_part(book, row.contribution, largest),
            *(_greeks(row, book) if has_options else []),
        ]
        for row in held
    ]
    columns += ["Implied vol. %", "Delta", "Gamma", "Vega"] * has_options
    notes: list[Block] = [Note(_GREEKS)] * has_options
    if left := held[0].positions - len(held):
        rest = held[0].total and held[0].total - sum(row.contribution or 0.0 for row in held)
        part, *share = _part(book, rest, largest)
        cells = [Cell(f"The other {left:,}"), *[figure(None)] * 3, replace(part, bar=None), *share]
        rows.append(cells + [figure(None)] * (len(columns) - len(cells)))
        notes.append(Note(_CAPPED.format(len(held), held[0].positions)))
    title = f"{reading.doubts.titled(book.symbol)} by position, on {book.day}"
    return [
        Table(title, columns, rows, _MOST_SHOWN, is_stacked=True),
        *notes,
        *_further_faults(book, held),
    ]


def _position(reading: Reading, row: Any) -> Cell:
    if row.member is None:
        return Cell(row.instrument, tags=status_tags(row.status))
    terms = f" {row.strike:g} {row.option_type}" if row.option_type and row.strike else ""
    name = _contract(reading, row) + terms
    return Cell(
        name,
        row.instrument * (row.instrument.casefold() != name.casefold()),
        status_tags(row.status),
    )


def _greeks(row: Any, book: BookFigures) -> list[Cell]:
    if not row.option_type:
        return [Cell("", style="number")] * 4
    vega = money(row.vega, book.currency)
    return [percent(row.volatility, 1), figure(row.delta), figure(row.gamma, ".3f"), vega]


def _further_faults(book: BookFigures, held: Sequence[Any]) -> list[Block]:
    """A book's status names only its first few."""
    named = remarks(book.status, INCOMPLETE)
    return doubt_list(
        doubt(book.symbol, INCOMPLETE, [fault])
        for row in held
        for fault in remarks(row.status, INCOMPLETE)
        if fault not in named
    )
