"""Whether minimising a tail measure gives a safer portfolio than minimising variance."""

import json
from collections.abc import Iterator

import pandas as pd

from assets.portfolios.weights import portfolios_of
from assets.settings.indices import FINANCIAL_SECTORS
from assets.settings.portfolios import Portfolio
from assets.settings.templates import ready_markets
from pipelines.report import charts
from pipelines.report.blocks import Block, Note, Section, choose, figure, level
from pipelines.studies.markets import sample_markets
from pipelines.studies.returns import simple_returns
from pipelines.studies.study import Study, StudyReading
from pipelines.studies.tables import table
from pipelines.words import counted, listed

_SETTINGS = """\
# docs/portfolios.md has every setting.

start = 1995-01-31

[operations]
groups = ["portfolios", "in_sample"]

[in_sample]
samples = [{ name = "whole", first = 1993-01-01, last = 2026-06-30 }]
simple_returns = ["daily"]
filters = []
"""
_PORTFOLIO = """
[[portfolios]]
name = "{name}"
{cap}window = 500
strategies = [
    "equal", "gmv",
    "gmes-0.05", "gmes-0.1", "gmes-0.25", "gmes-0.5",
    "gmeqs-0.05", "gmeqs-0.1", "gmeqs-0.25", "gmeqs-0.5",
]
against = "gmv"
benchmark = "SP500"
frontier_points = 0
symbols = {symbols}
"""

_SUMMARY = """
    FROM portfolio_summary
    ORDER BY list_position(['equal', 'gmv', 'gmes', 'gmeqs'], kind), tail_prob, strategy,
        max_turnover NULLS FIRST, list_position(?::TEXT[], portfolio)
"""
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
_SIZE = 0.05
_LATEST_SHOWN = 12


def _settings(is_full: bool) -> str:
    in_dollars = [
        market["symbol"]
        for market in ready_markets("sample")
        if market["sector"] not in FINANCIAL_SECTORS and not market["currency"]
    ]
    portfolios = (
        _PORTFOLIO.format(name=name, cap=cap, symbols=json.dumps(in_dollars))
        for name, cap in (("free", ""), ("capped", "max_turnover = 0.4\n"))
    )
    return _SETTINGS + "".join(portfolios) + sample_markets([*in_dollars, "SP500"])


def _summary(reading: StudyReading, basis: str = "net") -> pd.DataFrame:
    rows = reading.frame(_SUMMARY, [one.name for one in portfolios_of(reading.settings)])
    return rows[rows["basis"] == basis]


def _findings(reading: StudyReading) -> list[str]:
    if (rows := _summary(reading)).empty:
        return []
    found = [*_risk(rows), *_rewards(rows), *_cap(reading, rows), *_collapse(rows)]
    return found or ["List gmv and a gmes or gmeqs among a portfolio's strategies to compare them."]


def _risk(rows: pd.DataFrame) -> Iterator[str]:
    variance = rows[rows["kind"] == "gmv"].set_index("portfolio")["es"]
    tails = rows[rows["tail_prob"].notna() & rows["portfolio"].isin(variance.index)]
    if tails.empty:
        return
    gap = tails["es"] / tails["portfolio"].map(variance) - 1
    lowest, highest = (
        f"{1 + gap[row]:.1%} ({tails['strategy'][row]})" for row in (gap.idxmin(), gap.idxmax())
    )
    sentence = (
        f"Out of sample, {(gap < 0).sum() or 'none'} of the {len(tails)} tail strategies had a "
        "lower ES than minimum variance under the same constraints. Their ES runs from "
        f"{lowest} to {highest} of its ES."
    )
    equal = rows[rows["kind"] == "equal"].set_index("portfolio")["es"]
    if len(ratio := (variance / equal.reindex(variance.index)).dropna()):
        sentence += (
            f" In the portfolio {ratio.index[0]}, minimum variance had {ratio.iloc[0]:.0%} of the "
            "ES of equal weights."
        )
    yield sentence


def _rewards(rows: pd.DataFrame) -> Iterator[str]:
    sharpe = rows.set_index(["portfolio", "strategy"])["sharpe"]
    tested = rows[rows["tail_prob"].notna() & rows["p_value"].notna()]
    if tested.empty:
        return
    rivals = sharpe.reindex(pd.MultiIndex.from_frame(tested[["portfolio", "against"]])).to_numpy()
    clear = tested["p_value"] < _SIZE
    theirs = listed(dict.fromkeys(figure(ratio).text for ratio in rivals))
    yield (
        f"The tail strategies' Sharpe ratios after costs run from "
        f"{figure(tested['sharpe'].min()).text} to {figure(tested['sharpe'].max()).text}. Against "
        f"{listed(tested['against'].unique())}, at {theirs}, the Ledoit-Wolf test "
        f"finds {(clear & (tested['sharpe'] > rivals)).sum()} of {len(tested)} higher and "
        f"{(clear & (tested['sharpe'] < rivals)).sum()} lower at the {_SIZE:.0%} level, with no "
        "allowance for the number of tests."
    )


def _cap(reading: StudyReading, rows: pd.DataFrame) -> Iterator[str]:
    optimised = rows[rows["kind"] != "equal"].set_index("strategy")
    for free, capped in _twins(portfolios_of(reading.settings)):
        before, after = (optimised[optimised["portfolio"] == one.name] for one in (free, capped))
        if after["share_at_cap"].notna().any() and (after["sharpe"] - before["sharpe"]).count():
            yield (
                f"The turnover cap of {capped.max_turnover:g} binds at "
                f"{after['share_at_cap'].mean():.0%} of the rebalances, and most often for "
                f"{after['share_at_cap'].idxmax()} ({after['share_at_cap'].max():.0%}). It takes "
                f"mean monthly turnover from {before['mean_turnover'].mean():.3f} to "
                f"{after['mean_turnover'].mean():.3f}, and moves no Sharpe ratio by more than "
                f"{(after['sharpe'] - before['sharpe']).abs().max():.3f}."
            )


