"""The books' stored results, at the page's level and in the order of the settings."""

from typing import Any

import pandas as pd

from pipelines.studies.study import StudyReading

SNP, IMPLIED, GAUSSIAN, HS = "snp-dcc", "snp-dcc-implied", "normal-dcc-egarch", "hs"
ALL_DAYS = "All"

_OF_BOOKS = "list_contains($books, symbol) AND tail_prob = $tail_prob"
_BOOK_ORDER = "list_position($books, symbol)"


def books(reading: StudyReading) -> list[str]:
    return [book.name for book in reading.settings.books]


def models(reading: StudyReading) -> list[str]:
    return list(dict.fromkeys(model for book in reading.settings.books for model in book.models))


def tested_days(reading: StudyReading) -> pd.DataFrame:
    return _frame(
        reading,
        f"""
        SELECT symbol, min(outcome_date) AS first, max(outcome_date) AS last FROM forecast_outcomes
        WHERE {_OF_BOOKS} AND var IS NOT NULL GROUP BY symbol ORDER BY {_BOOK_ORDER}
        """,
    )


def outcomes(reading: StudyReading) -> pd.DataFrame:
    """With the law behind each forecast, where it was kept."""
    return _frame(
        reading,
        f"""
        SELECT symbol, model, outcome_date, loss, es, d4, correlation
        FROM forecast_outcomes LEFT JOIN book_laws USING (symbol, model, date)
        WHERE {_OF_BOOKS} AND es IS NOT NULL ORDER BY {_BOOK_ORDER}, outcome_date
        """,
    )


def backtests(reading: StudyReading) -> pd.DataFrame:
    """A row for each book, model and period, which is a year or all the days."""
    columns = ", ".join(
        f"max({value}) FILTER (test = '{test}') AS {name}"
        for name, test, value in [
            ("kupiec", "kupiec", "statistic"),
            ("kupiec_p", "kupiec", "p_value"),
            ("independence", "christoffersen_independence", "statistic"),
            ("independence_p", "christoffersen_independence", "p_value"),
            ("t", "violation_residual", "statistic"),
            ("t_p", "violation_residual", "p_value"),
        ]
    )
    return _frame(
        reading,
        f"""
        SELECT symbol, period, model, min(n) AS n, min(breaches) AS breaches,
            max(fallback_days) AS fallback_days, {columns}
        FROM (
            SELECT *, CASE span WHEN 'all' THEN '{ALL_DAYS}' ELSE year(date)::TEXT END AS period
            FROM backtests WHERE {_OF_BOOKS} AND span IN ('all', 'year') AND n > 0
            QUALIFY date = max(date) OVER (PARTITION BY symbol, model, period)
        )
        GROUP BY symbol, period, model
        ORDER BY {_BOOK_ORDER}, period <> '{ALL_DAYS}', period, list_position($models, model)
        """,
        models=models(reading),
    )


def comparisons(reading: StudyReading) -> pd.DataFrame:
    """The latest Diebold-Mariano tests. Those of FZ0 exist whatever scores are listed."""
    return _frame(
        reading,
        f"""
        SELECT symbol, score, model, rival, mean_score, statistic, p_value FROM (
            FROM diebold_mariano_by_score WHERE score <> 'fz0'
            UNION ALL BY NAME
            SELECT d.*, 'fz0' AS score, mean_fz0 AS mean_score
            FROM diebold_mariano d JOIN model_scores USING (symbol, side, tail_prob, date, model)
        )
        WHERE {_OF_BOOKS} QUALIFY date = max(date) OVER (PARTITION BY symbol)
        ORDER BY {_BOOK_ORDER}, score <> 'fz0', score,
            list_position($models, model), list_position($models, rival)
        """,
        models=models(reading),
    )


def es_ratios(reading: StudyReading) -> pd.DataFrame:
    """The mean of each day's ES over that of the Gaussian benchmark."""
    return _frame(
        reading,
        f"""
        SELECT symbol, model, coalesce(year, '{ALL_DAYS}') AS period, avg(es / gaussian) AS ratio
        FROM (
            SELECT *, year(outcome_date)::TEXT AS year,
                max(es) FILTER (model = '{GAUSSIAN}') OVER (PARTITION BY symbol, date) AS gaussian
            FROM forecast_outcomes WHERE {_OF_BOOKS}
        )
        WHERE model IN ('{SNP}', '{IMPLIED}') AND es / gaussian IS NOT NULL
        GROUP BY symbol, model, ROLLUP (year) ORDER BY {_BOOK_ORDER}, model, year NULLS FIRST
        """,
    )


def in_samples(reading: StudyReading, query: str) -> pd.DataFrame:
    """The query's rows, by sample and symbol in the order of the settings."""
    settings = reading.settings
    return reading.frame(
        f"SELECT * FROM ({query}) ORDER BY list_position(?, sample), list_position(?, symbol)",
        [sample.name for sample in settings.in_sample.samples],
        [*settings.symbols, *books(reading)],
    )


def _frame(reading: StudyReading, query: str, **more: Any) -> pd.DataFrame:
    named = {"books": books(reading), "tail_prob": reading.tail_prob, **more}
    return reading.warehouse.execute(query, named).df()
