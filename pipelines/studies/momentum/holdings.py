"""What the strategies held, and the months and markets that made their returns."""

import numpy as np
import pandas as pd

from pipelines.report import charts
from pipelines.report.blocks import Block, Note, Section, choose, figure
from pipelines.studies.returns import simple_returns
from pipelines.studies.study import StudyReading
from pipelines.studies.tables import table
from pipelines.words import counted
from riskmodels.momentum.variants import DESIGNS

_SHOWN = sorted(
    (name for name, one in DESIGNS.items() if one.holding_months == 1 and not one.only_follows),
    key=lambda name: name != "R1-q2",
)

_CONTRIBUTIONS = """
    SELECT strategy, symbol AS "Market", count_if(long_weight > 0)::INTEGER AS "Months long",
        count_if(short_weight > 0)::INTEGER AS "Months short",
        100 * sum(long_weight * market_return) AS "From long %",
        -100 * sum(short_weight * market_return) AS "From short %",
        100 * sum(contribution) AS "Total %"
    FROM momentum_contributions WHERE list_contains(?, strategy)
    GROUP BY ALL ORDER BY "Total %" DESC, symbol
"""
_SIGNALS = """
    SELECT date, symbol AS "Market", 100 * past_return AS "Last month %", rank AS "Rank",
        variance_ratio AS "Variance ratio", z, hurst AS "Hurst",
        100 * coalesce(weight, 0) AS "R1-q2 weight %"
    FROM (FROM momentum_signals WHERE ranking_months = 1 QUALIFY date = max(date) OVER ())
    LEFT JOIN (FROM momentum_variance_ratios WHERE q = 2) USING (date, symbol)
    LEFT JOIN momentum_hurst USING (date, symbol)
    LEFT JOIN (FROM momentum_positions WHERE strategy = 'R1-q2') USING (date, symbol)
    ORDER BY rank
"""
_WORST = """
    SELECT strftime(month_end, '%B %Y') AS "Month",
        100 * w.long_short_return AS "R1-H1 %", 100 * r.long_short_return AS "R1-q2 %",
        long_markets + short_markets AS "Markets in R1-q2"
    FROM momentum_worst_months w
    LEFT JOIN momentum_returns r ON r.strategy = 'R1-q2' AND r.date = month_end
    WHERE w.strategy = 'R1-H1' ORDER BY rank
"""


def _returns(reading: StudyReading) -> dict[str, pd.DataFrame]:
    rows = reading.frame("FROM momentum_returns ORDER BY date").set_index("date")
    return dict(iter(rows.groupby("strategy")))


def wealth(reading: StudyReading) -> Section | None:
    returns, options = _returns(reading), {}
    for name in (name for name in _SHOWN if name in returns):
        legs = {
            "Long-short": returns[name]["long_short_net_return"],
            "Long": returns[name]["long_net_return"],
            "Benchmark": returns["benchmark"]["long_net_return"],
        }
        if follower := f"{name}-P" * (f"{name}-P" in returns):
            legs["Long-short, persistent only"] = returns[follower]["long_short_net_return"]
        months = pd.DataFrame(legs).loc[returns[name].index[0] :].fillna(0)
        growth = np.maximum(1 + months, 0).cumprod()
        growth.loc[months.index[0] - pd.offsets.BMonthEnd()] = 1
        scale = charts.log_axis("Wealth, from 1")
        options[name] = [charts.lines(f"{name}: wealth after costs", growth.sort_index(), scale)]
    guide = "The scale is logarithmic. Each path starts in the strategy's first month."
    return Section("Wealth", guide, choose("Strategy", options, "")) if options else None


def holdings(reading: StudyReading) -> Section | None:
    returns, options = _returns(reading), dict[str, list[Block]]()
    shares = reading.frame(_CONTRIBUTIONS, _SHOWN).set_index("Market")
    for name in (name for name in _SHOWN if name in returns):
        counts = returns[name][["long_markets", "short_markets"]] * [1, -1]
        counts.columns = ["Long", "Short"]
        own = shares[shares["strategy"] == name].drop(columns="strategy")
        options[name] = [
            charts.lines(f"{name}: markets held", counts, charts.axis("Markets", ".0f"), 260),
            *table(f"{name}: each market's contribution", own, ".1f"),
        ]
    if not options:
        return None
    signals = reading.frame(_SIGNALS)
    title = f"Signals on {signals.pop('date').max():%Y-%m-%d}, with the variance ratio at q = 2"
    return Section(
        "Holdings and contributions",
        "Markets sold are counted below zero. A contribution is the sum over the months of weight "
        "times return, before costs. The warehouse has every month's signals and positions.",
        choose("Strategy", options, "") + table(title, signals),
    )


def worst_months(reading: StudyReading) -> Section | None:
    if (rows := reading.frame(_WORST)).empty:
        return None
    both = rows.dropna()
    blocks = table("The worst months of R1-H1", rows)
    if len(both):
        plain, memory = (figure(both[name].mean(), ".1f").text for name in ("R1-H1 %", "R1-q2 %"))
        summary = (
            f"R1-H1 averages {plain}% and R1-q2 {memory}% over the {counted(len(both), 'month')} "
            "here that both have. These are chosen by the losses of R1-H1, so almost any other "
            "rule looks better in them."
        )
        blocks.append(Note(summary))
    return Section(
        "Momentum's worst months",
        "Long-short returns before costs. In the source's Table C.3 the worst is July 1975, when "
        "R1-H1 lost 30.79% and R1-q2 made 0.48%.",
        blocks,
    )


def markets(reading: StudyReading) -> Section | None:
    symbols = [row.symbol for row in reading.rows("SELECT DISTINCT symbol FROM momentum_signals")]
    return simple_returns(reading, "monthly", symbols)
