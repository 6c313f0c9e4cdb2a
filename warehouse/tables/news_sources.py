"""The record of the news feed and of its stocks' prices, and how much of it is in use."""

from typing import Final

from warehouse.declarations import Kind, Table, count, day, flag, moment, number, text

FEED: Final = "news.feed"
STOCK_PRICES: Final = "news.prices"
"""The two files' names in deliveries and source_status."""

STOCK = text("symbol", "The stock, as the feed or the prices name it.")
_SOURCE = text("symbol", f"{FEED} or {STOCK_PRICES}.")
_LOADED_AT = moment("loaded_at", "When the delivery was loaded, in UTC; as in deliveries.")
ABOUT_A_STOCK = (
    number("market_value", "In the file's own unit."),
    text("industry", "As the file names it."),
    text("region", "As the file names it."),
)

SERVED_NEWS = Table(
    "served_news",
    "Every version of every event that the feed has served, from the delivery that brought it.",
    key=(
        _LOADED_AT,
        STOCK,
        moment("available_at", "As written, or in UTC if is_utc. Midnight means a date alone."),
        count("occurrence", "Tells apart events that are alike in every column, from 1."),
    ),
    values=(
        flag("is_utc", "Whether the stamp had an offset."),
        number("score", "On the feed's own scale."),
        number("relevance", "Of the story to the stock, on the feed's own scale."),
        number("event_relevance", "Of the event to the story, on the same scale."),
        number("novelty_days", "Days since a similar event."),
    ),
    kind=Kind.LOG,
)

SERVED_STOCK_PRICES = Table(
    "served_stock_prices",
    "Every version of every price that the file of stocks has served.",
    key=(_LOADED_AT, STOCK, day("date", "The date of the price.")),
    values=(
        number("close", "The adjusted close, if the file has one."),
        *ABOUT_A_STOCK,
        flag("is_served", "False for an older row that was rescaled to fit."),
    ),
    kind=Kind.LOG,
)

NEWS_DAYS = Table(
    "news_days",
    "The events and stock prices in use on each day, before any filter.",
    key=(_SOURCE, day("date", "The calendar day from whose close they count.")),
    values=(
        count("n", "Events, or prices."),
        text("checksum", "Of those rows. When it changes, results are rebuilt from this day."),
        flag("has_single_events", "Whether a row has a time of day, or a stock has two rows."),
    ),
)

NEWS_SOURCES = Table(
    "news_sources",
    "What to know about each file of [news]. Whether it loaded is in source_status.",
    key=(_SOURCE,),
    values=(
        text("caveat", "That of the settings, and what the last load noticed."),
        day("last_waiting_date", "How far it goes, if the markets end a month end or more short."),
    ),
    kind=Kind.CURRENT,
)

SERVED_IN_BULK: Final = {FEED: SERVED_NEWS, STOCK_PRICES: SERVED_STOCK_PRICES}
