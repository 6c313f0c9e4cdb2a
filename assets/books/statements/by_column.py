"""Reads positions from a file with a column for each market."""

import math

import pandas as pd

from assets.books.statements.stated import Stated
from assets.files import Sheet
from assets.settings.books import StatementOptions
from warehouse.span import BEGINNING


def read_by_column(sheet: Sheet, options: StatementOptions) -> dict[tuple[int, int], Stated]:
    """By line and column. Every failure is a `SourceError`."""
    if (unit := options.unit) is None:
        raise sheet.error(
            'no column is headed symbol. If each market has a column, set unit = "weight", '
            '"amount" or "lots"; otherwise set symbol_column, or say in columns which '
            'has the size, as in columns = { "Volume" = "lots" }.'
        )
    is_dated = bool(options.date_column or sheet.find("date") or sheet.columns_of("date"))
    days = (
        sheet.dates().dt.date
        if is_dated
        else pd.Series(BEGINNING, sheet.text(sheet.names[0]).index)
    )
    markets = [name for name in sheet.names if not (is_dated and name == sheet.date_column)]
    rows = {}
    for at, name in enumerate(markets):
        sizes = sheet.numbers(name, percent=0.01 if unit == "weight" else None).dropna()
        for line, size, day in zip(sizes.index, sizes, days[sizes.index], strict=True):
            if math.isinf(size):
                raise sheet.error(f"the {unit} of {name} is not finite.", line)
            is_lots = unit == "lots"
            rows[line, at] = (
                Stated(name, day, size) if is_lots else Stated(name, day, None, size, unit)
            )
    if not (blank := days.index.difference([line for line, _ in rows])).empty:
        raise sheet.error(f"no {unit} is given. Write 0 to close a position.", blank[0])
    return dict(sorted(rows.items()))
