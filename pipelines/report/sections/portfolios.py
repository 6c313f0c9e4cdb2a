"""What the minimum-risk portfolios hold, and how they have fared."""

import pandas as pd

from pipelines.report import charts
from pipelines.report.blocks import Block, Note, Section, choose
from pipelines.report.performance import score_table, wealth_and_drawdown
from pipelines.report.reading import Reading

_SCORES = """
    FROM portfolio_performance WHERE portfolio = ? AND span = 'all' AND basis = 'net'
    QUALIFY date = max(date) OVER () ORDER BY strategy
"""


def section(reading: Reading) -> Section:
    options = {
        name: _blocks(reading, name, weights)
        for name, weights in reading.frame("FROM current_weights").groupby("portfolio")
    }
    return Section(
        "Portfolios",
        "Each strategy minimises variance (gmv), ES (gmes) or EQS (gmeqs) at month end and is "
        "judged out of sample, so look for shallower drawdowns than equal weights give.",
        choose("Portfolio", options, "No portfolio has been formed up to this date."),
    )


def _blocks(reading: Reading, name: str, weights: pd.DataFrame) -> list[Block]:
    grid = weights.pivot(index="symbol", columns="strategy", values="weight")
    title = f"{name}: weights as set on {weights['date'].max():%Y-%m-%d}"
    blocks: list[Block] = [charts.heat_map(title, grid, "Share of wealth", ".1%")]
    remarks = weights.loc[weights["status"] != "ok", ["strategy", "status"]].drop_duplicates()
    blocks += [
        Note(f"{strategy}: {status}.") for strategy, status in sorted(remarks.to_numpy().tolist())
    ]
    paths = reading.frame("FROM portfolio_wealth WHERE portfolio = ?", name)
    if not paths.empty:
        wealth = paths.pivot(index="date", columns="strategy", values="wealth")
        blocks += wealth_and_drawdown(name, wealth)
    blocks += score_table("Scores of daily returns", reading.rows(_SCORES, name))
    return blocks + reading.caveats.notes(grid.index)
