"""The dates of a statement that stand in no column of dates: in a title, a name or an expiry."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime

import pandas as pd

from assets.files.dates import order_of, parse_dates
from assets.files.grid import UnreadableError
from assets.files.spellings import is_date, spell
from assets.settings.file_options import NO_OPTIONS

_DAY = (
    r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](?:\d{4}|\d\d)|(?:19|20)\d\d[01]\d[0-3]\d"
    r"|\d\d?(?:st|nd|rd|th)?[ -]?[A-Za-z]{3,9}[ ,-]*(?:\d{4}|\d\d)|[A-Za-z]{3,9}\.? \d\d?,? \d{4}"
)
_DAY_IN_TEXT = re.compile(rf"(?<![^\W_])(?:{_DAY})(?!\d)|(?<=[A-Za-z])20\d\d[01]\d[0-3]\d(?!\d)")
_AS_OF = re.compile(r"(?i)\bas (?:of|at)\b|period|(?:statement|business|report|position\w*) date")
_NOT_AS_OF = re.compile(
    r"(?i)\b(?:generated|print(?:ed)?|created|exported|downloaded|produced|issued|inception"
    r"|expir\w+|opened|run)\b(?!.*\bas (?:of|at)\b)\D*$"
    r"|\b(?:prev|previous|prior|next|compared|versus|vs)\b\D*$"
)


def stated_days(lines: dict[int, list[str]]) -> list[tuple[int, str]]:
    """The last date in each line that dates the statement, as written. 'As of' outranks others."""
    found = []
    for line, cells in lines.items():
        text = " ".join(filter(None, cells))
        days = [
            day[0]
            for day in _DAY_IN_TEXT.finditer(text)
            if is_date(day[0]) and not _NOT_AS_OF.search(text[: day.start()])
        ]
        if days:
            found.append((bool(_AS_OF.search(text)), line, days[-1]))
    return [(line, day) for rank, line, day in found if rank == max(found)[0]]


def closing_days(lines: dict[int, list[str]]) -> list[tuple[int, str]]:
    """The same for the notes under a table, where only 'as of' dates anything."""
    return stated_days({n: cells for n, cells in lines.items() if _AS_OF.search(" ".join(cells))})


def day_in_name(name: str) -> str | None:
    name = re.sub(r"(?<=\d)_(?=\d\d(?!\d))", "-", name)
    name = re.sub(r"(?<!\d)(20\d{6})\d{4,6}(?!\d)", r"\1", name)  # A time of day may follow.
    return next(filter(is_date, reversed(_DAY_IN_TEXT.findall(name))), None)


def order_shown(texts: Iterable[str]) -> str | None:
    """Whether the day or the month comes first, if some of these dates can be read only one way."""
    orders = {next(iter(days)) for text in texts if len(days := _readings(text)) == 1}
    orders &= {"dmy", "mdy"}
    return orders.pop() if len(orders) == 1 else None


def parse_day(
    text: str, date_format: str | None, line: int | None, order: str | None = None
) -> date:
    """One date, which may lie ahead. `order` is that of the file's other dates."""
    if date_format:
        with suppress(ValueError):
            return datetime.strptime(text, date_format).date()
        order = order_of(date_format)
    days = _readings(text)
    if len(set(days.values())) == 1:
        return next(iter(days.values()))
    if order in days:
        return days[order]
    if days:
        either = " or ".join(map(str, days.values()))
        raise UnreadableError(f'{text!r} is {either}. Set date_format, such as "%m/%d/%Y".', line)
    day: date = parse_dates(pd.Series([text], [line]), NO_OPTIONS).days.iloc[0].date()
    return day


def _readings(text: str) -> dict[str, date]:
    """By order. A date in words, or with the year first, has the order ''."""
    days = {}
    if spelling := spell(text):
        for order in spelling.orders[:2]:
            year, month, day = (spelling.parts[order.index(part)] for part in "ymd")
            with suppress(ValueError):
                key = order if len(spelling.orders) > 1 else ""
                days[key] = date(year + 2000 * (year < 100), month, day)
    return days
