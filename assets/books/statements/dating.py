"""Decides which column dates the book. An expiry never does, and the day of a trade seldom."""

import re

from assets.books.statements.contents import Found, values_of
from assets.books.statements.headers import read_heading
from assets.errors import SourceError
from assets.files import Sheet, names
from assets.files.messages import listing

_OF_THE_CONTRACT = ("notice", "fnd", "roll", "settle", "due", "until", "maturity", "expir")
_CLOCK = r"[ T]\d\d?:\d\d.*"
_OF_A_POSITION = re.compile(r"(?i)av|cost|position|^id$|date")
"""Unlike a trade's price or number, these stand in a history of positions too."""


def settle_date(
    sheet: Sheet, found: Found, has_lots: bool, is_dated: bool, chosen: set[str]
) -> None:
    """`is_dated` says whether it has a date outside its table. The settings name `chosen`."""
    opened = found.pop("opened", [])
    taken = {name for own in found.values() for name in own}
    free = [name for name in sheet.names if name not in taken]
    named = [name for name in free if name not in opened and names.stem(name) in names.DATE]
    if "date" in found or (has_lots and is_dated and not named):
        dates = found.get("date", [])
        is_open = has_lots and dates and dates[0] not in chosen
        if is_open and _dates_trades(sheet, found, dates[0], is_dated):
            opened, dates = [*opened, dates[0]], []
    elif has_lots and opened and not named and _varies(sheet, opened[0]):
        dates = [] if "trade" in found else opened
        if dates and not (_has_amounts(found) and _overlap(sheet, found, dates[0]) == 1):
            raise _open_question(sheet, dates[0])
    else:
        dated = [name for name in sheet.columns_of("date") if name in free]
        dated = [name for name in dated if not any(w in name.lower() for w in _OF_THE_CONTRACT)]
        known = [name for name in (*opened, *named) if name in dated]
        dates = known or dated
        if len(dates) > 1 and not known:
            raise sheet.error(f"several columns hold dates. Set date_column to {listing(dates)}.")
        if has_lots and dates and not _may_date_lots(sheet, found, dates[0], bool(known)):
            raise _open_question(sheet, dates[0])
    found["date"] = dates[:1]
    found["trade"] = found.get("trade", []) + [name for name in opened if name not in dates[:1]]


def _dates_trades(sheet: Sheet, found: Found, name: str, is_dated: bool) -> bool:
    """Among open trades, a bare Date is the day of each, and would split the book."""
    if not read_heading(name).rank or not _varies(sheet, name):
        return False
    has_trades = not all(map(_OF_A_POSITION.search, found.get("trade", ())))
    signs = is_dated + has_trades + (_overlap(sheet, found, name) == 0)
    if signs == 2:
        raise _open_question(sheet, name)
    return signs == 3


def _may_date_lots(sheet: Sheet, found: Found, name: str, is_known: bool) -> bool:
    """In a history, some symbols come again."""
    if _varies(sheet, name):
        if is_known and _has_amounts(found) and not re.search("(?i)time|price", name):
            return True
        return (is_known or _has_amounts(found)) and _overlap(sheet, found, name) > 0
    return is_known or "date" in name.lower()


def _varies(sheet: Sheet, name: str) -> bool:
    return len({re.sub(_CLOCK, "", day) for day in values_of(sheet, name)}) > 1


def _has_amounts(found: Found) -> bool:
    return bool(found.keys() & {"amount", "market_value", "weight"})


def _overlap(sheet: Sheet, found: Found, name: str) -> float:
    """The share of the symbols that stand on more than one date."""
    days = (
        sheet.text(name)
        .str.replace(_CLOCK, "", regex=True)
        .groupby(sheet.text(found["symbol"][0]))
        .nunique()
    )
    return float((days.drop("", errors="ignore") > 1).mean())


def _open_question(sheet: Sheet, name: str) -> SourceError:
    return sheet.error(
        f'{name!r} may date the book, or each trade. Set date_column = "{name}" for the first, '
        f'or columns = {{ "{name}" = "trade" }} for the second. If it is the contract\'s, write '
        '"expiry".'
    )
