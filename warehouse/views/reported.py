"""What was said at the time, beside what followed and what is said now."""

from warehouse.declarations import View, flag, number, text
from warehouse.tables.reported import REPORTED_RISK
from warehouse.views.forecasts import FORECAST_OUTCOMES, OUTCOMES

REPORTED_BACKTEST = View(
    "reported_backtest",
    "Each row of reported_risk, the outcome that followed, and the figure as it now stands.",
    (
        *REPORTED_RISK.columns,
        *(
            column
            for column in FORECAST_OUTCOMES.columns
            if column.name in ("outcome_date", "loss")
        ),
        number("loss_amount", "A book's loss in `currency`; NULL if it now has another."),
        flag("breach", "Whether the loss exceeded the reported VaR, in money where there is any."),
        text("current_model", "The model that latest_risk now shows for the symbol."),
        number("current_var", "That model's VaR for the date, as it is now stored."),
        number("current_es", "Its ES."),
        number("current_var_amount", "That VaR in the book's present currency."),
        number("current_es_amount", "That ES in the book's present currency."),
        flag("is_restated", "Whether a figure now differs by over a millionth, or is gone."),
    ),
    f"""
    WITH present AS (
        SELECT symbol, side, tail_prob, date, model, f.var, f.es, var_amount, es_amount
        FROM (FROM risk_forecasts SEMI JOIN latest_risk USING (symbol, model)) f
        LEFT JOIN book_risk_history USING (symbol, model, tail_prob, date)
    ), outcomes AS (
        SELECT symbol, date, outcome_date, move, pnl_amount, currency AS pnl_currency
        FROM ({OUTCOMES}) LEFT JOIN books USING (symbol)
    )
    SELECT {", ".join(f"r.{name}" for name in REPORTED_RISK.column_names)}, outcome_date,
           CASE side WHEN 'long' THEN -move ELSE move END AS loss,
           CASE WHEN currency = pnl_currency THEN -pnl_amount END AS loss_amount,
           coalesce(loss_amount > r.var_amount, loss > r.var),
           p.model, p.var, p.es, p.var_amount, p.es_amount,
           p.var IS NULL OR greatest(
               abs(p.var / r.var - 1), abs(p.var_amount / r.var_amount - 1),
               abs(p.es / r.es - 1), abs(p.es_amount / r.es_amount - 1)
           ) > 1e-6
    FROM reported_risk r
    LEFT JOIN present p USING (symbol, side, tail_prob, date)
    LEFT JOIN outcomes USING (symbol, date)
    """,
)
