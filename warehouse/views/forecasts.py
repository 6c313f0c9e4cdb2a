"""Views of the forecasts and what followed them."""

from warehouse.declarations import View, day, flag, number
from warehouse.tables.common import DATE, MODEL, SIDE, STATUS, SYMBOL, TAIL_PROB
from warehouse.tables.forecasts import RISK_FORECASTS, SIMPLE_FORECASTS
from warehouse.tables.market_data import MARKETS
from warehouse.views.market_data import LATELY

PREFERRED_MODELS = ("headline", "headline-1", "garch-fhs", "t-copula-dcc")
"""The first of these that a market or a book has is the one reported."""

HELD = """
    SELECT symbol, member FROM (
        SELECT symbol, date, member, weight <> 0 AS is_open FROM book_positions
        UNION ALL
        SELECT symbol, date, member, basis IS NOT NULL AND coalesce(lots, amount) <> 0
        FROM book_statements
    ) GROUP BY symbol, date, member
    QUALIFY date = max(date) OVER (PARTITION BY symbol) AND bool_or(is_open)
"""
"""The markets in each book's latest positions."""

BOOKS_LEFT_OUT = "SELECT symbol FROM books, left_out_assets WHERE asset = 'book_positions'"

HOLDS_NOTHING = "ends_with(status, 'no positions')"
"""Of a book's forecast. Backtests ask before the run has filled status_codes."""

OUTCOMES = """
    FROM (
        SELECT symbol, lag(date) OVER (PARTITION BY symbol ORDER BY date) AS date,
               date AS outcome_date, coalesce(log_return, simple_return) AS move,
               NULL AS pnl_amount, status IN ('ok', 'non_positive_price') AS is_scored
        FROM returns
        UNION ALL
        SELECT symbol, held_from, date, simple_return, pnl_amount, true FROM book_returns
    ) WHERE is_scored AND move IS NOT NULL
"""
"""The moves that test a forecast, by that forecast's date."""

_VAR, _ES = RISK_FORECASTS["var"], RISK_FORECASTS["es"]

FORECAST_OUTCOMES = View(
    "forecast_outcomes",
    "Each forecast beside the one-day return that followed. Gaps and stale days are not scored.",
    (
        *RISK_FORECASTS.key,
        _VAR,
        _ES,
        day("outcome_date", "The market's next trading day."),
        number("loss", "The side's loss in log return; simple for a book, or a price not above 0."),
        flag("breach", "Whether the loss exceeded VaR."),
        STATUS,
    ),
    f"""
    WITH losses AS (
        SELECT f.*, m.outcome_date, CASE f.side WHEN 'long' THEN -m.move ELSE m.move END AS loss
        FROM risk_forecasts f JOIN ({OUTCOMES}) m USING (symbol, date)
        -- Positions that cancel out need no forecast, so its absence is no breach.
        WHERE NOT {HOLDS_NOTHING}
    )
    SELECT symbol, model, side, tail_prob, date, var, es, outcome_date, loss, loss > var, status
    FROM losses
    """,
)

_NOT_RECENT = "SELECT symbol FROM markets ANTI JOIN recent USING (symbol)"


def _newest(condition: str) -> str:
    """Each symbol's reported model and its latest date, among the forecasts that meet it."""
    return f"""
        SELECT symbol, model, date FROM (
            SELECT symbol, model, max(date) AS date FROM risk_forecasts WHERE {condition}
            GROUP BY symbol, model
        ) ANTI JOIN retired_units
            ON asset = 'risk_forecasts' AND unit = symbol || ' | ' || model AND date > through_date
        QUALIFY row_number() OVER (
            PARTITION BY symbol
            ORDER BY date DESC, list_position({list(PREFERRED_MODELS)}, model) NULLS LAST, model
        ) = 1
    """


SIMPLE_OUTCOMES = View(
    "simple_outcomes",
    "Each row of simple_forecasts beside the simple return that followed. Backtests score these.",
    (
        *SIMPLE_FORECASTS.key,
        SIMPLE_FORECASTS["var"],
        SIMPLE_FORECASTS["es"],
        day("outcome_date", "The market's next trading day."),
        number("loss", "The side's loss in simple return."),
        flag("breach", "Whether the loss exceeded VaR."),
        STATUS,
    ),
    f"""
    WITH losses AS (
        SELECT f.*, m.outcome_date, if(f.side = 'long', -1, 1) * r.simple_return AS loss
        FROM simple_forecasts f JOIN ({OUTCOMES}) m USING (symbol, date)
        JOIN returns r ON r.symbol = f.symbol AND r.date = m.outcome_date
    )
    SELECT symbol, model, side, tail_prob, date, var, es, outcome_date, loss, loss > var, status
    FROM losses
    """,
)

LATEST_RISK = View(
    "latest_risk",
    "Each market's newest forecast: from headline, else headline-1, else garch-fhs, else the first "
    "model by name. A book without those two has that of t-copula-dcc, if it has that model.",
    (
        SYMBOL,
        SIDE,
        TAIL_PROB,
        DATE,
        MODEL,
        _VAR,
        _ES,
        STATUS,
        flag("is_stale", "Whether a newer forecast is due, or the source (of a member) is behind."),
        MARKETS["caveat"],
    ),
    f"""
    WITH recent AS ({_newest(f"date >= {LATELY}")}), newest AS (
        -- All history is searched only for those that have no recent forecast.
        FROM recent
        UNION ALL ({_newest(f"symbol IN ({_NOT_RECENT})")})
    ), behind AS (
        SELECT symbol FROM source_status WHERE days_late > 0 OR failure IS NOT NULL
    ), members AS (
        SELECT symbol, member FROM index_members
        UNION ALL
        FROM ({HELD})
    ), priced AS (
        SELECT symbol, max(date) AS last_date FROM (
            SELECT symbol, date FROM prices
            UNION ALL
            SELECT symbol, date FROM price_findings WHERE severity = 'error'
            UNION ALL
            SELECT symbol, date FROM book_positions
            UNION ALL
            SELECT symbol, date FROM book_statements
            UNION ALL
            SELECT symbol, (SELECT max(through_date) FROM coverage) FROM ({BOOKS_LEFT_OUT})
        ) GROUP BY symbol
    )
    SELECT symbol, side, tail_prob, date, model, var, es, status,
           date < last_date
               OR symbol IN (SELECT symbol FROM behind)
               OR symbol IN (SELECT symbol FROM members WHERE member IN (SELECT symbol FROM behind))
               OR status IN (SELECT status FROM status_codes
                             WHERE code IN ('stale_returns', 'unpriced')),
           caveat
    FROM risk_forecasts
    JOIN newest USING (symbol, model, date)
    JOIN priced USING (symbol)
    JOIN markets USING (symbol)
    """,
)

RECENT_BREACHES = View(
    "recent_breaches",
    "Losses above VaR among forecasts of the last 30 days, for the models in latest_risk.",
    (
        SYMBOL,
        SIDE,
        TAIL_PROB,
        day("breach_date", "The day of the loss."),
        MODEL,
        _VAR,
        _ES,
        number("loss", "The loss, a fraction."),
    ),
    f"""
    SELECT symbol, side, tail_prob, outcome_date, model, var, es, loss
    FROM forecast_outcomes SEMI JOIN latest_risk USING (symbol, model)
    WHERE breach AND date >= {LATELY}
    """,
)
