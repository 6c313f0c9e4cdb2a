"""Daily prices from a file of one market or of many."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from assets.errors import did_you_mean
from assets.files import names
from assets.files.endings import UnendedLine, unended_lines
from assets.files.intraday import MOST_BARS_A_DAY, intraday_error, read_daily_sheet
from assets.files.markets import Place, find_markets
from assets.files.messages import listing
from assets.files.sheet import Sheet
from assets.settings.file_options import NO_OPTIONS, FileOptions, PriceOptions

_RANGE = ("open", "high", "low")
_COLUMNS = ("date", "close", *_RANGE, "volume", "open_interest")
_COUNTS = ("volume", "open_interest")
_ROOT = re.compile(
    r"(?<![A-Z0-9])([A-Z][A-Z0-9]{0,2}?)(?:=F|\d!|[FGHJKMNQUVXZ]\d{1,4})(?![A-Z0-9!])"
)


@dataclass(frozen=True)
class PriceFile:
    prices: pd.DataFrame
    """Date and close, then whichever of open, high, low, volume and open_interest the file has.

    Oldest first. Blanks are NaN; infinities, duplicates and weekends are left for validation.
    """
    basis: str
    """The column that the close comes from."""
    ticker: str | None
    """The file's name for the market, if it has one."""
    columns: dict[str, str]
    """The file's column behind each column of `prices`."""
    facts: dict[str, str]
    """How the file was read, for showing to the user."""
    unended: tuple[UnendedLine, ...] = ()
    unadjusted: pd.Series | None = None
    """Row for row, the close before adjustment, named after its column, if there is one."""
    title: str = ""
    """The lines above the header."""


def read_prices(
    path: Path | str,
    options: FileOptions = NO_OPTIONS,
    ticker: str | None = None,
    symbol: str | None = None,
) -> PriceFile:
    """One market. `ticker` must be in a file that names its markets; `symbol` is only tried."""
    sheet = read_daily_sheet(path, options)
    markets = find_markets(sheet, options.column, options.symbol_column)
    if "" in markets and options.column is None:
        # In a wide file, a column called Value or Last is no reason to ignore the market's own.
        has_close = sheet.find("close", "settle", "adjclose") is not None
        wanted = ticker or (None if has_close else symbol)
        if wanted and (own := sheet.find(wanted)) in sheet.columns_of("number"):
            return _extract(sheet, wanted, Place({"close": str(own)}, is_wide=True), options)
    name = _choose(sheet, list(markets), ticker, symbol)
    return _extract(sheet, name, markets[name], options)


def read_markets(path: Path | str, options: FileOptions = NO_OPTIONS) -> dict[str, PriceFile]:
    """Every market, by name. The only market of a file that names none is under ""."""
    sheet = read_daily_sheet(path, options)
    markets = find_markets(sheet, options.column, options.symbol_column)
    return {name: _extract(sheet, name, place, options) for name, place in markets.items()}


def list_markets(path: Path | str, options: FileOptions = NO_OPTIONS) -> list[str]:
    """The keys of `read_markets`, without reading any prices."""
    return list(
        find_markets(read_daily_sheet(path, options), options.column, options.symbol_column)
    )


def _choose(sheet: Sheet, markets: list[str], ticker: str | None, symbol: str | None) -> str:
    if markets == [""] or (len(markets) == 1 and ticker is None):
        return markets[0]
    wanted = ticker or symbol or ""
    spellings = [wanted, *((names.split_market(wanted) or ())[:1] if wanted in sheet.names else ())]
    for spelling in spellings:
        for same in (str, str.casefold):
            if len(found := [name for name in markets if same(name) == same(spelling)]) == 1:
                if f"{found[0]} (2)" in markets:
                    raise sheet.error(f"two columns are named {found[0]!r}. Rename one.")
                return found[0]
    if ticker is not None:
        raise sheet.error(
            f"there is no market {ticker!r}; {did_you_mean(ticker, markets)} Set ticker to one of "
            f"{listing(markets)}."
        )
    raise sheet.error(
        f"the file holds {len(markets)} series. Set ticker to one of {listing(markets)}."
    )


def read_rows(
    sheet: Sheet, place: Place, options: PriceOptions, root: str | None
) -> tuple[pd.DataFrame, dict[str, str]]:
    """The date, clock and fields of each line, and the column behind each field.

    `root` is the file's word for the product, which the settings overrule.
    """
    columns = dict(place.columns)
    if options.date_column is None:
        _require_one_calendar(sheet, place)
    if "adjusted" in columns and "close" not in columns:
        # Without the raw close, nothing tells which scale the day's range is on.
        columns = {field: column for field, column in columns.items() if field not in _RANGE}
    stamps = sheet.sessions(options, place.lines)
    rows = pd.DataFrame(
        {
            field: sheet.numbers(column, lines=place.lines)
            if field in _COUNTS
            else sheet.prices(column, options.contract_root or root, place.lines)
            for field, column in columns.items()
        }
    )
    rows["date"], rows["clock"] = stamps.days, stamps.clocks
    if "adjusted" in rows and "close" in rows and "unadjusted" not in rows:
        rows["unadjusted"] = rows["close"]
    if "adjusted" in columns:
        rows, columns["close"] = _adjusted(rows), columns.pop("adjusted")
    columns["date"] = sheet.date_column
    return rows, {field: columns[field] for field in _COLUMNS if field in columns}


