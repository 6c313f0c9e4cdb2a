"""A column of dates. The whole column decides what a single value leaves open."""

import re
from dataclasses import dataclass
from datetime import date, datetime, timedelta

import numpy as np
import pandas as pd
import pyarrow as pa

from assets.files.grid import UnreadableError
from assets.files.months import spell_month
from assets.files.spellings import EPOCH, SERIAL, Spelling, is_month, spell, split_clock
from assets.settings.file_options import FileOptions

_ORDERS = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}
_ISO = r"(?:1[789]|2[01])[0-9]{2}-[0-9]{2}-[0-9]{2}"
_SERIAL_ZERO = datetime(1899, 12, 30)
_LONG_WEEKEND = np.timedelta64(4, "D")


@dataclass(frozen=True)
class Dates:
    days: pd.Series
    clocks: pd.Series
    """The time of day as written, or empty."""
    instants: pd.Series
    """In UTC, for the stamps that have an offset."""
    order: str
    """Such as "dmy"."""
    style: str

    def times_of_day(self) -> pd.Series:
        """Since midnight, as written. NaT for a clock that is no time."""
        clocks = self.clocks.replace("", "00:00")
        distinct = clocks.drop_duplicates()
        times = pd.to_datetime("2000-01-01 " + distinct, format="mixed", errors="coerce")
        return clocks.map((times - times.dt.normalize()).set_axis(distinct))


def parse_dates(cells: pd.Series, options: FileOptions) -> Dates:
    if options.allows_months and _names_no_day(cells, options.date_format):
        return _parse_months(cells, options.date_format)
    if options.date_format is None and (plain := _parse_iso(cells)):
        return plain
    # One value for each run of equal cells. Their order is evidence, so it is kept.
    starts = cells.ne(cells.shift()).to_numpy()
    texts = cells[starts]
    known = {text: _spell(text, options.date_format) for text in texts.unique().tolist()}
    spellings = []
    for line, text in zip(texts.index, texts.tolist(), strict=True):
        if (spelling := known[text]) is None:
            raise _not_a_date(text, line, options.date_format)
        spellings.append(spelling)
    order, days = _choose_order(texts, spellings, options.allows_months)
    _refuse_half_swapped(texts, days)
    instants = _instants(days, spellings)
    days = _localise(texts, days, spellings, instants, options.timezone)
    run = starts.cumsum() - 1
    clocks = np.array([spelling.clock for spelling in spellings], dtype=object)
    return Dates(
        pd.Series(days[run].astype("datetime64[us]"), index=cells.index),
        pd.Series(clocks[run], index=cells.index),
        pd.Series(instants[run], index=cells.index),
        order_of(options.date_format or "") or order,
        options.date_format or _describe(texts.iloc[0], order),
    )


def order_of(date_format: str) -> str:
    """Such as "dmy". %M is the minute, and no month."""
    return "".join(re.findall("%([dmyY])", date_format)).lower()


def _parse_iso(cells: pd.Series) -> Dates | None:
    """Ten times as fast, for a column of nothing but true days such as 2024-01-31."""
    if cells.empty or not cells.str.fullmatch(_ISO).all():
        return None
    try:
        days = pa.array(cells).cast(pa.date32()).to_numpy(zero_copy_only=False)
    except pa.ArrowInvalid:
        return None
    starts = np.append(True, days[1:] != days[:-1])
    _refuse_half_swapped(cells[starts], days[starts])
    return Dates(
        pd.Series(days.astype("datetime64[us]"), index=cells.index),
        pd.Series("", index=cells.index),
        pd.Series(pd.NaT, index=cells.index, dtype="datetime64[s, UTC]"),
        "ymd",
        _describe(cells.iloc[0], "ymd"),
    )


def _names_no_day(cells: pd.Series, date_format: str | None) -> bool:
    if date_format is not None:
        return re.search("%[djxcFD]", date_format) is None
    sample = cells.head(50).tolist()
    return 2 * sum(spell_month(text) is not None for text in sample) > len(sample)


def _parse_months(cells: pd.Series, date_format: str | None) -> Dates:
    """A month stands for its last weekday, where monthly results are dated."""
    texts, parts = cells.drop_duplicates(), []
    for line, text in texts.items():
        if date_format is None:
            month = spell_month(text)
        else:
            spelling = _spell_as_told(text, date_format)
            month = spelling.parts[:2] if spelling else None
        if month is None and text and date_format is None:
            raise UnreadableError(f"{text!r} is not a month. Mend or delete the line.", line)
        if month is None:
            raise _not_a_date(text, line, date_format)
        parts.append(Spelling((*month, 1), ("ymd",)))
    ends = pd.DatetimeIndex(_read_as("ymd", parts)).as_unit("us") + pd.offsets.BMonthEnd(0)
    if ends.hasnans:
        line = texts.index[ends.isna().argmax()]
        raise UnreadableError(f"{texts[line]!r} is no month of the calendar. Mend the line.", line)
    days = cells.map(pd.Series(ends, texts.array))
    style = date_format or f"months, like {texts.iloc[0]}"
    return Dates(days, pd.Series("", cells.index), pd.Series(pd.NaT, cells.index), "ymd", style)


