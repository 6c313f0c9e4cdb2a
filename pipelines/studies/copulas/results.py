"""The study's stored results, in the order of the settings."""

import pandas as pd

from pipelines.studies.frames import places
from pipelines.studies.study import StudyReading

T_COPULAS = ("t-copula-gas", "t-copula-symmetric-dcc", "t-copula-dcc")
"""A book's copula model is the first of these that it has."""
PARAMETERS = ["const", "ar", "omega", "alpha", "gamma", "beta", "delta", "nu", "lambda"]

_PAIR = "symbol_a || ' and ' || symbol_b"
_OF_MARGINS = """
    JOIN (SELECT unnest($2::TEXT[]) AS symbol, unnest($3::TEXT[]) AS filter) USING (symbol, filter)
    WHERE model IN (filter, filter || '-skewt')
    ORDER BY list_position($1, sample), list_position($2, symbol), model
"""
_OF_BOOKS = "list_position($1, symbol || ' | ' || model)"


def pair_name(a: str, b: str) -> str:
    return f"{a} and {b}"


def of_pairs(reading: StudyReading, table: str, order: str) -> pd.DataFrame:
    """A table of whole-sample copulas, with the column pair."""
    pairs = [pair_name(*pair) for pair in reading.settings.in_sample.copulas.pairs]
    return reading.frame(
        f"SELECT *, {_PAIR} AS pair FROM {table} "
        f"ORDER BY list_position(?, sample), list_position(?, pair), {order}",
        _samples(reading),
        pairs,
    )


def constant_fits(reading: StudyReading) -> pd.DataFrame:
    return of_pairs(reading, "in_sample_copula_fits", "aic_rank, family")


def dynamic_fits(reading: StudyReading) -> pd.DataFrame:
    return of_pairs(reading, "in_sample_dynamic_copula_fits", "model DESC")


def dependence_tests(reading: StudyReading) -> pd.DataFrame:
    return of_pairs(reading, "in_sample_dependence_tests", "test[:5], length(test), test")


def returns(reading: StudyReading) -> pd.DataFrame:
    """Of the paired series, with the tests' p-values."""
    return reading.frame(
        """
        FROM in_sample_moments LEFT JOIN (
            SELECT sample, symbol, max(p_value) FILTER (test = 'jarque_bera') AS jarque_bera,
                max(p_value) FILTER (test = 'arch_lm_5') AS arch_lm
            FROM in_sample_return_tests GROUP BY ALL
        ) USING (sample, symbol) LEFT JOIN (
            SELECT sample, symbol, avg((log_return = 0)::INTEGER) AS unmoved
            FROM in_sample_residuals GROUP BY ALL
        ) USING (sample, symbol)
        WHERE list_contains($2, symbol)
        ORDER BY list_position($1, sample), list_position($2, symbol)
        """,
        _samples(reading),
        list(reading.settings.in_sample.copula_margins),
    )


def margin_estimates(reading: StudyReading) -> pd.DataFrame:
    """For returns in percent, as the source has them. What no factor converts is left out."""
    rows = _of_margins(reading, "in_sample_parameters")
    in_logs = rows["model"].isin(["har", "rgarch"]) | (
        (rows["model"] == "egarch") & (rows["parameter"] == "omega")
    )
    rows = rows[rows["parameter"].isin(PARAMETERS) & ~in_logs]
    name, deltas = rows["parameter"], rows["value"].where(rows["parameter"] == "delta")
    deltas = deltas.groupby([rows["sample"], rows["symbol"]]).transform("max")
    scale = 100.0 ** deltas.fillna(2).where(name == "omega", 0).mask(name == "const", 1)
    # The error of APARCH's omega is mostly that of delta, by an amount that depends on the unit.
    errors = rows["standard_error"].mask((name == "omega") & deltas.notna())
    return rows.assign(value=scale * rows["value"], standard_error=scale * errors)


def margin_fits(reading: StudyReading) -> pd.DataFrame:
    return _of_margins(reading, "in_sample_fits")


def margin_tests(reading: StudyReading) -> pd.DataFrame:
    return _of_margins(reading, "(SELECT *, filter AS model FROM in_sample_margin_tests)")


def backtests(reading: StudyReading) -> pd.DataFrame:
    """Each book's latest, on all its days."""
    return reading.frame(
        f"""
        FROM backtests WHERE span = 'all' AND {_OF_BOOKS} > 0
        QUALIFY date = max(date) OVER (PARTITION BY symbol)
        ORDER BY tail_prob, {_OF_BOOKS}, list_position($2, test), test
        """,
        _book_models(reading),
        list(reading.settings.backtests.tests),
    )


def breach_counts(reading: StudyReading) -> pd.DataFrame:
    """A row for each level, book and model. The traffic light counts days without a forecast."""
    rows = backtests(reading).query("test != 'traffic_light' and n > 0")
    rows = rows.drop_duplicates(["tail_prob", "symbol", "model"])
    return rows.assign(rate=rows["breaches"] / rows["n"])


def of_copula_models(rows: pd.DataFrame) -> pd.DataFrame:
    place = rows["model"].map(places(T_COPULAS)).astype(float)
    return rows[place == place.groupby(rows["symbol"]).transform("min")]


def comparisons(reading: StudyReading) -> pd.DataFrame:
    return reading.frame(
        f"""
        FROM diebold_mariano WHERE {_OF_BOOKS} > 0 AND statistic IS NOT NULL
        QUALIFY date = max(date) OVER (PARTITION BY symbol)
        ORDER BY tail_prob, {_OF_BOOKS}, list_position($1, symbol || ' | ' || rival)
        """,
        _book_models(reading),
    )


def outcomes(reading: StudyReading) -> pd.DataFrame:
    return reading.frame(
        f"""
        SELECT symbol, model, tail_prob, outcome_date, var, es, loss FROM forecast_outcomes
        WHERE {_OF_BOOKS} > 0 AND symbol IN (SELECT symbol FROM books) ORDER BY {_OF_BOOKS}
        """,
        _book_models(reading),
    )


def book_fits(reading: StudyReading) -> pd.DataFrame:
    """The latest refit of each book's models."""
    return reading.frame(
        f"""
        FROM model_parameters WHERE {_OF_BOOKS} > 0 AND model LIKE '%copula%'
        QUALIFY date = max(date) OVER (PARTITION BY symbol, model) ORDER BY {_OF_BOOKS}
        """,
        _book_models(reading),
    )


def _samples(reading: StudyReading) -> list[str]:
    return [sample.name for sample in reading.settings.in_sample.samples]


def _book_models(reading: StudyReading) -> list[str]:
    return [f"{book.name} | {model}" for book in reading.settings.books for model in book.models]


def _of_margins(reading: StudyReading, table: str) -> pd.DataFrame:
    margins = reading.settings.in_sample.copula_margins
    return reading.frame(
        f"FROM {table} {_OF_MARGINS}", _samples(reading), list(margins), list(margins.values())
    )
