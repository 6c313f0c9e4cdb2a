"""The first screen: the firm and each book, in money."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from pipelines.report.amounts import change, gain, money
from pipelines.report.blocks import MISSING, Block, Cell, Items, Section, Table, Tiles, level
from pipelines.report.doubts import status_tags
from pipelines.report.firm import BookFigures
from pipelines.report.reading import Reading
from pipelines.report.sections import limits, reported
from pipelines.report.sections.changes import CAUSES, diversification
from pipelines.words import risk_name


def section(reading: Reading) -> Section | None:
    if not reading.firm:
        return None
    fullest = {row.symbol: row for row in reversed(limits.latest(reading))}
    symbols = [book.symbol for book in reading.firm]
    blocks: list[Block] = [
        *_tiles(reading, reading.firm[0]),
        _table(reading, fullest),
        *reading.doubts.notes(symbols),
        *reading.caveats.notes(symbols),
        _key(reading),
    ]
    return Section("Books", "What each book could lose by the next close.", blocks)


def _names(reading: Reading) -> list[str]:
    return [risk_name("var", reading.var_tail_prob), risk_name("es", reading.tail_prob)]


def _tiles(reading: Reading, book: BookFigures) -> list[Block]:
    """Only of a book that speaks for others, or that is alone."""
    if book.var is None or not (book.below or len(reading.firm) == 1):
        return []
    var, es = _risk(reading, book)
    moved, cause = _change(book).text, CAUSES.get(book.main_cause or "", "").lower()
    since = f"{moved} on the day" + f", mainly {cause}" * bool(cause)
    odds = f"to be exceeded on 1 day in {1 / reading.var_tail_prob:,.0f}"
    tiles = {
        _names(reading)[0]: replace(var, detail=var.detail or odds),
        _names(reading)[1]: replace(es, detail=es.detail or since * (moved != MISSING)),
        "Last day's gain": replace(_gain(book), detail=_against_var(book)),
    }
    for row in diversification(reading):
        if row.symbol == book.symbol and row.es_benefit is not None:
            apart = money(row.members_es_amount, book.currency).text
            saved = money(row.es_benefit, book.currency)
            tiles["Diversification"] = replace(saved, detail=f"off its books' ES of {apart}")
    return [Tiles(list(tiles.values()), list(tiles), _name(reading, book))]


def _table(reading: Reading, fullest: Mapping[str, Any]) -> Table:
    columns = ["Book", *_names(reading), "Change in ES", "Main cause", "Last day's gain"]
    columns += ["That day's VaR", *["Limit used"] * bool(fullest)]
    rows = [
        [
            replace(_name(reading, book), depth=book.depth),
            *_risk(reading, book),
            _change(book),
            Cell(CAUSES.get(book.main_cause or "", MISSING)),
            _gain(book),
            money(book.tested_var_amount, book.currency, book.tested_var),
            *[_limit(reading, fullest.get(book.symbol))] * bool(fullest),
        ]
        for book in reading.firm
    ]
    return Table("Every book", columns, rows, is_stacked=True)


def _name(reading: Reading, book: BookFigures) -> Cell:
    name = reading.name(book.symbol)
    return name if book.day in (None, reading.day) else replace(name, detail=f"as of {book.day}")


def _risk(reading: Reading, book: BookFigures) -> Sequence[Cell]:
    """VaR and ES, each with the figure first reported if that reads otherwise."""
    now = {
        ("var", reading.var_tail_prob): money(book.var_amount, book.currency, book.var),
        ("es", reading.tail_prob): money(book.es_amount, book.currency, book.es),
    }
    for row in reported.restated(reading):
        for measure in ("var", "es"):
            if row.symbol == book.symbol and (cell := now.get((measure, row.tail_prob))):
                then = money(getattr(row, f"{measure}_amount"), row.currency, getattr(row, measure))
                if then.text != cell.text:
                    now[measure, row.tail_prob] = replace(cell, detail=f"reported {then.text}")
    return list(now.values())


def _change(book: BookFigures) -> Cell:
    cell = change(book.es_amount_change, book.currency, book.es_change)
    return replace(cell, tags=_of_the_day_before(book, cell))


def _gain(book: BookFigures) -> Cell:
    cell = gain(book.gain_amount, book.currency, book.gain)
    tags = _of_the_day_before(book, cell)
    if book.gain is None and book.gain_amount is not None:
        return replace(cell, tags=[*tags, "doubtful move"])
    if (book.loss_over_var or 0) > 1:
        return replace(cell, tags=[*tags, "beyond VaR"], zone="red")
    return replace(cell, tags=tags)


def _of_the_day_before(book: BookFigures, cell: Cell) -> list[str]:
    """A book that is whole today may not have been when the change and the gain began."""
    mended = set(status_tags(book.previous_status)) - set(status_tags(book.status))
    return [f"was {tag}" for tag in sorted(mended) if cell.value is not None]


def _against_var(book: BookFigures) -> str:
    if (share := book.loss_over_var) is None:
        return "no forecast to hold it against"
    var = money(book.tested_var_amount, book.currency, book.tested_var).text
    return f"a loss of {share:.0%} of its {var} VaR" if share > 0 else f"against a VaR of {var}"


def _limit(reading: Reading, row: Any) -> Cell:
    if row is None:
        return Cell(MISSING, style="meter")
    cell, said = limits.meter(row), reading.doubts.tags(row.symbol)
    return replace(cell, detail=row.name, tags=[tag for tag in cell.tags if tag not in said])


def _key(reading: Reading) -> Items:
    var, es = _names(reading)
    often, tail = level(reading.var_tail_prob), level(reading.tail_prob)
    lines = {
        var: f"is the loss that should be exceeded on {often} of days.",
        es: f"is the mean loss on the worst {tail} of days.",
        "Change in ES": "is since the previous close, with its largest cause.",
        "Last day's gain": "is what the previous close's positions made.",
        "That day's VaR": f"is the {var} that was forecast for that day.",
    }
    if limits.latest(reading):
        lines["Limit used"] = "is that of the book's most pressing limit."
    if any(book.var is not None and book.var_amount is None for book in reading.firm):
        lines["A percentage"] = "is of a book of weights that has no value."
    return Items([Cell(*line) for line in lines.items()], "key")