def _spell(text: str, date_format: str | None) -> Spelling | None:
    if date_format is not None:
        return _spell_as_told(text, date_format)
    if spelling := spell(text):
        return spelling
    if SERIAL.fullmatch(text):
        since = timedelta(seconds=round(86_400 * float(text.replace(",", "."))))
        moment, offset = _SERIAL_ZERO + since, ""
    elif EPOCH.fullmatch(text) and len(digits := text.split(".")[0]) > 8:
        seconds = int(digits) / (1000 if len(digits.lstrip("-")) > 10 else 1)
        moment, offset = datetime(1970, 1, 1) + timedelta(seconds=seconds), "Z"
    else:
        return None
    return Spelling((moment.year, moment.month, moment.day), ("ymd",), f"{moment:%X}", offset)


def _spell_as_told(text: str, date_format: str) -> Spelling | None:
    for day, clock, offset in (split_clock(text), (text, "", "")):
        try:
            moment = datetime.strptime(day, date_format)
        except ValueError:
            continue
        year = moment.year % 100 if "%y" in date_format else moment.year
        parts = (year, moment.month, moment.day)
        return Spelling(parts, ("ymd",), clock or f"{moment:%X}", offset or f"{moment:%z}")
    return None


def _not_a_date(text: str, line: int, date_format: str | None) -> UnreadableError:
    if date_format is not None:
        problem = f"{text!r} does not fit date_format {date_format!r}. Correct one or the other."
    elif is_month(text):
        problem = f"{text!r} names no day, so the bars are monthly or longer. Export daily bars."
    elif not text:
        problem = "the date is missing. Fill it in, or delete the line."
    else:
        problem = f"{text!r} is not a date. Mend or delete the line, or set date_format."
    return UnreadableError(problem, line)


def _choose_order(
    texts: pd.Series, spellings: list[Spelling], allows_months: bool
) -> tuple[str, np.ndarray]:
    open_at = [i for i, spelling in enumerate(spellings) if len(spelling.orders) > 1]
    orders = spellings[open_at[0] if open_at else 0].orders
    readings = {order: _read_as(order, spellings) for order in orders}
    if open_at and "ymd" in readings and _daily_share(readings["ymd"]) < 0.8:
        del readings["ymd"]  # 24/01/31 is rare, and most other dates can be forced into it.
    valid = {order: days for order, days in readings.items() if not np.isnat(days).any()}
    if not valid:
        order = min(readings, key=lambda order: np.isnat(readings[order]).sum())
        at = np.isnat(readings[order]).argmax()
        among = f" in a column written as {_ORDERS[order]}" if open_at else ""
        raise UnreadableError(
            f"{texts.iloc[at]!r} is no day of the calendar{among}. Mend the line.", texts.index[at]
        )
    monthly = [order for order in valid if allows_months and _is_monthly(valid[order], texts.name)]
    if len(monthly) == 1:
        return monthly[0], valid[monthly[0]]
    best, *rivals = sorted(valid, key=lambda order: -_daily_share(valid[order]))
    for rival in rivals:
        differs = valid[best] != valid[rival]
        if differs.any() and not _is_overwhelming(valid[best], valid[rival]):
            at = differs.argmax()
            text = texts.iloc[at]
            choices = " or ".join(f'"{_format_of(text, order)}"' for order in (best, rival))
            raise UnreadableError(
                f"{text!r} is {valid[best][at]} or {valid[rival][at]}, and no other date tells "
                f"day from month. Set date_format = {choices}.",
                texts.index[at],
            )
    return best, valid[best]


def _read_as(order: str, spellings: list[Spelling]) -> np.ndarray:
    """NaT where that order gives no day."""
    positions = {name: [name.index(part) for part in "ymd"] for name in _ORDERS}
    picks = [positions[order if order in one.orders else one.orders[0]] for one in spellings]
    parts = np.array([one.parts for one in spellings])
    year, month, day = np.take_along_axis(parts, np.array(picks), axis=1).T
    year[year < 100] = _with_century(year[year < 100])
    months = (12 * (year - 1970) + month - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1).astype("timedelta64[D]")
    exists = (days.astype("datetime64[M]") == months) & (month >= 1) & (month <= 12)
    return np.where(exists & (year >= 1700) & (year < 2200), days, np.datetime64("NaT", "D"))


