"""What was said at the time. No command changes or removes a row."""

from warehouse.declarations import Kind, Table, flag, moment, number, text
from warehouse.tables.common import DATE, MODEL, RUN_ID, SIDE, STATUS, TAIL_PROB
from warehouse.tables.forecasts import RISK_FORECASTS

REPORTED_RISK = Table(
    "reported_risk",
    "Each figure of latest_risk as it was first published for its date.",
    key=(text("symbol", "The market, index or book, as it was then named."), SIDE, TAIL_PROB, DATE),
    values=(
        MODEL,
        RISK_FORECASTS["var"],
        RISK_FORECASTS["es"],
        number("var_amount", "A book's VaR in its currency; NULL for a market."),
        number("es_amount", "A book's ES in its currency; NULL for a market."),
        text("currency", "That of the amounts."),
        STATUS,
        flag("is_stale", "Whether latest_risk marked it as stale."),
        moment("published_at", "In UTC."),
        RUN_ID,
    ),
    kind=Kind.LOG,
)
