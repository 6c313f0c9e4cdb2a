"""What the news factors have earned, whether that is more than luck, and what they favour now."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from pipelines.health.news import remarks, waiting_files
from pipelines.report import charts
from pipelines.report.blocks import (
    Block,
    Cell,
    Note,
    Section,
    Table,
    choose,
    figure,
    percent,
    with_status,
)
from pipelines.report.reading import Reading
from riskmodels.inference.hurdles import HURDLES

_LATEST = "FROM {} QUALIFY date = max(date) OVER () ORDER BY {}"
_EXTREMES = """
    SELECT indicator, symbol, date, adjusted FROM current_news WHERE adjusted IS NOT NULL
    QUALIFY least(
        row_number() OVER (PARTITION BY indicator ORDER BY adjusted, symbol),
        row_number() OVER (PARTITION BY indicator ORDER BY adjusted DESC, symbol)
    ) <= 5
    ORDER BY adjusted DESC, symbol
"""
_QUANTILES = """
    SELECT indicator, quantile, 12 * avg(simple_return) AS annual_return
    FROM news_quantile_returns GROUP BY ALL ORDER BY quantile DESC
"""
_FIRST_SHOWN = "SENT_1"


def section(reading: Reading) -> Section | None:
    """None for a project without [news]."""
    if not reading.rows("FROM news_sources"):
        return None
    caveats = [*waiting_files(reading.warehouse), *remarks(reading.warehouse)]
    blocks: list[Block] = [Note(caveat, "caveat") for caveat in caveats]
    blocks += _scores(reading.rows("FROM news_factor_scores ORDER BY t_statistic DESC, indicator"))
    blocks += _hurdles(reading.rows(_LATEST.format("news_hurdles", "t_hurdle")))
    blocks += choose("Indicator", _details(reading), "No news factor has traded up to this date.")
    blocks += _mixes(reading.rows(_LATEST.format("news_mix_performance", "indicator, strategy")))
    return Section(
        "News",
        "Each factor buys the stocks that score highest on an indicator at a month's end and sells "
        "the lowest; with so many tried, only a t-statistic beyond the hurdles is evidence.",
        blocks,
    )


def _scores(scores: Sequence[Any]) -> list[Block]:
    if not scores:
        return []
    columns = [
        *("Indicator", "Return % a year", "After costs", "Volatility %", "Worst drawdown %"),
        *("Sharpe", "t", "Alpha % a month", "Stocks", "Hurdles passed"),
    ]
    rows = [
        [
            with_status(row.indicator, row.status),
            *(percent(x, 1) for x in (row.annual_return, row.net_annual_return)),
            *(percent(x, 1) for x in (row.annual_volatility, row.max_drawdown)),
            *map(figure, (row.sharpe, row.t_statistic)),
            percent(row.alpha),
            figure(row.stocks, ".0f"),
            Cell(_passed(row.hurdles_passed)),
        ]
        for row in scores
    ]
    title = f"Long-short scores, highest t first, up to {scores[0].date}"
    return [Table(title, columns, rows, folded_after=12)]


def _passed(tests: str | None) -> str:
    return "all" if tests and tests.count(",") + 1 == len(HURDLES) else tests or "none"


def _hurdles(hurdles: Sequence[Any]) -> list[Block]:
    if not hurdles:
        return []
    if hurdles[0].t_hurdle is None:
        return [Note(f"There are no hurdles yet: the test {hurdles[0].status}.")]
    listed = ", ".join(f"{row.test} {row.t_hurdle:.2f}" for row in hurdles)
    return [Note(f"With {hurdles[0].factors} indicators tried, the t hurdles at 5% are: {listed}.")]


def _details(reading: Reading) -> dict[str, list[Block]]:
    returns = reading.frame("FROM news_factor_returns ORDER BY date").groupby("indicator")
    quantiles, extremes = reading.rows(_QUANTILES), reading.rows(_EXTREMES)
    sorts = reading.rows(
        _LATEST.format("news_performance", "region <> 'all', region, weighting, lag")
    )
    details = {}
    for name in sorted(returns.groups, key=lambda name: (name != _FIRST_SHOWN, name.lower())):
        means = {
            f"Quantile {q.quantile}": q.annual_return for q in quantiles if q.indicator == name
        }
        details[name] = [
            _wealth(name, returns.get_group(name).set_index("date")),
            charts.bars(
                f"{name}: return by quantile, highest values first", means, "A year", ".1%"
            ),
            *_sorts(name, [row for row in sorts if row.indicator == name]),
            *_extremes(name, [row for row in extremes if row.indicator == name]),
        ]
    return details


def _wealth(name: str, months: pd.DataFrame) -> Block:
    returns = months[["simple_return", "net_return"]].set_axis(["before costs", "after"], axis=1)
    returns.loc[returns.index[0] - pd.offsets.BMonthEnd()] = 0.0
    wealth = (1 + returns.sort_index()).clip(lower=0).cumprod()
    axis = charts.axis("Wealth, from 1", ".3f")
    return charts.lines(f"{name}: long-short wealth, by month", wealth, axis, 300)


def _sorts(name: str, sorts: Sequence[Any]) -> list[Block]:
    rows = [
        [
            *map(Cell, (row.region, row.weighting)),
            figure(row.lag, ".0f"),
            percent(row.annual_return, 1),
            *map(figure, (row.sharpe, row.t_statistic)),
        ]
        for row in sorts
    ]
    columns = ["Region", "Weights", "Lag in months", "Return % a year", "Sharpe", "t"]
    return [Table(f"{name}: other sorts, before costs", columns, rows, 8)] if rows else []


def _extremes(name: str, stocks: Sequence[Any]) -> list[Block]:
    if not stocks:
        return []
    title = f"{name}: the highest and lowest stocks on {stocks[0].date}"
    return [charts.bars(title, {s.symbol: s.adjusted for s in stocks}, "Adjusted value", ".2f")]


def _mixes(mixes: Sequence[Any]) -> list[Block]:
    if not mixes:
        return []
    columns = ["Indicator", "Mix", "Sharpe", "Without news", "p-value", "Information ratio", "Net"]
    rows = [
        [
            Cell(row.indicator),
            with_status(row.strategy, row.status),
            *map(figure, (row.sharpe, row.benchmark_sharpe)),
            figure(row.p_value, ".3f"),
            *map(figure, (row.information_ratio, row.net_information_ratio)),
        ]
        for row in mixes
    ]
    return [Table(f"Mixes of factors, with news and without, up to {mixes[0].date}", columns, rows)]