def _with_century(years: np.ndarray) -> np.ndarray:
    """The latest years that are not in the future. An unbroken run may span any length."""
    this_year = (date.today() + timedelta(days=1)).year
    run = np.unwrap(years, period=100)
    if len(run) and np.abs(np.diff(run)).max(initial=0) <= 1:
        return run + 100 * ((this_year + 1 - run.max()) // 100)
    return years + 100 * ((this_year - years) // 100)


def _daily_share(days: np.ndarray) -> float:
    return float(np.mean(np.abs(np.diff(days)) <= _LONG_WEEKEND)) if len(days) > 1 else 0.0


def _is_monthly(days: np.ndarray, heading: object) -> bool:
    """Month starts within one year could be days of January, except under FRED-MD's heading."""
    distinct = pd.DatetimeIndex(np.unique(days))
    is_evident = distinct.year.nunique() > 1 or str(heading).lower() == "sasdate"
    return is_evident and len(distinct) > 1 and bool((distinct.day == 1).all())


def _is_overwhelming(days: np.ndarray, rival: np.ndarray) -> bool:
    """Month starts also read as 1 to 12 January, but those skip no weekend and end at the 12th."""
    distinct = np.unique(days)
    passes_the_12th = len(distinct) > 12 and pd.DatetimeIndex(distinct).day.max() > 12
    enough = passes_the_12th or (len(distinct) >= 8 and bool(np.is_busday(distinct).all()))
    return enough and _daily_share(days) >= 0.8 and _daily_share(rival) <= 0.2


def _format_of(text: str, order: str) -> str:
    day = split_clock(text)[0]
    year = "%Y" if re.search(r"\d{4}", day) else "%y"
    codes = iter(year if part == "y" else f"%{part}" for part in order)
    return re.sub(r"\d+", lambda _: next(codes), day)


def _describe(example: str, order: str) -> str:
    if spell(example) is not None:
        return f"{_ORDERS[order]}, like {example}"
    count = "spreadsheet serial numbers" if SERIAL.fullmatch(example) else "Unix time"
    return f"{count}, like {example}"


def _refuse_half_swapped(texts: pd.Series, days: np.ndarray) -> None:
    """A spreadsheet in the wrong locale swaps day and month where it can, and leaves the rest."""
    index = pd.DatetimeIndex(days)
    if len(days) < 10 or index.day.max() <= 12 or _daily_share(days) > 0.9:
        return
    parts = {"year": index.year, "month": index.day, "day": index.month}
    turned = pd.to_datetime(pd.DataFrame(parts), errors="coerce").to_numpy().astype(days.dtype)
    swapped = np.where(index.day <= 12, turned, days)
    if _daily_share(swapped) > max(0.9, _daily_share(days) + 0.1):
        at = (swapped != days).argmax()
        raise UnreadableError(
            f"{texts.iloc[at]!r} reads as {days[at]} but stands where {swapped[at]} belongs: day "
            "and month are swapped on days up to the 12th, as a spreadsheet does. Export the file "
            "again without opening it in one.",
            texts.index[at],
        )


def _instants(days: np.ndarray, spellings: list[Spelling]) -> pd.DatetimeIndex:
    stamps = [
        f"{day} {one.clock} {one.offset.upper()}" if one.offset else None
        for day, one in zip(days.tolist(), spellings, strict=True)
    ]
    return pd.to_datetime(stamps, format="mixed", utc=True, errors="coerce")


def _localise(
    texts: pd.Series,
    days: np.ndarray,
    spellings: list[Spelling],
    instants: pd.DatetimeIndex,
    zone: str | None,
) -> np.ndarray:
    """A bar belongs to the date written on it, unless the user names the market's zone."""
    zoned = np.flatnonzero([bool(spelling.offset) for spelling in spellings])
    if zone is None:
        late = [i for i in zoned if re.match(r"1[2-9]|2\d|.*[Pp][Mm]", spellings[i].clock)]
        weekdays = pd.DatetimeIndex(days[late]).day_of_week
        if (weekdays == 6).any() and (weekdays == 3).any() and not (weekdays == 4).any():
            at = late[(weekdays == 6).argmax()]
            raise UnreadableError(
                f"{texts.iloc[at]!r} is late on a Sunday and no bar is late on a Friday, so the "
                "stamps seem to fall on the eve of each trading day. Set timezone to the market's "
                'own, such as "America/New_York" or "Asia/Tokyo".',
                texts.index[at],
            )
        return days
    moments = instants[zoned]
    if moments.hasnans:
        at = zoned[moments.isna().argmax()]
        raise UnreadableError(f"{texts.iloc[at]!r} is no time. Mend the line.", texts.index[at])
    local = days.copy()
    local[zoned] = moments.tz_convert(zone).tz_localize(None).to_numpy().astype("datetime64[D]")
    return local
