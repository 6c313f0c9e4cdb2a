"""Views of books, in fractions and in money."""

from warehouse.declarations import View, day, flag, number, text
from warehouse.tables import books as tables
from warehouse.tables.common import DATE, MODEL, STATUS, TAIL_PROB
from warehouse.views.forecasts import HOLDS_NOTHING

BOOK_RISK_HISTORY = View(
    "book_risk_history",
    "Every next-day forecast of each book, as a fraction of its value and in money.",
    (
        tables.BOOK,
        MODEL,
        TAIL_PROB,
        DATE,
        number("var", "Value at risk: a positive loss, as a fraction of book_value."),
        number("es", "Expected shortfall, as a fraction of book_value."),
        number("var_amount", "VaR in the book's currency."),
        number("es_amount", "ES in the book's currency."),
        tables.BOOK_VALUES["book_value"],
        *tables.BOOKS.values,
        day("positions_date", "The date of the positions in book_positions."),
        STATUS,
    ),
    """
    SELECT f.symbol, model, tail_prob, f.date, var, es, var * book_value, es * book_value,
           book_value, currency, fraction_of, positions_date, status
    FROM (SELECT * FROM risk_forecasts JOIN books USING (symbol)) f
    ASOF JOIN (
        SELECT symbol, date, book_value, positions_date FROM book_values
        UNION ALL
        SELECT DISTINCT symbol, date, book_value, date FROM book_positions
        ANTI JOIN book_statements USING (symbol, date) ANTI JOIN book_values USING (symbol, date)
    ) p ON p.symbol = f.symbol AND p.date <= f.date
    """,
)

BOOK_RISK = View(
    "book_risk",
    "Each book's newest forecast by every model, beside its indicative ten-day figures.",
    (
        *BOOK_RISK_HISTORY.columns,
        flag("is_stale", "Whether the positions failed to load, or a price is late or missing."),
        *tables.BOOK_STRESS.values[:-1],
        text("stress_status", "The status of the ten-day figures, which no model choice affects."),
    ),
    """
    SELECT h.*, is_stale, indicative_ten_day_es, indicative_stressed_es, stress_start, stress_end,
           s.status
    FROM book_risk_history h
    JOIN (SELECT DISTINCT symbol, date, is_stale FROM latest_risk) USING (symbol, date)
    LEFT JOIN book_stress s USING (symbol, tail_prob, date)
    """,
)

BOOK_CONTRIBUTIONS = View(
    "book_contributions",
    "Every market at each book's newest forecast, priced or not, with its part of ES.",
    (
        *tables.ES_CONTRIBUTIONS.key,
        *tables.BOOK_POSITIONS.values[:2],
        tables.ES_CONTRIBUTIONS["contribution"],
        number("contribution_amount", "The contribution in the book's currency."),
        number("share", "The contribution over the book's ES."),
        day("price_date", "The market's latest price. Before `date` if it has none that day."),
    ),
    """
    SELECT symbol, model, tail_prob, date, member, weight, amount, contribution,
           contribution * book_value, contribution / es,
           (SELECT max(m.date) FROM prices m WHERE m.symbol = held.member AND m.date <= held.date)
    FROM (
        SELECT r.*, member, weight, amount FROM book_risk r
        JOIN book_positions p ON p.symbol = r.symbol AND p.date = positions_date
        ANTI JOIN book_statements s ON s.symbol = r.symbol AND s.date = positions_date
        WHERE weight <> 0
        UNION ALL
        SELECT r.*, member, weight, amount FROM book_risk r
        JOIN (
            SELECT symbol, date, member, sum(weight) AS weight, sum(exposure) AS amount
            FROM book_holdings WHERE member IS NOT NULL AND lots IS DISTINCT FROM 0 GROUP BY ALL
        ) USING (symbol, date)
        SEMI JOIN book_statements s ON s.symbol = r.symbol AND s.date = positions_date
    ) held
    LEFT JOIN es_contributions USING (symbol, model, tail_prob, date, member)
    """,
)

CONTRIBUTION_BREAKDOWN = View(
    "contribution_breakdown",
    "ES split four ways, for headline and the models of single markets. Each level sums to ES.",
    (
        tables.BOOK,
        MODEL,
        TAIL_PROB,
        DATE,
        text("level", "'position', 'contract', 'market' or 'sector'."),
        text("name", "The position, the market and its month, the market, or the sector."),
        tables.ES_CONTRIBUTIONS["contribution"],
        *BOOK_CONTRIBUTIONS.columns[-3:-1],
        STATUS,
    ),
    """
    WITH parts AS (
        SELECT symbol, model, tail_prob, date, contribution,
               unnest(['position', 'contract', 'market', 'sector']) AS level,
               unnest([instrument, concat_ws(' ', member, contract), member,
                       coalesce(sector, 'no sector')]) AS name
        FROM position_contributions JOIN book_holdings USING (symbol, date, instrument)
        JOIN (SELECT symbol AS member, sector FROM markets) USING (member)
    )
    SELECT symbol, model, tail_prob, date, level, name, sum(contribution),
           sum(contribution) * book_value, sum(contribution) / es, status
    FROM parts JOIN book_risk_history USING (symbol, model, tail_prob, date)
    GROUP BY symbol, model, tail_prob, date, level, name, book_value, es, status
    """,
)

BOOK_DIVERSIFICATION = View(
    "book_diversification",
    "What a book of books gains by diversification, against the sum of the books that it includes.",
    (
        *BOOK_RISK_HISTORY.columns[:4],
        *BOOK_RISK_HISTORY.columns[6:8],
        number("members_var_amount", "NULL if a member lacks the figure, or has another currency."),
        number("members_es_amount", "The sum of the members' ES, likewise."),
        number("var_benefit", "The members' VaR less the book's. It can be negative."),
        number("es_benefit", "The members' ES less the book's."),
        STATUS,
    ),
    f"""
    WITH members AS (
        SELECT f.*, member, v.date AS member_date
        FROM (FROM book_risk_history JOIN book_members USING (symbol)) f
        ASOF JOIN book_values v ON v.symbol = member AND v.date <= f.date
    ), figures AS (
        SELECT symbol AS member, model, tail_prob, date AS member_date, currency,
               if({HOLDS_NOTHING}, 0, var_amount) AS own_var,
               if({HOLDS_NOTHING}, 0, es_amount) AS own_es
        FROM book_risk_history
    )
    SELECT symbol, model, tail_prob, date, var_amount, es_amount,
           if(count(own_var) = count(*), sum(own_var), NULL) AS all_var,
           if(count(own_es) = count(*), sum(own_es), NULL) AS all_es,
           all_var - if({HOLDS_NOTHING}, 0, var_amount),
           all_es - if({HOLDS_NOTHING}, 0, es_amount), status
    FROM members LEFT JOIN figures USING (member, model, tail_prob, member_date, currency)
    GROUP BY symbol, model, tail_prob, date, var_amount, es_amount, status
    """,
)
