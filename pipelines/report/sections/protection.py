"""How much each protection rule holds, and what that has saved and cost."""

import tomllib

import pandas as pd

from pipelines.report.blocks import Block, Cell, Section, Table, choose, figure, percent
from pipelines.report.performance import score_table, wealth_and_drawdown
from pipelines.report.reading import Reading

_SCORES = """
    FROM protection_performance WHERE protection = ? AND design = 'path'
    QUALIFY date = max(date) OVER () ORDER BY strategy
"""


def section(reading: Reading) -> Section:
    paths = reading.frame("SELECT protection, strategy, date, wealth FROM protection_paths")
    symbols = _protected_symbols(reading)
    options = {
        name: [*_blocks(reading, name, rows), *reading.caveats.notes([symbols.get(name, name)])]
        for name, rows in paths.groupby("protection")
    }
    return Section(
        "Tail protection",
        "Each rule moves wealth between the risky asset and cash, so weigh the drawdown that it "
        "avoids against the growth that it gives up beside buy-and-hold.",
        choose("Protected", options, "No protection rule has run up to this date."),
    )


def _protected_symbols(reading: Reading) -> dict[str, str]:
    [(settings,)] = reading.rows("SELECT arg_max(settings, published_at) FROM runs")
    entries = tomllib.loads(settings).get("protection", [])
    return {entry["name"].strip(): entry["symbol"].strip() for entry in entries if "name" in entry}


def _blocks(reading: Reading, name: str, paths: pd.DataFrame) -> list[Block]:
    latest = reading.rows("FROM current_exposures WHERE protection = ? ORDER BY strategy", name)
    exposures = Table(
        f"{name}: what to hold after the close of {latest[0].date}",
        ["Rule", "Exposure %", "Traded %", "Wealth", "Floor"],
        [
            [
                Cell(
                    row.strategy,
                    "" if row.status == "ok" else row.status,
                    ["locked in cash"] if row.is_locked else [],
                ),
                percent(row.exposure, 1),
                percent(row.turnover, 1),
                figure(row.wealth, ".3f"),
                figure(row.floor, ".3f"),
            ]
            for row in latest
        ],
    )
    wealth = paths.pivot(index="date", columns="strategy", values="wealth")
    return [exposures, *wealth_and_drawdown(name, wealth), *path_scores(reading, name)]


def path_scores(reading: Reading, name: str) -> list[Block]:
    return score_table(
        "Scores of daily returns",
        reading.rows(_SCORES, name),
        participation="Mean exposure %",
        premium="Return given up % a year",
    )
