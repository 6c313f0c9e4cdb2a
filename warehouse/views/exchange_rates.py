"""How the exchange-rate forecasts have turned out."""

from warehouse.declarations import View, day, number
from warehouse.tables.common import MONTH_END
from warehouse.tables.exchange_rates import EXCHANGE_RATE_SCORES, VARIANT

_VARIANT = ", ".join(column.name for column in VARIANT)

EXCHANGE_RATE_OUTCOMES = View(
    "exchange_rate_outcomes",
    "Each exchange-rate forecast beside the return that followed.",
    (
        *VARIANT,
        MONTH_END,
        day("outcome_date", "The next month end."),
        number("forecast", "The log return that was forecast."),
        number("log_return", "The one that came."),
    ),
    f"SELECT {_VARIANT}, forecast_date, date, forecast, log_return FROM exchange_rate_scores",
)

_SCORES = [c for c in EXCHANGE_RATE_SCORES.columns if not c.name.startswith(("forecast", "log"))]

LATEST_EXCHANGE_RATE_SCORES = View(
    "latest_exchange_rate_scores",
    "Each model's whole record against the random walk.",
    (*_SCORES, number("cw_holm_p_value", "Holm's adjustment for all the tests in this view.")),
    f"""
    WITH latest AS (
        FROM exchange_rate_scores QUALIFY date = max(date) OVER (PARTITION BY {_VARIANT})
    ), scaled AS (
        SELECT *, cw_p_value * (count(cw_p_value) OVER () + 1 - rank() OVER by_p) AS bound
        FROM latest WINDOW by_p AS (ORDER BY cw_p_value NULLS LAST)
    )
    SELECT {", ".join(column.name for column in _SCORES)},
           if(bound IS NULL, NULL, least(1, max(bound) OVER (ORDER BY cw_p_value NULLS LAST)))
    FROM scaled
    """,
)
