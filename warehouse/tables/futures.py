"""Futures contracts, and the position that rolls through them."""

from warehouse.declarations import Kind, Table, count, number, text
from warehouse.tables.common import DATE, SYMBOL

CONTRACT_PRICES = Table(
    "contract_prices",
    "The daily prices of each futures contract, as its source gives them.",
    key=(SYMBOL, DATE, count("contract", "The delivery month, as YYYYMM.")),
    values=(
        number("close", "Closing or settlement price, in the source's units."),
        number("high", "The day's high, where the source has one."),
        number("low", "The day's low, where the source has one."),
        number("volume", "Contracts traded, where the source says."),
        number("open_interest", "Contracts outstanding, where the source says."),
        number("weight", "Its share of the contracts held from the previous close to this one."),
    ),
    kind=Kind.CURRENT,
)

ROLL_CALENDAR = Table(
    "roll_calendar",
    "Each change of position, dated on the first day whose return the new position earns.",
    key=(SYMBOL, DATE),
    values=(
        count("from_contract", "The delivery month being left, as YYYYMM."),
        count("to_contract", "The delivery month being entered, as YYYYMM."),
        number("weight", "The share now in to_contract: 1, or less during a gradual roll."),
        number("from_close", "The price of the old position at the previous close."),
        number("to_close", "The price of the new position at the previous close, if it had one."),
        number("link", "to_close over from_close; NULL where the day's return is unknown."),
        text("reason", "open_interest, volume, expiry, gradual, forced, or given by the source."),
    ),
    kind=Kind.CURRENT,
)

CARRY = Table(
    "carry",
    "The slope of the futures curve, on days when the contract held has a priced neighbour.",
    key=(SYMBOL, DATE),
    values=(
        count("contract", "The delivery month held, as YYYYMM."),
        count("carry_contract", "The earlier or later delivery month that it is compared with."),
        number(
            "carry",
            "Log return a year if the curve stood still: positive in backwardation. "
            "NULL where a price is not positive.",
        ),
    ),
    kind=Kind.CURRENT,
)
