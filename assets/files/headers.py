"""Makes one name for each column out of the lines above the data."""

from typing import NamedTuple

import pandas as pd

from assets.files import names
from assets.files.numbers import looks_numeric

Row = list[str]


class Header(NamedTuple):
    names: list[str]
    position: int | None = None
    """Among the lines above the data."""
    ticker: str | None = None


def name_columns(
    above: list[Row], key: int | None, width: int, date_names: tuple[str, ...] = names.DATE
) -> Header:
    """`key` is the position of the dates."""

    def others(row: Row) -> Row:
        return [cell for i, cell in enumerate(row) if i != key and cell]

    def merit(position: int) -> tuple[bool, bool, int, int]:
        row = above[position]
        has_fields = any(map(names.field_of, others(row)))
        has_date = key is not None and names.stem(row[key]) in date_names
        words = sum(not looks_numeric(cell) for cell in others(row))
        return has_date and has_fields, has_fields or has_date, words, position

    candidates = [i for i, row in enumerate(above) if others(row) and row[0].lower() != "sep="]
    if not candidates:
        return Header([""] * width)
    position = len(above) - 1 if key is None else max(candidates, key=merit)
    labels = [" ".join(cell.split()) for cell in above[position]]
    if key is None:
        return Header(labels, position)
    # yfinance heads the dates `Price`, and puts `Date` two lines further down.
    if names.field_of(labels[key]) and any(names.stem(row[key]) in names.DATE for row in above):
        labels[key] = "Date"
    neighbours = [above[i] for i in (position + 1, position - 1) if i in candidates]
    fields = [label for label in others(labels) if names.field_of(label)]
    for row in neighbours:
        tickers = set(others(row))
        is_labelled = names.stem(row[key]) in names.SYMBOL
        if len(tickers) == 1 and (is_labelled or others(row)[0].endswith("=F")):
            return Header(labels, position, tickers.pop())
        if fields and len(tickers) > 1 and (is_labelled or len(set(fields)) < len(fields)):
            return Header(_joined(row, labels, key), position)
    return Header(labels, position)


def _joined(tickers: Row, labels: Row, key: int) -> Row:
    """`GC=F Close` from two header lines, either of which may have merged cells."""

    def spread(row: Row) -> Row:
        return pd.Series(row).replace("", None).ffill().fillna("").tolist()

    pairs = enumerate(zip(spread(tickers), spread(labels), strict=True))
    return [
        labels[i]
        if i == key or not (tickers[i] or labels[i]) or names.stem(label) in names.DATE
        else f"{ticker} {label}"
        for i, (ticker, label) in pairs
    ]
