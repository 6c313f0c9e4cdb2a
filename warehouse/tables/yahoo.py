"""What Yahoo serves beside the prices."""

from warehouse.declarations import Kind, Table, day, moment, number, text
from warehouse.tables.common import SYMBOL

CORPORATE_ACTIONS = Table(
    "corporate_actions",
    "Splits and dividends, as Yahoo reports them. They make the links in raw_prices.",
    key=(SYMBOL, day("date", "The ex-date.")),
    values=(
        number("split_ratio", "New shares for each old one: 2 for 2-for-1, 1 for no split."),
        number("dividend", "Cash paid on each share that trades on the ex-date."),
        moment("fetched_at", "When Yahoo first served these values, in UTC."),
    ),
    kind=Kind.CURRENT,
)

YAHOO_FETCHES = Table(
    "yahoo_fetches",
    "The last successful request for each market's ticker.",
    key=(SYMBOL, day("date", "The first day that was asked for.")),
    values=(
        text("ticker", "Yahoo's name for the market."),
        moment("fetched_at", "When it was asked, in UTC."),
    ),
    kind=Kind.CURRENT,
)
