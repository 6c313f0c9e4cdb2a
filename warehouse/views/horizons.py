"""Views of the forecasts for more than one day, and what followed them."""

from warehouse.declarations import View, day, flag, number
from warehouse.tables.horizons import HORIZON_FORECASTS
from warehouse.views.forecasts import LATEST_RISK

HORIZON_OUTCOMES = View(
    "horizon_outcomes",
    "The days of forecast_outcomes cut into blocks of `horizon`, each beside the forecast made on "
    "its eve. Blocks are counted from the first forecast, and do not overlap.",
    (
        *HORIZON_FORECASTS.columns,
        day("outcome_date", "The block's last day."),
        number(
            "loss",
            "The side's loss over the block in log return; simple if a price at either end is not "
            "above 0. For a book, the sum of its daily losses.",
        ),
        flag("breach", "Whether the loss exceeded VaR."),
    ),
    # Simple returns through a price of zero do not add up, so such a block is compounded.
    """
    WITH cases AS (SELECT DISTINCT symbol, model, horizon FROM horizon_forecasts), days AS (
        SELECT o.*, horizon, eve.adjusted_close AS before, own.adjusted_close AS after,
               (row_number() OVER (
                   PARTITION BY o.symbol, model, horizon, side, tail_prob ORDER BY o.date
               ) - 1) // horizon AS block
        FROM forecast_outcomes o JOIN cases USING (symbol, model)
        LEFT JOIN prices eve ON (eve.symbol, eve.date) = (o.symbol, o.date)
        LEFT JOIN prices own ON (own.symbol, own.date) = (o.symbol, outcome_date)
    ), blocks AS (
        SELECT symbol, model, horizon, side, tail_prob, min(date) AS date,
               max(outcome_date) AS outcome_date, sum(loss) AS total,
               min(least(before, after)) <= 0 AS crosses_zero, arg_min(before, date) AS opening,
               product(after / before) AS growth
        FROM days GROUP BY symbol, model, horizon, side, tail_prob, block HAVING count(*) = horizon
    ), losses AS (
        SELECT *, CASE WHEN crosses_zero THEN
                      CASE side WHEN 'long' THEN -1 ELSE 1 END
                      * CASE WHEN opening > 0 AND growth > 0 THEN ln(growth)
                             ELSE sign(opening) * (growth - 1) END
                  ELSE total END AS loss
        FROM blocks
    )
    SELECT symbol, model, horizon, side, tail_prob, date, var, es, square_root_var, square_root_es,
           status, outcome_date, loss, loss > var
    FROM horizon_forecasts JOIN losses USING (symbol, model, horizon, side, tail_prob, date)
    """,
)

LATEST_HORIZON_RISK = View(
    "latest_horizon_risk",
    "The newest forecast of each market and book, at each longer horizon.",
    (*HORIZON_FORECASTS.columns, *LATEST_RISK.columns[-2:]),
    """
    SELECT symbol, h.model, horizon, side, tail_prob, date, h.var, h.es, square_root_var,
           square_root_es, h.status, is_stale, caveat
    FROM horizon_forecasts h JOIN latest_risk USING (symbol, side, tail_prob, date)
    """,
)
