"""The record of what came in. Results are derived from it, and only `forget` removes from it."""

from warehouse.declarations import Kind, Table, count, day, flag, moment, number, text
from warehouse.tables import futures, market_data
from warehouse.tables.common import DATE, RUN_ID

_DELIVERY = (
    text("symbol", "The market, book or series, as the settings named it, or a file of [news]."),
    moment("loaded_at", "When the delivery was loaded, in UTC."),
)
_IS_SERVED = flag("is_served", "False for an older row that was carried over, or adjusted to fit.")

DELIVERIES = Table(
    "deliveries",
    "Each load of a source that brought something new. Join its rows on symbol and loaded_at.",
    key=_DELIVERY,
    values=(
        RUN_ID,
        text("content", "'prices', 'positions', 'news', 'predictors' or 'factors'."),
        text("origin", "The file or ticker, and the options that it was read with."),
        text("ticker", "The file's own name for the market, if it has one."),
        day("first_date", "The first date that it gave; 1800-01-01 for undated positions."),
        day("last_date", "The last; for undated positions, the latest date of the run."),
        text(
            "verdict",
            "'applied' on top of the earlier ones; 'replaced' them; 'held' and not used; or "
            "'recovered' from an unpublished or abandoned run, to fill dates that others lack.",
        ),
        text("detail", "Why it was held."),
        count("days", "How many dates a file of positions gave."),
        flag("is_unended", "Whether a file of positions or series stopped without a line end."),
        text(
            "digest", "Of a file of predictors and its settings: while they stay, it is not read."
        ),
    ),
    kind=Kind.LOG,
)

SERVED_PRICES = Table(
    "served_prices",
    "Every version of every price that a source has served, from the delivery that brought it.",
    key=(*_DELIVERY, *market_data.RAW_PRICES.key[1:]),
    values=(*market_data.RAW_PRICES.values, _IS_SERVED),
    kind=Kind.LOG,
)

SERVED_CONTRACT_PRICES = Table(
    "served_contract_prices",
    "Every version of every single contract's price that a source has served.",
    key=(*_DELIVERY, *futures.CONTRACT_PRICES.key[1:]),
    values=(*futures.CONTRACT_PRICES.values, _IS_SERVED),
    kind=Kind.LOG,
)

SERVED_POSITIONS = Table(
    "served_positions",
    "Every version of every position that a file or the settings have given.",
    key=(*_DELIVERY, DATE, text("member", "The position, with what tells it from others.")),
    values=(
        number("size", "The weight or amount as it was given; negative is short."),
        text("unit", "'weight' or 'amount'; NULL where only lots were given."),
        _IS_SERVED,
        text("name", "The market or the contract, as written; NULL where it is `member`."),
        number("lots", "Contracts or shares; negative is short."),
        flag("is_market_value", "Whether the size beside the lots is a market value."),
        text("size_currency", "The currency of the amount, if stated."),
        text("account", "The account, if stated."),
        text("description", "The statement's longer name for it."),
        text("underlying", "The statement's name for what an option is on."),
        text("kind", "'future', 'option', 'share', 'share option' or 'other', if stated."),
        text("month", "The delivery month or the contract, as written."),
        day("expiry", "The expiry of the contract or the option, if stated."),
        text("currency", "The currency of its price, if stated."),
        number("multiplier", "The statement's money per lot for a move of 1 in its own price."),
        number("mark", "The statement's price or premium."),
        text("option_type", "'call' or 'put', if a column says so."),
        number("strike", "The strike, if a column gives it."),
        number("volatility", "The implied volatility a year, a fraction, if stated."),
        text("trade", "What tells lots of one position apart: a trade's number, day or price."),
        text("place", "The file and the line that it was first read from."),
        day("marked_on", "For an undated position, the latest date of the run that loaded it."),
    ),
    kind=Kind.LOG,
)

SERVED_SERIES = Table(
    "served_series",
    "Every version of every value that a file of predictors or factors has served.",
    key=(
        *_DELIVERY,
        day("vintage", "When the file says that it was published; 1800-01-01 if it does not."),
        day("date", "The day that it describes, or its month's last weekday."),
        text("series", "The file's column."),
    ),
    values=(
        number("value", "As it was given, before any transform."),
        count("transform", "FRED-MD's code for the series, if the file gives one."),
        flag("is_used", "False once the settings name a file or columns without this series."),
        _IS_SERVED,
    ),
    kind=Kind.LOG,
)

SERVED = (SERVED_PRICES, SERVED_CONTRACT_PRICES, SERVED_POSITIONS, SERVED_SERIES)
