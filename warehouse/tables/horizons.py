"""Forecasts for more than one day, and how they have done."""

from warehouse.declarations import Table, count, number, text
from warehouse.tables.backtests import BACKTESTS, YEAR_END
from warehouse.tables.common import DATE, SIDE, STATUS, SYMBOL, TAIL_PROB
from warehouse.tables.forecasts import RISK_FORECASTS

_CASE = (
    SYMBOL,
    text("model", "The model whose one-day forecast is carried on."),
    count("horizon", "Trading days ahead."),
    SIDE,
    TAIL_PROB,
)

HORIZON_FORECASTS = Table(
    "horizon_forecasts",
    "VaR and ES made at a day's close for the whole of the next trading days.",
    key=(*_CASE, DATE),
    values=(
        RISK_FORECASTS["var"],
        RISK_FORECASTS["es"],
        number("square_root_var", "The one-day VaR times the square root of the horizon."),
        number("square_root_es", "The one-day ES times the square root of the horizon."),
        STATUS,
    ),
    checks=RISK_FORECASTS.checks,
)

HORIZON_BACKTESTS = Table(
    "horizon_backtests",
    "Tests on all the blocks of horizon_outcomes that have ended by the date.",
    key=(
        *_CASE,
        text("method", "'scaled' tests var and es; 'square_root' tests the rule's figures."),
        BACKTESTS["test"],
        YEAR_END,
    ),
    values=(
        count("n", "Blocks tested."),
        *(
            BACKTESTS[name]
            for name in ("breaches", "statistic", "p_value", "verdict", "status", "p_value_method")
        ),
        count("fallback_days", "Blocks whose forecast came from a stand-in, as a fit failed."),
        count("repeated_days", "Blocks whose one-day forecast repeated an earlier one."),
    ),
)
