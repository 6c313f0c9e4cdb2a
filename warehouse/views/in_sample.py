"""The daily risk that whole-sample fits imply. None of it is a forecast."""

from warehouse.declarations import View, count, flag, number
from warehouse.tables.common import SIDE, SYMBOL, TAIL_PROB
from warehouse.tables.in_sample import FILTER, IN_SAMPLE_TAIL_RISK, RETURN_DATE, SAMPLE, SAMPLE_END

_LOSS = number("loss", "The day's loss, a fraction.")

IN_SAMPLE_RISK = View(
    "in_sample_risk",
    "In-sample: each day's VaR and ES under each law, from parameters that have seen the sample.",
    (
        *IN_SAMPLE_TAIL_RISK.key,
        RETURN_DATE,
        number("var", "For that day, a positive loss as a fraction."),
        number("es", "Likewise."),
        _LOSS,
    ),
    """
    SELECT sample, symbol, filter, model, side, tail_prob, date, return_date,
           sign * mu + sigma * standard_var, sign * mu + sigma * standard_es, sign * log_return
    FROM (SELECT *, CASE side WHEN 'long' THEN -1 ELSE 1 END AS sign FROM in_sample_tail_risk)
    JOIN in_sample_residuals USING (sample, symbol, filter, date)
    """,
)

_IN_REGIME = """
    CASE WHEN sample IN (SELECT unit FROM coverage WHERE asset = 'in_sample_regimes')
    THEN EXISTS (
        FROM in_sample_regimes r WHERE r.sample = days.sample
        AND regime = '{}' AND return_date BETWEEN first_day AND last_day
    ) END
"""

IN_SAMPLE_RISK_RANGE = View(
    "in_sample_risk_range",
    "In-sample: the mean and the range of each day's ES over a filter's laws, and its regimes.",
    (
        *(SAMPLE, SYMBOL, FILTER, SIDE, TAIL_PROB, SAMPLE_END, RETURN_DATE),
        count("models", "Laws that have an ES."),
        number("mean_es", "The plain mean of their ES. It has no law of its own to backtest."),
        number("least_es", "The smallest."),
        number("most_es", "The largest."),
        _LOSS,
        flag("is_bear", "Whether equities were in a bear market; NULL without in_sample.equity."),
        flag("is_stress", "Whether the day is in a stress period; likewise."),
    ),
    f"""
    SELECT *, {_IN_REGIME.format("bear")}, {_IN_REGIME.format("stress")}
    FROM (
        SELECT sample, symbol, filter, side, tail_prob, date, return_date, count(es)::INTEGER,
               avg(es), min(es), max(es), any_value(loss)
        FROM in_sample_risk GROUP BY ALL
    ) days
    """,
)
