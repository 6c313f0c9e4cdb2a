"""Reads a news feed and a file of stock prices, a part at a time."""

from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from assets.files import Sheet, names
from assets.files.markets import find_columns
from assets.files.messages import listing
from assets.files.parts import read_parts
from assets.news.events import Clock
from assets.settings.file_options import FileOptions
from assets.settings.news import News, StockFile

_STAMP = ("available_at", "timestamp_utc", "published", "published_at", "time_published")
_SYMBOL = (*names.SYMBOL, "asset", "stock")
_SCORE = ("score", "sentiment", "sentiment_score", "event_sentiment_score")
_FILTERS = {
    "relevance": ("relevance", "relevance_score"),
    "event_relevance": ("event_relevance",),
    "novelty_days": ("novelty_days", "event_similarity_days"),
}
_MARKET_VALUE = ("market_value", "market_cap", "market_capitalisation", "market_capitalization")
_LABELS = {"industry": ("industry", "sector"), "region": ("region", "country")}
_ZONE_NAME = r"(?i):\d\d(?:\.\d+)? ?(?:[AP]M ?)?([A-Z]{3,4})$"


def read_events(folder: Path, news: News) -> Iterator[pd.DataFrame]:
    """A row with no score, or that `keep` leaves out, has NaN for it."""
    for sheet in read_parts(folder / Path(news.path).expanduser(), news):
        stamps = _stamps(sheet, news)
        lines = _kept_lines(sheet, news)
        score = _column(sheet, news.column, _SCORE, "column")
        worst, best = sorted(news.scale)
        remedy = "Mend it, or set scale to the worst score and the best, such as [1, 5]."
        rows = {
            "symbol": _symbols(sheet, news),
            "available_at": stamps["moment"],
            "is_utc": stamps["is_utc"],
            "score": _numbers_within(sheet, score, worst, best, remedy, lines),
        }
        for name, aliases in _FILTERS.items():
            if column := sheet.find(*aliases):
                most, remedy = news.relevance_scale, "Mend it, or set relevance_scale."
                if name == "novelty_days":
                    most, remedy = np.inf, "Mend it."
                rows[name] = _numbers_within(sheet, column, 0, most, remedy, lines)
        yield pd.DataFrame(rows, stamps.index).reset_index(names="line")


def read_stock_prices(folder: Path, file: StockFile) -> Iterator[pd.DataFrame]:
    """Rows without a close are left out."""
    for sheet in read_parts(folder / Path(file.path).expanduser(), file):
        symbols = _symbols(sheet, file)
        labels = {name: sheet.find(*aliases) for name, aliases in _LABELS.items()}
        value = sheet.find(*_MARKET_VALUE)
        others = [str(symbols.name), *filter(None, [value, *labels.values()])]
        fields = find_columns(sheet, file.column, others)
        close = fields.get("adjusted") or fields["close"]
        remedy = "Mend it, or leave it empty."
        rows = {
            "symbol": symbols,
            "date": sheet.days(sheet.date_column),
            "close": _numbers_within(sheet, close, np.finfo(float).tiny, np.inf, remedy),
        }
        if value:
            rows["market_value"] = _numbers_within(sheet, value, 0, np.inf, remedy)
        rows |= {name: sheet.optional_text(one) for name, one in labels.items() if one}
        yield pd.DataFrame(rows).dropna(subset="close").reset_index(names="line")


def _stamps(sheet: Sheet, news: News) -> pd.DataFrame:
    """A name such as CST fits several zones, so it is only checked against the settings."""
    column = news.date_column or sheet.find(*_STAMP) or sheet.date_column
    stamps, texts, zone = sheet.moments(column), sheet.text(column), Clock.of(news).feed_timezone
    own = {str(ZoneInfo(zone).tzname(datetime(2020, month, 1))) for month in (1, 7)}
    if news.feed_timezone and not all(map(str.isalpha, own)):
        return stamps  # The zone has no names to check against.
    named = texts[texts.str.contains("[A-Za-z]{3}$")].str.extract(_ZONE_NAME)[0].dropna()
    for line in named.index[~named.str.upper().isin([*own, "UTC", "GMT"])][:1]:
        raise sheet.error(
            f"{texts[line]!r} is in {named[line]}, but stamps with no offset are taken to be in "
            f'{zone}. Set feed_timezone, such as "America/New_York", or write offsets like -05:00.',
            line,
        )
    return stamps


def _column(sheet: Sheet, named: str | None, aliases: tuple[str, ...], setting: str) -> str:
    if found := sheet.require(named) if named else sheet.find(*aliases):
        return found
    raise sheet.error(
        f"no column is headed {aliases[0]}. Set {setting} to one of {listing(sheet.names)}."
    )


def _symbols(sheet: Sheet, options: FileOptions) -> pd.Series:
    symbols = sheet.text(_column(sheet, options.symbol_column, _SYMBOL, "symbol_column"))
    if (is_empty := symbols.eq("")).any():
        raise sheet.error(
            "the symbol is missing. Fill it in, or delete the line.", is_empty.idxmax()
        )
    return symbols


def _kept_lines(sheet: Sheet, news: News) -> pd.Index | None:
    lines = None
    for column, wanted in news.keep.items():
        cells = sheet.text(column) if isinstance(wanted, str) else sheet.numbers(column)
        matching = cells.index[cells == wanted]
        lines = matching if lines is None else lines.intersection(matching)
    return lines


def _numbers_within(
    sheet: Sheet, column: str, least: float, most: float, remedy: str, lines: pd.Index | None = None
) -> pd.Series:
    values = sheet.numbers(column, lines=lines)
    if (is_faulty := (values < least) | (values > most) | np.isinf(values)).any():
        line = is_faulty.idxmax()
        wanted = f"from {least:g} to {most:g}" if np.isfinite(most) else "positive and finite"
        raise sheet.error(f"{values[line]:g} in column {column!r} is not {wanted}. {remedy}", line)
    return values
