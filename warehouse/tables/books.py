"""Books: a user's positions, what they earned, and their risk beyond risk_forecasts."""

from warehouse.declarations import Kind, Table, count, day, flag, number, text
from warehouse.tables.common import DATE, ESTIMATE, MODEL, PARAMETER, STATUS, TAIL_PROB

BOOK = text("symbol", "The book, as named in the settings.")
MEMBER = text("member", "A market that the book holds.")
INSTRUMENT = text("instrument", "The position: a market, a contract such as CLZ2024, or an option.")

BOOKS = Table(
    "books",
    "One row for each book whose positions have been loaded.",
    key=(BOOK,),
    values=(
        text("currency", "The currency of its amounts."),
        text("fraction_of", "What its fractions are fractions of: 'value' or 'gross exposure'."),
    ),
    kind=Kind.CURRENT,
)

BOOK_POSITIONS = Table(
    "book_positions",
    "The whole book at each date that it was given for. It holds until the next such date.",
    key=(BOOK, day("date", "Held from this day's close; `start` for undated positions."), MEMBER),
    values=(
        number("weight", "The position as a fraction of book_value; negative is short."),
        number("amount", "The position in the book's currency; NULL for weights with no value."),
        number("book_value", "The `value` in the settings, or else the sum of absolute amounts."),
    ),
    checks=("isfinite(weight)",),
)

BOOK_STATEMENTS = Table(
    "book_statements",
    "Each position on the dates when a book is more than weights or amounts by market.",
    key=(BOOK, BOOK_POSITIONS["date"], INSTRUMENT),
    values=(
        text("member", "Its market; NULL if the settings have none for it."),
        count("contract", "The delivery month as YYYYMM, if given; an option's underlying."),
        text(
            "basis",
            "What values it: lots at the 'contract' price, at the market's 'close', or at a "
            "'mark' that moves with the market; or a fixed 'amount'. NULL if it cannot be priced.",
        ),
        number("lots", "Contracts or shares; negative is short."),
        number("multiplier", "Money per lot for a move of 1 in the market's price."),
        number("amount", "The notional or market value, where that is the basis."),
        text("amount_rate", "The entry of `rates` that converts the amount, if it is foreign."),
        number("mark", "The statement's price or premium, in the units of the market's prices."),
        day("mark_date", "The day of the mark; NULL if it stands for every day."),
        text("option_type", "'call' or 'put'; NULL for anything but an option."),
        number("strike", "In the units of the market's prices."),
        number("volatility", "An option's implied volatility a year, if given in place of a mark."),
        number("interest_rate", "The annual rate that discounts an option, a fraction."),
        day("first_notice", "The contract's first notice day, where it has one that is known."),
        day("last_trade", "The last trading day of the contract, if known, or of the option."),
        number("book_value", "The `value` in the settings, if there is one."),
        STATUS,
    ),
)

BOOK_HOLDINGS = Table(
    "book_holdings",
    "Every position at each day's close, priced or not.",
    key=(BOOK, DATE, INSTRUMENT),
    values=(
        *(BOOK_STATEMENTS[name] for name in ("member", "contract", "lots")),
        number("price", "That of the contract, the market or the option, in the market's units."),
        number("amount", "Its market value (a future's notional) in the book's currency."),
        number("exposure", "The same, but an option counts as its delta in the future."),
        number("weight", "The exposure as a fraction of the book's value."),
        number("volatility", "The volatility a year that an option's mark implies."),
        number("delta", "In lots of the future."),
        number("gamma", "An option position's change in delta for a move of 1 in the price."),
        number("vega", "Its gain in the book's currency if volatility rises by 0.01."),
        STATUS,
    ),
)

BOOK_VALUES = Table(
    "book_values",
    "Each book at each of its closes.",
    key=(BOOK, DATE),
    values=(
        number("book_value", "The `value` in the settings, or else the day's gross notional."),
        day("positions_date", "The date of the positions in force."),
        flag("is_outright", "Whether it holds no options, and at most one month of each market."),
        text("status", "'ok', or the positions that make the day's figures incomplete."),
    ),
)