def _twins(portfolios: tuple[Portfolio, ...]) -> Iterator[tuple[Portfolio, Portfolio]]:
    """The pairs that differ only in that the second has a cap."""
    for capped in (one for one in portfolios if one.max_turnover):
        for free in portfolios:
            if free == capped.model_copy(update={"name": free.name, "max_turnover": None}):
                yield free, capped


def _collapse(rows: pd.DataFrame) -> Iterator[str]:
    shares = rows.groupby("strategy", sort=False)["share_minimax"].mean()
    if len(often := shares[shares > 0.5]):
        yield (
            "The measure collapses to the window's worst loss at most rebalances of "
            f"{listed(f'{name} ({share:.0%})' for name, share in often.items())}. A handful of "
            "days then decide the weights."
        )


def _design(reading: StudyReading) -> list[str]:
    if (rows := _summary(reading)).empty:
        return ["A portfolio needs two markets, and the group portfolios in operations.groups."]
    each = [
        f"{one.name} has {counted(len(one.symbols), 'market')}, {one.scenarios} scenarios from "
        f"{one.window:,} days, costs of {100 * one.cost:g}% of each trade and "
        + (f"a turnover cap of {one.max_turnover:g}." if one.max_turnover else "no turnover cap.")
        for one in portfolios_of(reading.settings)
    ]
    return [
        "At each month end a strategy finds the fully invested weights of least variance (gmv), "
        "expected shortfall (gmes) or expected quadratic shortfall (gmeqs) on a trailing window. "
        f"It earns the days that follow, from {rows['first_date'].min():%Y-%m-%d} to "
        f"{rows['date'].max():%Y-%m-%d}. Equal weights are a yardstick, free of the constraints.",
        " ".join(f"The portfolio {sentence}" for sentence in each),
        "Equal tail probabilities do not mean equal tails: the quadratic measure at 10% looks "
        "about as far out as ES at 1%. Turnover counts buys plus sells, so 0.4 replaces a fifth of "
        "the holdings. A market enters once it has a full window. The markets were chosen with "
        "hindsight, which can flatter every strategy alike.",
    ]


def _columns(title: str, rows: pd.DataFrame, shown: dict[str, tuple[str, str]]) -> list[Block]:
    keys = {
        "Strategy": rows["kind"],
        "Tail": rows["tail_prob"].map(level, na_action="ignore"),
        "Cap": rows["max_turnover"].map("{:g}".format, na_action="ignore").fillna("none"),
        "Portfolio": rows["portfolio"],
    }
    frame = pd.DataFrame(keys | {heading: rows[name] for name, (heading, _) in shown.items()})
    return table(title, frame, dict(shown.values()))


def _results(reading: StudyReading) -> Section | None:
    if (net := _summary(reading)).empty:
        return None
    bases = {"After costs": net, "Before costs": _summary(reading, "gross")}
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


def _paths(reading: StudyReading) -> Section | None:
    rows, options = _summary(reading), {}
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
    guide = "All are after costs. Wealth is on a logarithmic scale."
    return Section("Wealth and drawdown", guide, choose("Case", options, "")) if options else None


def _path_charts(title: str, paths: pd.DataFrame, shown: pd.DataFrame) -> list[Block]:
    names, benchmark = shown["strategy"].tolist(), shown["benchmark"].iloc[0]
    wealth = paths["wealth"][names]
    relative: Block = Note("Set the portfolio's benchmark for its relative performance.")
    if pd.notna(benchmark):
        wealth = wealth.join(paths["benchmark_wealth"][names[0]].rename(f"benchmark {benchmark}"))
        scale = charts.axis("Times the benchmark", ".3f", type="log")
        ratios = paths["relative_wealth"][names]
        relative = charts.lines(f"{title}: wealth relative to {benchmark}", ratios, scale, 280)
    fall = charts.axis("Below the peak", ".1%")
    return [
        charts.lines(f"{title}: wealth", wealth, charts.axis("Wealth, from 1", ".3f", type="log")),
        relative,
        charts.lines(f"{title}: drawdown", -paths["drawdown"][names], fall, 280),
    ]


def _weights(reading: StudyReading) -> Section | None:
    key = ["portfolio", "strategy"]
    decisions = reading.frame(_REBALANCES).groupby(key)
    weights, options = reading.frame(_YEAR_END_WEIGHTS).groupby(key), {}
    for row in _summary(reading).query("kind != 'equal'").itertuples():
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


def _markets(reading: StudyReading) -> Section | None:
    held = reading.rows("SELECT DISTINCT symbol FROM portfolio_weights")
    return simple_returns(reading, "daily", [row.symbol for row in held])


STUDY = Study(
    title="Minimum-risk portfolios",
    question="Does minimising a tail measure give a safer portfolio than minimising variance?",
    source="The methods are minimum variance (Markowitz 1952; Merton 1972), minimum expected "
    "shortfall (Rockafellar and Uryasev 2000) and second-moment coherent risk (Krokhmal 2007).",
    settings=_settings,
    left_out="",
    findings=_findings,
    design=_design,
    sections={"Results": _results, "Wealth": _paths, "Weights": _weights, "Markets": _markets},
    differences=lambda reading: (),
)
