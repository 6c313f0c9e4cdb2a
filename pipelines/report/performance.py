"""The charts and scores that every kind of strategy shares."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from pipelines.report import charts
from pipelines.report.blocks import Block, Table, figure, percent, with_status


def wealth_and_drawdown(name: str, wealth: pd.DataFrame) -> list[Block]:
    """`wealth` has a column for each strategy, compounded from 1."""
    drawdown = wealth / wealth.cummax().clip(lower=1) - 1
    return [
        charts.lines(f"{name}: wealth after costs", wealth, charts.axis("Wealth, from 1", ".3f")),
        charts.lines(f"{name}: drawdown", drawdown, charts.axis("Below the peak", ".1%"), 280),
    ]


def score_table(title: str, scores: Sequence[Any], **percentages: str) -> list[Block]:
    """`percentages` gives the headings of further columns."""
    if not scores:
        return []
    headings: Mapping[str, str] = {
        "annual_growth": "Growth % a year",
        "annual_volatility": "Volatility % a year",
        "max_drawdown": "Worst drawdown %",
        **percentages,
    }
    rows = [
        [
            with_status(row.strategy, row.status),
            figure(row.sharpe),
            *(percent(getattr(row, column), 1) for column in headings),
        ]
        for row in scores
    ]
    columns = ["Strategy", "Sharpe", *headings.values()]
    return [Table(f"{title}, after costs, up to {scores[0].date}", columns, rows, folded_after=12)]