BOOK_FINDINGS = Table(
    "book_findings",
    "Positions that are near delivery or expiry, or older than the prices.",
    key=(BOOK, DATE, text("rule", "'first_notice', 'last_trade' or 'old_positions'.")),
    values=(text("severity", "'info' or 'warning'."), text("detail", "What was seen, in words.")),
)

BOOK_MEMBERS = Table(
    "book_members",
    "The books that each book of books includes directly.",
    key=(BOOK, text("member", "A book in its `includes`.")),
    values=(),
    kind=Kind.CURRENT,
)

STATEMENT_FILES = Table(
    "statement_files",
    "The files of a book's folder that are on record, and are not read again unless they change.",
    key=(BOOK, text("file", "Its path within the folder.")),
    values=(
        text("digest", "A hash of its content and of the settings that it was read with."),
        day("first_date", "The first date that it gives."),
        day("last_date", "The last."),
    ),
    kind=Kind.CURRENT,
)

BOOK_RETURNS = Table(
    "book_returns",
    "What the positions of one day earned: lots up to the book's next day, and weights or amounts "
    "up to the next date on which they were all priced.",
    key=(BOOK, DATE),
    values=(
        day("held_from", "The date of the positions, and of the forecast that this return tests."),
        number(
            "simple_return",
            "The gain, as a fraction of the book's value on that date; NULL if a move is doubtful.",
        ),
        number("pnl_amount", "The gain of the priced positions, in the book's currency."),
    ),
    checks=("held_from < date",),
)

ES_CONTRIBUTIONS = Table(
    "es_contributions",
    "Each market's part of a book's ES in risk_forecasts. The parts sum to the whole.",
    key=(BOOK, MODEL, TAIL_PROB, DATE, MEMBER),
    values=(
        number("contribution", "Its mean loss in the book's tail, a fraction; a hedge's is < 0."),
    ),
)

BOOK_ESTIMATES = Table(
    "book_estimates",
    "With keep_estimates, each fit of a book's normal-dcc and snp-dcc models and their variants.",
    key=(
        BOOK,
        MODEL,
        DATE,
        text("member", "The market that the parameter belongs to, or the book's own name."),
        PARAMETER,
    ),
    values=(
        ESTIMATE,
        number("standard_error", "With the margins taken as known; NULL at a bound."),
        number("p_value", "Two-sided, against a true value of zero."),
        STATUS,
    ),
    checks=("standard_error > 0", "p_value BETWEEN 0 AND 1"),
)

BOOK_LAWS = Table(
    "book_laws",
    "With keep_estimates, the law of a book's next return under each copula and DCC model.",
    key=(BOOK, MODEL, DATE),
    values=(
        number("mu", "Its mean, a fraction of the book's value."),
        number("sigma", "Its standard deviation."),
        number("d3", "A sixth of its skewness, if it is a Gram-Charlier law."),
        number("d4", "A 24th of its excess kurtosis, if it is a Gram-Charlier law."),
        number("correlation", "The mean DCC correlation over the pairs of markets held."),
    ),
)

POSITION_CONTRIBUTIONS = Table(
    "position_contributions",
    "Each position's part of a book's ES, for headline and the models of single markets.",
    key=(BOOK, MODEL, TAIL_PROB, DATE, INSTRUMENT),
    values=(ES_CONTRIBUTIONS["contribution"],),
)

BOOK_STRESS = Table(
    "book_stress",
    "Ten-day ES at each month's last day and the latest. Indicative: not backtested, not capital.",
    key=(BOOK, TAIL_PROB, DATE),
    values=(
        number("indicative_ten_day_es", "By filtered historical simulation, a fraction."),
        number("indicative_stressed_es", "Over the worst 250 days for these positions so far."),
        day("stress_start", "The first day of that period."),
        day("stress_end", "Its last day."),
        STATUS,
    ),
)

RISK_CHANGES = Table(
    "risk_changes",
    "Why each book's headline ES changed from its previous day. The causes sum to the change.",
    key=(
        BOOK,
        TAIL_PROB,
        DATE,
        text("cause", "'trades', 'prices' or 'volatility and dependence'."),
    ),
    values=(
        number("es_amount_change", "In the book's currency; NULL if the change cannot be split."),
        day("previous_date", "The book's day before this one."),
        text("status", "'ok', or why the split is incomplete or missing."),
    ),
    checks=("previous_date < date",),
)
