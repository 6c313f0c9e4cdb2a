"""The frozen backtests: how often they reject, and when."""

import pandas as pd

from pipelines.report import charts
from pipelines.report.blocks import Block, Note, Section, choose, nothing
from pipelines.studies.conditional_es import results
from pipelines.studies.study import StudyReading
from pipelines.studies.tables import span, table
from pipelines.words import counted

_NO_WINDOW = (
    "No window could be tested. [backtests.frozen] needs tails, and a series with fit_days and "
    "test_days of returns."
)


def years(windows: pd.DataFrame) -> str:
    return span(windows["date"].dt.year, ".0f")


def totals(reading: StudyReading) -> Section:
    rows, options = results.frozen(reading), {}
    for _, period in rows.groupby("is_later"):
        for name in reading.settings.backtests.frozen.filters:
            if (own := period[period["filter"] == name])["is_tested"].any():
                options[f"{name}, windows that end in {years(own)}"] = _totals(own)
    return Section(
        "How often the backtests reject",
        "U asks whether losses reach as deep into the tail as the law says, and C whether the deep "
        "ones cluster. The windows overlap, so a small gap ranks nothing.",
        choose("Filter and period", options, _NO_WINDOW),
    )


def _totals(windows: pd.DataFrame) -> list[Block]:
    shares = results.by_test(windows)
    summary = pd.DataFrame({"Mean": shares.mean(), "SD": shares.std()})
    summary.insert(0, "Rank", summary["Mean"].round(9).rank(method="min").astype(int))
    counts = windows.groupby("tail")[["rejects", "is_tested"]].sum()
    summary[["Rejections", "Tests"]] = counts.astype(int)
    untested = int((~windows["is_tested"]).sum())
    left_out = (
        f"Left out: {counted(untested, 'test')} with under two breaches or a failed fit. A window "
        "with so few breaches is a sign of too high a risk, which these shares then understate."
    )
    return [
        *table(
            "Windows that reject, in percent, over all series and both tests",
            summary.sort_values("Rank", kind="stable").rename_axis("Law"),
            ".1f",
        ),
        *table("By series", results.named(results.rejected(windows), "Rejection"), ".1f"),
        *[Note(left_out)] * bool(untested),
    ]


def windows(reading: StudyReading) -> Section:
    title, rows = "When they reject", results.frozen(reading)
    name = reading.settings.backtests.frozen.filter
    if (rows := rows[(rows["filter"] == name) & rows["is_tested"]]).empty:
        return Section(title, "", nothing(_NO_WINDOW))
    rows = rows.assign(year=rows["date"].dt.year)
    options = {"All series": _by_year("All series", rows)}
    for symbol, own in rows.groupby("symbol", sort=False):
        options[str(symbol)] = [*_by_year(str(symbol), own), *_paths(str(symbol), own)]
    return Section(
        title,
        f"Under {name}, by the last day of the window. Choose a series for the statistics "
        "themselves: a positive U means that risk was too low.",
        choose("Series", options, ""),
    )


def _by_year(name: str, rows: pd.DataFrame) -> list[Block]:
    return [
        charts.heat_map(
            f"{name}: the share of each year's windows that {test} rejects",
            results.wide(own, "tail", "year", "rejects").sort_index(axis=1),
            "Rejected",
            ".0%",
            top=1,
        )
        for test, own in sorted(rows.groupby("test"), key=lambda pair: pair[0] != "U")
    ]


def _paths(symbol: str, rows: pd.DataFrame) -> list[Block]:
    return [
        charts.lines(
            f"{symbol}: {test} in each window",
            results.wide(own, "date", "tail", "statistic").sort_index(),
            charts.axis(test, ".2f"),
            280,
        )
        for test in results.TESTS.values()
        if not (own := rows[rows["test"] == test]).empty
    ]
