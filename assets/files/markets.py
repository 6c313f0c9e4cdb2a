"""Where each market's prices are in a sheet: which rows, and which columns."""

import re
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import lru_cache

import pandas as pd

from assets.files import names
from assets.files.messages import listing
from assets.files.sheet import Sheet


@dataclass(frozen=True, eq=False)
class Place:
    columns: dict[str, str]
    """The sheet's column for each of `names.FIELDS` that it has."""
    lines: pd.Index | None = None
    """The market's rows in a long file."""
    is_wide: bool = False


@lru_cache(maxsize=16)
def find_markets(sheet: Sheet, column: str | None, symbol_column: str | None) -> dict[str, Place]:
    """By name. The only market of a file that names none is under the empty name."""
    labels = {name: name for name in sheet.names if name != sheet.date_column}
    by = sheet.require(symbol_column) if symbol_column else _symbol_column(sheet)
    labels.pop(by or "", None)
    grouped = _grouped_by_market(sheet, labels)
    if grouped and by is None and column not in sheet.names:
        return {
            market: Place(_fields(sheet, group, column), is_wide=len(grouped) > 1)
            for market, group in grouped.items()
        }
    columns = _fields(sheet, labels, column)
    if _has_close(columns):
        markets = {sheet.ticker or "": Place(columns)}
    else:
        markets = _one_per_column(sheet, labels, columns)
    if by is None:
        return markets
    place = _only_place(sheet, markets)
    return {market: replace(place, lines=lines) for market, lines in _split(sheet, by).items()}


def find_columns(sheet: Sheet, column: str | None, but: Collection[str]) -> dict[str, str]:
    """The fields of a table whose rows are told apart by the columns in `but`."""
    labels = {name: name for name in sheet.names if name not in (sheet.date_column, *but)}
    columns = _fields(sheet, labels, column)
    if _has_close(columns):
        return columns
    return _only_place(sheet, _one_per_column(sheet, labels, columns)).columns


def _only_place(sheet: Sheet, markets: dict[str, Place]) -> Place:
    if len(markets) > 1:
        raise sheet.error(f"no column is named Close. Set column to one of {listing([*markets])}.")
    return next(iter(markets.values()))


def _has_close(columns: dict[str, str]) -> bool:
    return "close" in columns or "adjusted" in columns


def _fields(sheet: Sheet, labels: dict[str, str], chosen: str | None = None) -> dict[str, str]:
    """`labels` maps each column to the part of its name that tells the field."""
    columns = {}
    blank, text = sheet.columns_of("blank"), sheet.columns_of("text")
    for field, aliases in names.FIELDS.items():
        ranks = {
            name: (name in blank, aliases.index(names.stem(label)), name in text)
            for name, label in labels.items()
            if names.field_of(label) == field
        }
        best = [name for name, rank in ranks.items() if rank == min(ranks.values())]
        differ = any(not sheet.text(name).equals(sheet.text(best[0])) for name in best[1:])
        if differ and field in ("close", "adjusted") and chosen is None:
            raise sheet.error(f"the close could be in {listing(best)}. Set column to one of them.")
        if best and not differ:
            columns[field] = best[0]
    if columns.get("adjusted") in blank and "close" in columns:
        del columns["adjusted"]
    if "unadjusted" in columns and not _has_close(columns):
        columns["close"] = columns.pop("unadjusted")
    if chosen is None:
        return columns
    matches = [name for name, label in labels.items() if label.casefold() == chosen.casefold()]
    name = matches[0] if len(matches) == 1 else sheet.require(chosen)
    role = names.field_of(labels.get(name, ""))
    if role == "adjusted":
        return columns | {"adjusted": name}
    # The range of the day belongs to the close, and to no other column that a user may choose.
    kept = columns.keys() - {"adjusted"} if role == "close" else {"volume", "open_interest"}
    return {key: columns[key] for key in columns if key in kept} | {"close": name}


def _grouped_by_market(sheet: Sheet, labels: dict[str, str]) -> dict[str, dict[str, str]]:
    """Columns named like `GLD.Close`, in a sheet with no plain `Close`."""
    if any(names.field_of(name) in ("close", "adjusted") for name in labels):
        return {}
    groups: dict[str, dict[str, str]] = defaultdict(dict)
    for name in labels:
        if names.could_be_price(name) and not names.field_of(name):
            market, label = names.split_market(name) or (name, "")
            groups[market][name] = label
    # `Gold Price` beside `Silver` is a market of its own, not a field of one.
    loose = {*sheet.columns_of("number"), *sheet.columns_of("blank")}
    closes = {
        market: group
        for market, group in groups.items()
        if any(names.field_of(label) in ("close", "adjusted") for label in group.values())
    }
    others = [
        name for name in groups if name in loose and not name.startswith((*closes, "column "))
    ]
    return {} if others else closes


def _one_per_column(
    sheet: Sheet, labels: dict[str, str], known: dict[str, str]
) -> dict[str, Place]:
    numeric = {*sheet.columns_of("number"), *sheet.columns_of("blank")}
    candidates = [name for name in labels if name in numeric and names.could_be_price(name)]
    # An unnamed column beside named ones holds row numbers.
    named = [name for name in candidates if not re.fullmatch(r"column \d+", name)]
    candidates = named or candidates
    unknown = [name for name in candidates if name not in known.values()]
    if not unknown or len(known.keys() & {"open", "high", "low"}) > (len(unknown) > 1):
        raise sheet.error(
            "no column is named Close, Settle, Last or Price. Set column to the one that holds "
            f"the close; the columns are {listing(sheet.names)}."
        )
    if len(unknown) == 1:
        return {unknown[0] if named else "": Place(known | {"close": unknown[0]})}
    return {name: Place({"close": name}, is_wide=True) for name in candidates}


def _symbol_column(sheet: Sheet) -> str | None:
    named = sheet.find(*names.SYMBOL)
    if named and sheet.text(named).ne("").any():
        return named
    # Under any other name, it gives itself away by telling apart rows of the same date.
    days = sheet.dates()
    repeats = days.duplicated().sum()
    if repeats < max(2, len(days) / 10):
        return None
    for name in sheet.columns_of("text"):
        values = sheet.labels(name)
        left = pd.DataFrame({"day": days, "value": values}).duplicated().sum()
        if left <= repeats / 10 and not values.str.match(r"\d\d?:\d\d").any():
            return name
    return None


def _split(sheet: Sheet, by: str) -> dict[str, pd.Index]:
    symbols = sheet.labels(by)
    if symbols.eq("").any():
        raise sheet.error(f"the {by!r} cell is empty. Fill it in.", symbols.eq("").idxmax())
    groups = symbols.groupby(symbols.str.upper(), sort=False)
    return {group.iloc[0]: group.index for _, group in groups}
