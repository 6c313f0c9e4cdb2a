"""The sections on the forecasts, all of which are out of sample."""

from collections.abc import Callable, Iterable
from itertools import compress

import pandas as pd

from pipelines.report import charts
from pipelines.report.blocks import Block, Note, Section, choose, level, nothing
from pipelines.studies.snp_dcc import results
from pipelines.studies.snp_dcc.results import GAUSSIAN, SNP
from pipelines.studies.study import StudyReading
from pipelines.studies.tables import table, with_p_values

_SCORES = {"fz0": "FZ0", "exp": "Exp score", "logistic": "Logistic score"}
_FALLBACKS = "On a fallback day a fit had failed, and a stand-in such as EWMA served."
_LAWS = {
    "correlation": "The correlation forecast for each day",
    "d4": "The book's d4, a 24th of its excess kurtosis",
}


def by_book(
    reading: StudyReading,
    rows: pd.DataFrame,
    blocks: Callable[[pd.DataFrame], Iterable[Block]],
    if_none: str,
) -> list[Block]:
    options = {
        str(book): [*blocks(own), *reading.caveats.notes([str(book)])]
        for book, own in rows.groupby("symbol", sort=False)
    }
    return choose("Book", options, if_none)


def coverage(reading: StudyReading) -> Section:
    significance = reading.settings.backtests.significance
    tests = {"Kupiec": "kupiec", "Independence": "independence", "ES t-test": "t"}

    def blocks(own: pd.DataFrame) -> list[Block]:
        counts = {"Period": "period", "Model": "model", "Days": "n", "Breaches": "breaches"}
        shown = pd.DataFrame({name: own[column] for name, column in counts.items()})
        shown["Expected"] = own["n"] * reading.tail_prob
        for name, column in tests.items():
            shown[name] = with_p_values(own[column], own[f"{column}_p"], significance)
        if has_fallbacks := bool(own["fallback_days"].any()):
            shown["Fallback days"] = own["fallback_days"]
        title = f"Backtests at {level(reading.tail_prob)}: statistic (p-value)"
        return table(title, shown, ".1f") + [Note(_FALLBACKS)] * has_fallbacks

    return Section(
        "Breaches and backtests",
        f"A star marks a rejection at {level(significance)}. The t-test is two-sided, and is above "
        "zero where ES was too small. It sees only the breaches, so with a handful a pass says "
        "little. A dash means that a test was not run or had too few.",
        by_book(reading, results.backtests(reading), blocks, "No book has been backtested."),
    )


def scores(reading: StudyReading) -> Section:
    significance = reading.settings.comparisons.significance

    def blocks(own: pd.DataFrame) -> Iterable[Block]:
        for score, pairs in own.groupby("score", sort=False):
            cells = with_p_values(pairs["statistic"], pairs["p_value"], significance)
            shown = pairs.groupby("model", sort=False)[["mean_score"]].first()
            matrix = pairs.assign(cell=cells).pivot(index="model", columns="rival", values="cell")
            shown = shown.join(matrix[shown.index]).rename_axis("Model")
            shown = shown.rename(columns={"mean_score": "Mean score"})
            best = shown[["Mean score"]].rank(method="min") == 1
            yield from table(f"{_SCORES[str(score)]}: statistic (p-value)", shown, ".4f", best)

    return Section(
        "Diebold-Mariano tests",
        "Below zero favours the row over the column, and the lowest mean score is marked. The "
        "p-values are two-sided, with no allowance for the number of pairs. The exp and logistic "
        "scores are on losses in percent and give little weight to a large ES, so rank by FZ0.",
        by_book(
            reading,
            results.comparisons(reading),
            blocks,
            "No book has two models with enough days in common. List them in its models, and the "
            "scores in [comparisons].",
        ),
    )


def ratios(reading: StudyReading) -> Section:
    blocks: list[Block] = []
    for model, own in results.es_ratios(reading).groupby("model"):
        wide = own.pivot_table("ratio", "symbol", "period", sort=False)
        wide = wide[sorted(wide, key=lambda period: (period != results.ALL_DAYS, period))]
        blocks += table(f"ES of {model} over that of {GAUSSIAN}", wide.rename_axis("Book"))
    return Section(
        "How much the tail adds",
        "The mean of each day's ratio. "
        "The margins are the same, so only the tail and the correlation differ.",
        blocks or nothing(f"List {SNP} and {GAUSSIAN} in a book's models to fill this."),
    )


def paths(reading: StudyReading) -> Section:
    def blocks(own: pd.DataFrame) -> Iterable[Block]:
        wide = own.pivot(index="outcome_date", columns="model")
        order = [model for model in results.models(reading) if model in wide["es"]]
        returns = -wide["loss"].max(axis=1)
        yield charts.returns_and_risk("Daily returns and ES", returns, -wide["es"][order])
        for column, title in _LAWS.items():
            # Empty columns keep their place until drawn, so that a model keeps its colour.
            values = wide[column][order]
            traces = list(compress(charts.line_traces(values), values.notna().any()))
            if traces:
                yield charts.over_time(title, values.index, traces, charts.axis("", ".3f"), 260)

    return Section(
        "Returns, ES and correlation",
        "Each ES is drawn below zero, on the day that it was forecast for.",
        by_book(reading, results.outcomes(reading), blocks, "No book has a forecast."),
    )
