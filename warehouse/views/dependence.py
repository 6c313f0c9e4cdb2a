"""Views of how markets move together."""

from warehouse.declarations import View, day, number, text
from warehouse.tables.common import MONTH_END
from warehouse.tables.dependence import COPULA_FITS, PAIR, TAILS

TAIL_DEPENDENCE = View(
    "tail_dependence",
    "What crashes together: each pair's latest best copula by AIC, beside its moving t copula.",
    (
        *PAIR,
        MONTH_END,
        text("family", "The constant copula with the lowest AIC; NULL if none could be fitted."),
        number("aic_lead", "How far the runner-up's AIC is behind. Under 2 is a near tie."),
        COPULA_FITS["kendall_tau"],
        *TAILS,
        number("joint_crash_rate", "Share of one's worst 5% of days that are among the other's."),
        day("dynamic_date", "The close at which the two dynamic columns were forecast."),
        number("dynamic_rho", "Correlation under gas-t, for the next day."),
        number("dynamic_lower_tail", "Tail dependence with both falling, under gas-t."),
        text("status", "That of the constant fit."),
    ),
    """
    WITH latest AS (
        SELECT * FROM copula_fits
        QUALIFY date = max(date) OVER (PARTITION BY symbol_a, symbol_b)
    ), best AS (
        SELECT *, lead(aic) OVER by_aic - aic AS aic_lead FROM latest
        WINDOW by_aic AS (PARTITION BY symbol_a, symbol_b ORDER BY aic_rank NULLS LAST, family)
        QUALIFY row_number() OVER by_aic = 1
    ), observed AS (
        SELECT symbol_a, symbol_b, dependence AS joint_crash_rate FROM quantile_dependence
        WHERE corner = 'lower' AND tail_prob = 0.05
    ), moving AS (
        SELECT symbol_a, symbol_b, date AS dynamic_date, rho AS dynamic_rho,
               lower_tail AS dynamic_lower_tail
        FROM dynamic_copulas WHERE model = 'gas-t'
        QUALIFY date = max(date) OVER (PARTITION BY symbol_a, symbol_b)
    )
    SELECT symbol_a, symbol_b, date, CASE WHEN aic_rank = 1 THEN family END AS family, aic_lead,
           kendall_tau, lower_tail, upper_tail, lower_upper_tail, upper_lower_tail,
           joint_crash_rate, dynamic_date, dynamic_rho, dynamic_lower_tail, status
    FROM best
    LEFT JOIN observed USING (symbol_a, symbol_b)
    LEFT JOIN moving USING (symbol_a, symbol_b)
    ORDER BY lower_tail DESC NULLS LAST, symbol_a, symbol_b
    """,
)
