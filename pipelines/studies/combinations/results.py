"""The stored scores that several parts of the page read: the long side, at the latest month end."""

import pandas as pd

from pipelines.studies.study import StudyReading
from riskmodels.combination.catalogue import model_name

NO_SCORES = (
    "No model has been ranked yet. That takes a month of outcomes, tail_probs in [comparisons], "
    "and the group backtests."
)
PREFIX = model_name("")
LATEST = "side = 'long' AND date = (SELECT max(date) FROM model_scores)"

VAR_TESTS = {
    "kupiec": "UC",
    "christoffersen_independence": "IND",
    "christoffersen": "CC",
    "dynamic_quantile": "DQ",
    "duration": "DU",
    "generalised_residual_var": "GR VaR",
}
"""With their short names. Every other test is of ES."""

_LEADERS = f"""
    WITH ranks AS (
        SELECT 'all' AS regime, * FROM leaderboard_history UNION ALL FROM regime_leaderboard
    ), passes AS (
        SELECT regime, model, tail_prob,
            sum(passed) FILTER (of_var) / sum(markets) FILTER (of_var) AS var_passed,
            sum(passed) FILTER (NOT of_var) / sum(markets) FILTER (NOT of_var) AS es_passed,
            sum(total) FILTER (of_var) / nullif(sum(tested) FILTER (of_var), 0) AS var_p,
            sum(total) FILTER (NOT of_var) / nullif(sum(tested) FILTER (NOT of_var), 0) AS es_p
        FROM (
            SELECT *, list_contains(?, test) AS of_var, mean_p_value * tested AS total
            FROM pass_rates WHERE {LATEST}
        ) GROUP BY ALL
    )
    FROM (FROM ranks WHERE {LATEST} AND markets > 0)
    LEFT JOIN passes USING (regime, model, tail_prob)
    ORDER BY tail_prob, mean_fz0 IS NULL, mean_rank, model
"""
_SERIES = f"""
    FROM model_scores WHERE {LATEST} AND rank IS NOT NULL
    ORDER BY NOT is_market, symbol, tail_prob, rank, model
"""


def leaders(reading: StudyReading, regime: str = "all") -> pd.DataFrame:
    """Across markets, by model. At each level the best comes first."""
    rows = pd.DataFrame(reading.once(_LEADERS, tuple(VAR_TESTS)))
    return rows if rows.empty else rows[rows["regime"] == regime].set_index("model")


def series_scores(reading: StudyReading) -> pd.DataFrame:
    """By model, for each market and book. In each case the best comes first."""
    return reading.frame(_SERIES).set_index("model")


def book_scores(reading: StudyReading) -> dict[str, pd.DataFrame]:
    """Those of each book at its smallest tail probability."""
    scores = series_scores(reading)
    return {
        str(book): own[own["tail_prob"] == own["tail_prob"].min()]
        for book, own in scores[scores["symbol"].isin(reading.books)].groupby("symbol")
    }


def split(rows: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The combinations, and the single models."""
    is_combined = rows.index.str.startswith(PREFIX)
    return rows[is_combined], rows[~is_combined]
