"""What the strategies held, and how their wealth moved."""

import pandas as pd

from assets.portfolios.weights import portfolios_of
from pipelines.report import charts
from pipelines.report.blocks import Block, Note, Section, choose, level
from pipelines.studies.portfolios.scores import summary
from pipelines.studies.returns import simple_returns
from pipelines.studies.study import StudyReading
from pipelines.studies.tables import table

_REBALANCES = """
    SELECT portfolio, strategy, date AS "Date", markets AS "Markets", objective,
        100 * cutoff AS "Cutoff %", turnover AS "Turnover", diversification AS "Diversification",
        CASE WHEN is_minimax THEN 'yes' ELSE 'no' END AS "Minimax", status AS "Status"
    FROM portfolio_rebalances ORDER BY date
"""
_YEAR_END_WEIGHTS = """
    SELECT portfolio, strategy, symbol, year(date) AS year, weight FROM portfolio_weights
    QUALIFY date = max(date) OVER (PARTITION BY portfolio, year(date))
"""
_LATEST_SHOWN = 12


def wealth_paths(reading: StudyReading) -> Section | None:
    rows, options = summary(reading), {}
    for name in (one.name for one in portfolios_of(reading.settings)):
        own = rows[rows["portfolio"] == name]
        paths = reading.frame(
            """FROM portfolio_wealth LEFT JOIN portfolio_relative_wealth
            USING (portfolio, strategy, date) WHERE portfolio = ?""",
            name,
        ).pivot(index="date", columns="strategy")
        own = own[own["strategy"].isin(paths.columns.get_level_values("strategy"))]
        for tail_prob in sorted(own["tail_prob"].dropna().unique()) or [None] * (len(own) > 0):
            shown = own[own["tail_prob"].isna() | (own["tail_prob"] == tail_prob)]
            title = name if tail_prob is None else f"{name}, tail {level(tail_prob)}"
            options[title] = _path_charts(title, paths, shown)
    guide = "The strategies are after costs, and the benchmark has none. Wealth is on a log scale."
    return Section("Wealth and drawdown", guide, choose("Case", options, "")) if options else None


def _path_charts(title: str, paths: pd.DataFrame, shown: pd.DataFrame) -> list[Block]:
    names, benchmark = shown["strategy"].tolist(), shown["benchmark"].iloc[0]
    wealth = paths["wealth"][names]
    relative: Block = Note("Set the portfolio's benchmark for its relative performance.")
    if pd.notna(benchmark):
        wealth = wealth.join(paths["benchmark_wealth"][names[0]].rename(f"benchmark {benchmark}"))
        scale = charts.log_axis("Times the benchmark")
        ratios = paths["relative_wealth"][names]
        relative = charts.lines(f"{title}: wealth relative to {benchmark}", ratios, scale, 280)
    fall = charts.axis("Below the peak", ".1%")
    return [
        charts.lines(f"{title}: wealth", wealth, charts.log_axis("Wealth, from 1")),
        relative,
        charts.lines(f"{title}: drawdown", -paths["drawdown"][names], fall, 280),
    ]


def weights_held(reading: StudyReading) -> Section | None:
    key = ["portfolio", "strategy"]
    decisions = reading.frame(_REBALANCES).groupby(key)
    weights, options = reading.frame(_YEAR_END_WEIGHTS).groupby(key), {}
    for row in summary(reading).query("kind != 'equal'").itertuples():
        title, own = f"{row.strategy}, {row.portfolio}", (row.portfolio, row.strategy)
        grid = weights.get_group(own).pivot(index="symbol", columns="year", values="weight")
        options[title] = [
            charts.heat_map(f"{title}: each year's last weights", grid, "Share of wealth", ".1%"),
            *_rebalances(title, row.kind, decisions.get_group(own).drop(columns=key)),
        ]
    guide = (
        "The cutoff is the loss beyond which a tail measure counts days. Minimax means that the "
        "measure was the worst day's loss. The warehouse has every month's weights."
    )
    return Section("Weights", guide, choose("Strategy", options, "")) if options else None


def _rebalances(title: str, kind: str, rows: pd.DataFrame) -> list[Block]:
    rows = rows.set_index("Date")
    objective = rows.pop("objective")
    if kind == "gmv":
        rows = rows.drop(columns=["Cutoff %", "Minimax"])
        rows.insert(1, "Daily SD %", 100 * objective**0.5)
    else:
        rows.insert(1, "Daily risk %", 100 * objective)
    monthly = rows[["Diversification", "Turnover"]]
    return [
        charts.lines(f"{title}: at each rebalance", monthly, charts.axis("", ".3f"), 260),
        *table(f"{title}: the latest rebalances", rows[::-1][:_LATEST_SHOWN], ".3f"),
    ]


def markets(reading: StudyReading) -> Section | None:
    held = reading.rows("SELECT DISTINCT symbol FROM portfolio_weights")
    return simple_returns(reading, "daily", [row.symbol for row in held])
