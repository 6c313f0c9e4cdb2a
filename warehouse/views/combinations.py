"""What the combinations have made of their members."""

from warehouse.declarations import View, count, day, number
from warehouse.tables.forecasts import COMBINATION_WEIGHTS

MEAN_WEIGHTS = View(
    "mean_weights",
    "Each member's weights over all refits so far. A refit that leaves it out counts as zero.",
    (
        *(column for column in COMBINATION_WEIGHTS.key if column.name != "date"),
        day("date", "The latest refit."),
        count("refits", "The refits averaged."),
        number("mean_var_weight", "The mean of var_weight; NULL in a network."),
        number("mean_es_weight", "The mean of es_weight; NULL in a network."),
        number("mean_importance", "The mean of importance, in a network's fits that read it."),
        number("var_weight_change", "Its absolute changes, summed, over the weekdays they span."),
        number("es_weight_change", "The same for es_weight."),
    ),
    """
    WITH cells AS (
        SELECT pool, model, side, tail_prob, member, date, importance,
               CASE WHEN network IS NULL THEN coalesce(var_weight, 0) END AS for_var,
               CASE WHEN network IS NULL THEN coalesce(es_weight, 0) END AS for_es,
               abs(for_var - lag(for_var) OVER past) AS var_step,
               abs(for_es - lag(for_es) OVER past) AS es_step
        FROM combination_fits
        JOIN (SELECT DISTINCT pool, model, member FROM combination_weights) USING (pool, model)
        LEFT JOIN combination_weights USING (pool, model, side, tail_prob, date, member)
        WINDOW past AS (PARTITION BY pool, model, side, tail_prob, member ORDER BY date)
    )
    SELECT pool, model, side, tail_prob, member, max(date), count(*)::INTEGER,
           CASE WHEN count(for_var) = count(*) THEN avg(COLUMNS('^for_')) END, avg(importance),
           sum(COLUMNS('_step$')) / ((max(date) - min(date)) * 5 / 7)
    FROM cells GROUP BY pool, model, side, tail_prob, member
    """,
)
