"""The backtests of the long side, to the end of the source's test and to the latest day."""

from datetime import date
from typing import NamedTuple

import pandas as pd

from pipelines.studies.study import StudyReading

SOURCE_END = date(2009, 12, 31)

SCORED = """(
    FROM forecast_outcomes ANTI JOIN simple_forecasts USING (symbol, model)
    UNION ALL FROM simple_outcomes
)"""
"""The outcomes as the backtests read them."""

_TESTS = {
    "kupiec_p": ("p_value", "kupiec"),
    "independence_p": ("p_value", "christoffersen_independence"),
    "joint_p": ("p_value", "christoffersen"),
    "mincer_zarnowitz_p": ("p_value", "mincer_zarnowitz"),
    "es_ratio": ("statistic", "es_ratio"),
    "fz0": ("statistic", "fz0"),
}
_COLUMNS = ", ".join(f"max({v}) FILTER (test = '{t}') AS {key}" for key, (v, t) in _TESTS.items())
_ERRORS = ["mae", "rmse", "mae_rank", "rmse_rank", "passing_mae_rank", "passing_rmse_rank"]
_RESULTS = f"""
    WITH ends AS (
        SELECT symbol, max(date) AS date FROM backtests WHERE date <= $1 GROUP BY symbol
    ), tests AS (
        SELECT symbol, model, side, tail_prob, span, date, {_COLUMNS}
        FROM backtests SEMI JOIN ends USING (symbol, date) WHERE span = 'all' GROUP BY ALL
    ), means AS (
        SELECT symbol, model, side, tail_prob, count(*) AS days,
            count(*) FILTER (breach) AS breaches, 100 * avg(var) AS var, 100 * avg(es) AS es,
            corr(var, es) AS correlation, min(outcome_date) AS first, max(outcome_date) AS last
        FROM {SCORED}
        WHERE outcome_date BETWEEN $4 AND $1 AND side = 'long' AND var IS NOT NULL GROUP BY ALL
    )
    FROM means JOIN tests USING (symbol, model, side, tail_prob)
    LEFT JOIN es_error_ranks USING (symbol, model, side, tail_prob, span, date)
    WHERE list_contains($2, symbol)
    ORDER BY list_position($2, symbol), tail_prob, list_position($3, model), model
"""


class Period(NamedTuple):
    name: str
    end: date
    results: pd.DataFrame
    """A row for each market, level and model."""


def periods(reading: StudyReading) -> list[Period]:
    """Those that have results. Each begins where the backtests do."""
    order = reading.settings.market_symbols, reading.settings.forecasts.models
    first = reading.settings.backtests.since or reading.settings.start
    found: dict[str, Period] = {}
    for end in sorted({min(SOURCE_END, reading.day), reading.day}):
        if rows := reading.once(_RESULTS, end, *order, first):
            numbers = dict.fromkeys([*_TESTS, *_ERRORS, "correlation"], float)
            results = pd.DataFrame(rows).astype(numbers)
            name = f"{results['first'].min()} to {results['last'].max()}"
            found.setdefault(name, Period(name, end, results))
    return list(found.values())


def source_period(reading: StudyReading) -> Period | None:
    """If the results run from the month in which the source's test begins to its end."""
    for period in periods(reading):
        if period.end == SOURCE_END and f"{period.results['first'].min():%Y-%m}" == "2008-01":
            return period
    return None


def summary(reading: StudyReading, period: Period) -> pd.DataFrame:
    """By model, over markets and levels."""
    results = period.results
    p_values = results[["kupiec_p", "joint_p"]]
    rejected = (p_values < reading.settings.backtests.significance).any(axis=1)
    # Without a breach the joint test cannot be computed, and that is no pass.
    passes = p_values.notna().all(axis=1) & ~rejected
    due = results["days"] * results["tail_prob"]
    by_model = results.assign(passes=passes, due=due).groupby("model", sort=False)
    is_tested = {"kupiec", "christoffersen"} <= set(reading.settings.backtests.battery.tests)
    columns = {
        "Cases": by_model.size(),
        "Passed": by_model["passes"].sum() if is_tested else float("nan"),
        "Breaches over expected": by_model["breaches"].sum() / by_model["due"].sum(),
        "Mean ES ratio": by_model["es_ratio"].mean(),
        "Mean rank by MAE": by_model["mae_rank"].mean(),
        "Mean rank by RMSE": by_model["rmse_rank"].mean(),
        "Mean FZ0": by_model["fz0"].mean(),
    }
    return pd.DataFrame(columns).rename_axis("Model")


def in_simple_returns(reading: StudyReading) -> list[str]:
    chosen = reading.settings.forecasts
    return [name for name in chosen.models if chosen.variant(name).model.simple_returns]
