"""Traffic lights, rejection shares and the leaderboards."""

from warehouse.declarations import View, count, flag, number, text
from warehouse.tables.backtests import (
    BACKTESTS,
    FROZEN_BACKTESTS,
    MODEL_SCORES,
    REGIME_SCORES,
    STAND_INS,
)
from warehouse.tables.common import DATE, MODEL, MONTH_END, SIDE, SYMBOL, TAIL_PROB
from warehouse.views.forecasts import BOOKS_LEFT_OUT

# A retired model's ranks were won in another field.
_CURRENT = "ANTI JOIN retired_units ON unit = symbol || ' | ' || model"
_CURRENT_SCORES = f"model_scores {_CURRENT}"


def _rank(score: str, is_entered: str) -> str:
    entry = f"CASE WHEN {is_entered} THEN {score} END"
    order = f"PARTITION BY symbol, side, tail_prob, span, date ORDER BY {entry} NULLS LAST"
    return f"CASE WHEN {entry} IS NOT NULL THEN rank() OVER ({order}) END::INTEGER"


TRAFFIC_LIGHTS = View(
    "traffic_lights",
    "The Basel zone, over the last 250 days, of each forecast in latest_risk.",
    (
        SYMBOL,
        SIDE,
        TAIL_PROB,
        DATE,
        MODEL,
        count("n", "Days counted."),
        count("breaches", "Losses above VaR among them."),
        text("zone", "green, amber, red or not computable."),
        *STAND_INS,
    ),
    """
    SELECT symbol, side, tail_prob, date, model, n, breaches, verdict, fallback_days, repeated_days
    FROM backtests SEMI JOIN latest_risk USING (symbol, model, side, tail_prob)
    WHERE test = 'traffic_light' AND span = '250d'
    QUALIFY date = max(date) OVER (PARTITION BY symbol)
    """,
)

RED_LIGHTS = f"""
    FROM traffic_lights WHERE zone = 'red' AND symbol NOT IN ({BOOKS_LEFT_OUT}) AND (
        symbol IN (SELECT symbol FROM books)
        OR 'backtests' NOT IN (SELECT asset FROM left_out_assets)
    )
"""
"""Those that are kept up to date. A book's are wherever the book is."""

REJECTION_SHARES = View(
    "rejection_shares",
    "The share of each year's frozen backtests that reject. Neighbouring windows overlap heavily.",
    (
        *FROZEN_BACKTESTS.key[:-1],
        count("year", "The year in which the test periods end."),
        count("tested", "Windows with a verdict."),
        number("rejected", "The share of them that reject."),
        number("underestimated", "The share that reject as too little risk; unconditional test."),
        number("overestimated", "The share that reject as too much risk; unconditional test."),
    ),
    """
    SELECT symbol, model, side, tail_prob, test, year(date)::INTEGER, count(*)::INTEGER,
           avg(rejects), avg(rejects * (signed > 0)::INTEGER), avg(rejects * (signed < 0)::INTEGER)
    FROM (
        SELECT *, (verdict = 'reject')::INTEGER AS rejects,
               CASE test WHEN 'du_escanciano_unconditional' THEN statistic END AS signed
        FROM frozen_backtests WHERE verdict <> 'not computable'
    )
    GROUP BY ALL
    """,
)

PASS_RATES = View(
    "pass_rates",
    "How many markets pass each test of all outcomes so far. Indices and books are left out.",
    (
        text("regime", "'all' from backtests; 'calm' or 'stress' from regime_backtests."),
        *BACKTESTS.key[1:4],
        BACKTESTS["test"],
        DATE,
        count("markets", "Markets with a row for the test on that date."),
        count("tested", "Those in which it could be computed."),
        count("passed", "Those that pass. A test that is not computable is no pass."),
        number("mean_p_value", "The mean p-value of those tested."),
    ),
    """
    SELECT regime, model, side, tail_prob, test, date, count(*)::INTEGER,
           (count(*) FILTER (verdict <> 'not computable'))::INTEGER,
           (count(*) FILTER (verdict = 'pass'))::INTEGER, avg(p_value)
    FROM (
        SELECT 'all' AS regime, * FROM backtests WHERE span = 'all'
        UNION ALL BY NAME FROM regime_backtests
    )
    WHERE test NOT IN ('traffic_light', 'fz0', 'tick_loss', 'es_ratio', 'mae', 'rmse')
        AND symbol IN (SELECT symbol FROM markets WHERE source <> 'derived')
        AND symbol NOT IN (SELECT symbol FROM books)
    GROUP BY ALL
    """,
)

