"""Every strategy, tail probability and cap in one table."""

import pandas as pd

from assets.portfolios.weights import portfolios_of
from pipelines.report.blocks import Block, Section, choose, level
from pipelines.studies.study import StudyReading
from pipelines.studies.tables import table

_SUMMARY = """
    FROM portfolio_summary
    ORDER BY list_position(['equal', 'gmv', 'gmes', 'gmeqs'], kind), tail_prob, strategy,
        max_turnover NULLS FIRST, list_position(?::TEXT[], portfolio)
"""
# Each column's heading and format.
_SCORES = {
    "sharpe": ("Sharpe", ".2f"),
    "downside_sharpe": ("Downside Sharpe", ".2f"),
    "es_ratio": ("ES ratio", ".4f"),
    "cumulative_return": ("Total return", ",.0%"),
    "annual_volatility": ("Volatility", ".2%"),
    "es": ("Daily ES", ".3%"),
    "max_drawdown": ("Worst drawdown", ".1%"),
    "mean_diversification": ("Diversification", ".3f"),
    "mean_turnover": ("Turnover", ".3f"),
}
_CHECKS = {
    "rebalances": ("Rebalances", ""),
    "failed_rebalances": ("Failed", ""),
    "share_minimax": ("Minimax", ".0%"),
    "share_at_cap": ("At the cap", ".0%"),
    "against": ("Against", ""),
    "p_value": ("p-value", ".3f"),
    "status": ("Status", ""),
}


def summary(reading: StudyReading, basis: str = "net") -> pd.DataFrame:
    rows = reading.frame(_SUMMARY, [one.name for one in portfolios_of(reading.settings)])
    return rows[rows["basis"] == basis]


def results(reading: StudyReading) -> Section | None:
    if (net := summary(reading)).empty:
        return None
    bases = {"After costs": net, "Before costs": summary(reading, "gross")}
    options = {name: _columns(name, rows, _SCORES) for name, rows in bases.items()}
    return Section(
        "Every strategy, tail probability and cap",
        "Sharpe ratios and volatility are annualised. ES is that of daily returns at 10% for every "
        "strategy, and the ES ratio is the daily mean over it. Diversification is 1 less the sum "
        "of squared weights. It and turnover are means over the rebalances.",
        [
            *choose("Basis", options, "", prints_all=True),
            *_columns("How the optimisations went, and tests of equal Sharpe ratios", net, _CHECKS),
        ],
    )


def _columns(title: str, rows: pd.DataFrame, shown: dict[str, tuple[str, str]]) -> list[Block]:
    keys = {
        "Strategy": rows["kind"],
        "Tail": rows["tail_prob"].map(level, na_action="ignore"),
        "Cap": rows["max_turnover"].map("{:g}".format, na_action="ignore").fillna("none"),
        "Portfolio": rows["portfolio"],
    }
    frame = pd.DataFrame(keys | {heading: rows[name] for name, (heading, _) in shown.items()})
    return table(title, frame, dict(shown.values()))
