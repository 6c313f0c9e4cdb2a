"""The forecasts themselves: their size, how alike they are, and the best against the returns."""

import pandas as pd

from pipelines.report import charts
from pipelines.report.blocks import Block, Section, choose, level
from pipelines.report.sections.history import outcomes_chart
from pipelines.studies.combinations.results import series_scores
from pipelines.studies.study import StudyReading
from pipelines.studies.tables import table

_OUTCOMES = """
    SELECT model, outcome_date, es, -loss AS move, -var AS long_var, -es AS long_es,
           breach::INTEGER AS long_breach
    FROM forecast_outcomes
    WHERE symbol = ? AND side = 'long' AND tail_prob = ? AND outcome_date >= ? AND es IS NOT NULL
    ORDER BY outcome_date
"""
_STATISTICS = {
    "mean": "Mean",
    "std": "Deviation",
    "min": "Least",
    "median": "Median",
    "max": "Greatest",
}


def section(reading: StudyReading) -> Section | None:
    scores = series_scores(reading)
    smallest = scores[scores["tail_prob"] == scores["tail_prob"].min()]
    options = {
        f"{symbol} at {level(tail_prob)}": _blocks(reading, symbol, tail_prob, own.index)
        for (symbol, tail_prob), own in smallest.groupby(["symbol", "tail_prob"], sort=False)
    }
    guide = (
        "The chart shows the method that ranks first on the series, which is known only with "
        "hindsight. Forecasts that are highly correlated leave a combination little to gain."
    )
    return Section("The forecasts", guide, choose("Series", options, "")) if options else None


def _blocks(reading: StudyReading, symbol: str, tail_prob: float, models: pd.Index) -> list[Block]:
    since = reading.settings.comparisons.since or reading.settings.start
    rows = reading.frame(_OUTCOMES, symbol, tail_prob, since).set_index("outcome_date")
    es = rows.pivot(columns="model", values="es").reindex(columns=models)
    title = f"{symbol}: daily returns, and the VaR and ES of {models[0]} at {level(tail_prob)}"
    unit = "Return" if symbol in reading.books else "Log return"
    statistics = (100 * es).agg(list(_STATISTICS)).T.rename(columns=_STATISTICS)
    correlations = es.corr()
    return [
        outcomes_chart(title, rows[rows["model"] == models[0]], ["long"], unit),
        *table("ES forecasts, %", statistics.rename_axis("Model")),
        charts.heat_map("Correlations of the ES forecasts", correlations, "Correlation", ".2f"),
    ]