def _extract(sheet: Sheet, name: str, place: Place, given: FileOptions) -> PriceFile:
    options, named = PriceOptions.of(given), _ROOT.search(f"{name} {sheet.path.stem}".upper())
    rows, columns = read_rows(sheet, place, options, named[1] if named else None)
    if rows["close"].isna().all():
        whose = f" for {name!r}" if place.lines is not None else ""
        raise sheet.error(f"column {columns['close']!r} holds no prices{whose}. Check the export.")
    newest_first = np.sign(rows["date"].diff().dt.days).sum() < 0
    rows = (rows[::-1] if newest_first else rows).sort_values("date", kind="stable")
    if place.is_wide:  # Blanks before a market's first price and after its last are padding.
        priced = np.flatnonzero(rows["close"].notna())
        rows = rows.iloc[priced[0] : priced[-1] + 1]
    require_one_bar_a_day(sheet, rows[rows["close"].notna()])
    require_daily(sheet, rows["date"][rows["close"].notna()])
    style = sheet.sessions(options, place.lines).style
    facts = sheet.facts | {"Dates": style + "; newest first" * bool(newest_first)}
    raw = None
    if "unadjusted" in rows:
        header = place.columns.get("unadjusted") or place.columns["close"]
        raw = rows["unadjusted"].rename(header).reset_index(drop=True)
    prices = rows[list(columns)].reset_index(drop=True)
    return PriceFile(
        prices,
        columns["close"],
        name or None,
        columns,
        facts,
        unended_lines(sheet, rows, columns["close"]),
        raw,
        sheet.title,
    )


def _adjusted(rows: pd.DataFrame) -> pd.DataFrame:
    adjusted = rows["adjusted"]
    # Divided first, so that a high equal to the close stays exactly equal to it.
    scaled = {
        field: rows[field].where(adjusted == rows["close"], rows[field] / rows["close"] * adjusted)
        for field in _RANGE
        if field in rows
    }
    return rows.assign(close=adjusted, **scaled)


def _require_one_calendar(sheet: Sheet, place: Place) -> None:
    """Series pasted side by side each have dates of their own, to their left."""
    close = sheet.names.index(place.columns.get("adjusted") or place.columns["close"])
    main = sheet.date_column
    for name in sheet.columns_of("date"):
        is_nearer = sheet.names.index(main) < sheet.names.index(name) < close
        is_twin = place.is_wide or names.stem(name) == names.stem(main)
        if is_nearer and is_twin and not sheet.text(name).equals(sheet.text(main)):
            raise sheet.error(
                f"{main!r} and {name!r} hold different dates. Set date_column to the one that "
                f"goes with {sheet.names[close]!r}, or save each series in its own file."
            )


def require_one_bar_a_day(sheet: Sheet, rows: pd.DataFrame) -> None:
    if rows["date"].duplicated().any():
        clocks = rows["clock"]
        if (time := sheet.find("time")) and time != sheet.date_column:
            clocks = sheet.text(time).loc[rows.index]
        times = clocks.groupby(rows["date"]).nunique()
        closes = rows.groupby("date")["close"].nunique()
        if (times > 1).mean() >= 0.5 or times.max() > MOST_BARS_A_DAY:
            raise intraday_error(sheet, f"{times.idxmax():%Y-%m-%d}", times.max())
        if (closes > 1).mean() > 0.5 and (closes > 1).sum() + closes.max() > 5:
            raise sheet.error(
                f"most dates have several prices ({closes.max()} on {closes.idxmax():%Y-%m-%d}). "
                "If they are several markets, set symbol_column; if delivery months, source = "
                '"contracts"; if intraday, export daily bars.'
            )


def require_daily(sheet: Sheet, days: pd.Series) -> None:
    gaps = days.sort_values().drop_duplicates().diff().dt.days.dropna()
    if (len(gaps) >= 2 and gaps.min() >= 5) or (len(gaps) >= 5 and gaps.median() >= 5):
        period = "weekly" if gaps.median() < 20 else "monthly or longer"
        raise sheet.error(
            f"prices are typically {gaps.median():.0f} days apart, so the bars are {period}. "
            "Export daily bars."
        )
