"""What each momentum strategy holds, and what it has earned."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from pipelines.report import charts
from pipelines.report.blocks import Block, Note, Section, choose
from pipelines.report.performance import score_table
from pipelines.report.reading import Reading

_RETURNS = """
    SELECT strategy, date,
           if(strategy = 'benchmark', long_net_return, long_short_net_return) AS net_return
    FROM momentum_returns
"""
_SCORES = """
    FROM momentum_performance
    WHERE basis = 'net' AND leg = if(strategy = 'benchmark', 'long', 'long_short')
    QUALIFY date = max(date) OVER () ORDER BY sharpe DESC NULLS LAST, strategy
"""
_SNOOPING = """
    FROM momentum_snooping_tests
    WHERE leg = 'long_short' AND against = 'cash' AND test = 'spa'
    QUALIFY date = max(date) OVER ()
"""
_FIRST_SHOWN = "R12-H1"


def section(reading: Reading) -> Section:
    positions = defaultdict(list)
    for row in reading.rows(
        "FROM current_positions WHERE weight <> 0 ORDER BY weight DESC, symbol"
    ):
        positions[row.strategy].append(row)
    returns = reading.frame(_RETURNS).pivot(index="date", columns="strategy", values="net_return")
    strategies = {*positions, *returns.columns} - {"benchmark"}
    options = {
        name: [*_positions(name, positions[name]), *_wealth(name, returns)]
        for name in sorted(strategies, key=lambda name: (name != _FIRST_SHOWN, name))
    }
    blocks = choose("Strategy", options, "No momentum strategy has traded up to this date.")
    blocks += score_table("Long-short scores, best Sharpe ratio first", reading.rows(_SCORES))
    blocks += [
        Note(
            f"Allowing for all {test.strategies} strategies tried, Hansen's SPA test of the null "
            f"that none beats cash has a p-value of {test.p_value:.3f}, up to {test.date}."
        )
        for test in reading.rows(_SNOOPING)
        if test.p_value is not None
    ]
    held = reading.rows("SELECT DISTINCT symbol FROM momentum_positions")
    return Section(
        "Momentum",
        "R12-H1 buys the winners and sells the losers of 12 months and holds them for 1, the q "
        "and Hurst rules follow or fade a move as the market persists or reverses, and the "
        "benchmark is long every market.",
        blocks + reading.caveats.notes(row.symbol for row in held),
    )


def _positions(name: str, positions: Sequence[Any]) -> list[Block]:
    if not positions:
        return [Note(f"{name} holds nothing this month.")]
    weights = {row.symbol: row.weight for row in positions}
    title = f"{name}: positions set on {positions[0].date}"
    return [charts.bars(title, weights, "Weight; below zero is short", ".1%")]


def _wealth(name: str, returns: pd.DataFrame) -> list[Block]:
    if name not in returns:
        return []
    # Both from the strategy's first month, so that they can be compared.
    months = returns[[name, "benchmark"]].loc[returns[name].first_valid_index() :]
    growth = np.nancumprod(np.maximum(1 + months.to_numpy(), 0), axis=0)
    dates = months.index.insert(0, months.index[0] - pd.offsets.BMonthEnd())
    wealth = pd.DataFrame(np.vstack([[1, 1], growth]), dates, months.columns)
    title = f"{name}: long-short wealth after costs, by month"
    return [charts.lines(title, wealth, charts.axis("Wealth, from 1", ".3f"), 300)]