ES_ERROR_RANKS = View(
    "es_error_ranks",
    "The models ranked by the backtests mae and rmse. Only those with the most days are ranked.",
    (
        *(column for column in BACKTESTS.key if column.name != "test"),
        count("n", "Outcomes scored."),
        number("mae", "Absolute errors of ES on breach days, averaged over all days."),
        number("rmse", "Root of the squared errors on breach days, averaged over all days."),
        count("mae_rank", "1 is the smallest. A model that is never breached comes first."),
        count("rmse_rank", "The same for rmse."),
        flag("passes_coverage", "Whether the backtest kupiec passes; NULL if it is not run."),
        count("passing_mae_rank", "The rank by mae among the models that pass; else NULL."),
        count("passing_rmse_rank", "The same for rmse."),
    ),
    """
    WITH scores AS (
        SELECT symbol, model, side, tail_prob, span, date, max(n) AS n,
               max(statistic) FILTER (test = 'mae') AS mae,
               max(statistic) FILTER (test = 'rmse') AS rmse,
               bool_and(verdict = 'pass') FILTER (test = 'kupiec') AS passes
        FROM backtests ANTI JOIN retired_units ON unit = symbol || ' | ' || model
        WHERE test IN ('mae', 'rmse', 'kupiec')
        GROUP BY symbol, model, side, tail_prob, span, date HAVING bool_or(test <> 'kupiec')
    ), entries AS (
        SELECT *, n = max(n) OVER (PARTITION BY symbol, side, tail_prob, span, date) AS is_whole
        FROM scores
    )
    SELECT symbol, model, side, tail_prob, span, date, n, mae, rmse, {}, {}, passes, {}, {}
    FROM entries
    """.format(
        _rank("mae", "is_whole"),
        _rank("rmse", "is_whole"),
        _rank("mae", "is_whole AND passes"),
        _rank("rmse", "is_whole AND passes"),
    ),
)

BEST_MODELS = View(
    "best_models",
    "Each symbol's newest leaderboard, best model first.",
    MODEL_SCORES.columns,
    f"""
    SELECT * FROM {_CURRENT_SCORES}
    QUALIFY date = max(date) OVER (PARTITION BY symbol)
    ORDER BY symbol, side, tail_prob, rank NULLS LAST, model
    """,
)


def _across_markets(scores: str, case: str) -> str:
    return f"""
    WITH scores AS (
        SELECT *, count(DISTINCT symbol) FILTER (rank IS NOT NULL)
                      OVER (PARTITION BY {case}) AS all_markets
        FROM {scores} {_CURRENT} WHERE is_market
    )
    SELECT {case}, model, count(rank)::INTEGER, avg(rank),
           CASE WHEN count(rank) = max(all_markets) THEN avg(mean_fz0) END,
           avg(excess_fz0), sum(breaches) / sum(n), (count(*) FILTER (rank = 1))::INTEGER,
           count(in_mcs)::INTEGER, avg(rivals_beaten), sum(in_mcs::INTEGER)::INTEGER,
           avg(mcs_p_value)
    FROM scores GROUP BY {case}, model
    """


LEADERBOARD_HISTORY = View(
    "leaderboard_history",
    "model_scores across markets, each counted once. Derived indices and books are left out.",
    (
        SIDE,
        TAIL_PROB,
        MONTH_END,
        MODEL,
        count("markets", "Markets in which the model is ranked."),
        number("mean_rank", "Its mean rank in them; 1 is best."),
        number("mean_fz0", "The mean of their mean_fz0; NULL unless it is ranked in every market."),
        number("excess_fz0", "Its mean distance from each market's best model."),
        number("breach_rate", "Breaches over days, all markets together."),
        count("times_best", "Markets in which it ranks first."),
        count("tested", "Markets with enough days and rivals for the tests that follow."),
        number("mean_rivals_beaten", "Mean number of rivals beaten by Diebold-Mariano."),
        count("times_in_mcs", "Markets whose model confidence set holds it."),
        number("mean_mcs_p_value", "Its mean p-value in those tests."),
    ),
    _across_markets("model_scores", "side, tail_prob, date"),
)

REGIME_LEADERBOARD = View(
    "regime_leaderboard",
    "regime_scores across markets: leaderboard_history on calm and stressed days apart.",
    (REGIME_SCORES["regime"], *LEADERBOARD_HISTORY.columns),
    _across_markets("regime_scores", "regime, side, tail_prob, date"),
)

LEADERBOARD = View(
    "leaderboard",
    "The newest rows of leaderboard_history, by mean rank, with partial records last.",
    LEADERBOARD_HISTORY.columns,
    """
    SELECT * FROM leaderboard_history QUALIFY date = max(date) OVER ()
    ORDER BY side, tail_prob, mean_fz0 IS NULL, mean_rank NULLS LAST, model
    """,
)
