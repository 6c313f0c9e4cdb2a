"""What each strategy and each variant earned."""

from datetime import date

import pandas as pd

from assets.settings.momentum import MomentumVariant
from pipelines.report import charts
from pipelines.report.blocks import Block, Section, choose
from pipelines.studies.frames import places
from pipelines.studies.study import StudyReading
from pipelines.studies.tables import table
from riskmodels.momentum.variants import DESIGNS, HURST, RANK

LEGS = {"long_short": "Long-short", "long": "Long", "short": "Short"}
STATISTICS = ["Mean %", "t", "SD %", "Sharpe", "VaR %", "ES %", "Gains %"]
_BASES = {"gross": "before costs", "net": "after costs"}
_OF_VARIANTS = ["Months", "Mean %", "t", "Sharpe", "Invested %", "Turnover"]
_FORMS = dict.fromkeys(["Gains %", "Invested %"], ".0f") | dict.fromkeys(
    ["Turnover", "Min %", "Max %", "Persistent %", "Reversing %"], ".1f"
)

_SCORES = """
    SELECT strategy, leg, basis, date, n AS "Months", 100 * annual_return / 12 AS "Mean %",
        t_statistic AS t, p_value, 100 * annual_volatility / sqrt(12) AS "SD %",
        sharpe / sqrt(12) AS "Sharpe", 100 * var AS "VaR %", 100 * es AS "ES %",
        100 * worst AS "Min %", 100 * best AS "Max %", 100 * share_positive AS "Gains %",
        100 * share_invested AS "Invested %", annual_turnover AS "Turnover"
    FROM momentum_performance WHERE date <= ? QUALIFY date = max(date) OVER ()
"""
_MEMORY = """
    SELECT variant AS "Variant", measure AS "Measure", avg(estimate) AS "Mean",
        stddev(estimate) AS "SD", 100 * avg((persistence = 1)::INTEGER) AS "Persistent %",
        100 * avg((persistence = -1)::INTEGER) AS "Reversing %"
    FROM (
        SELECT '(plain)' AS variant, 'q' || q AS measure, variance_ratio AS estimate, persistence
        FROM momentum_variance_ratios
        UNION ALL SELECT '(plain)', 'Hurst', hurst, persistence FROM momentum_hurst
        UNION ALL SELECT variant, measure, estimate, persistence FROM momentum_variant_memory
    )
    GROUP BY variant, measure
    ORDER BY try_cast(measure[2:] AS INTEGER), list_position(?::TEXT[], variant) NULLS FIRST
"""


def scores_at(reading: StudyReading, day: date = date.max) -> pd.DataFrame:
    """Monthly figures at the last date kept up to `day`, in the order of the catalogue."""
    return in_order(reading, reading.frame(_SCORES, day))


def in_order(reading: StudyReading, rows: pd.DataFrame) -> pd.DataFrame:
    """The benchmark, the plain strategies, and then the variants as the settings list them."""
    variants = [name for one in reading.settings.momentum.variants for name in one.variant.designs]
    place = places(["benchmark", *DESIGNS, *variants])
    return rows.sort_values("strategy", key=lambda names: names.map(place), kind="stable")


def of_leg(scores: pd.DataFrame, leg: str, basis: str) -> pd.DataFrame:
    own = scores[(scores["leg"] == leg) & (scores["basis"] == basis)]
    return own.set_index("strategy").rename_axis("Strategy")


def strategies(reading: StudyReading) -> Section | None:
    if (scores := scores_at(reading)).empty:
        return None
    plain = scores[scores["strategy"].isin(["benchmark", *DESIGNS])]
    columns = ["Months", *STATISTICS, "Min %", "Max %", "Invested %", "Turnover"]
    options = {}
    for leg, name in LEGS.items():
        for basis, costs in _BASES.items():
            own = of_leg(plain, leg, basis).drop("benchmark", errors="ignore")
            ranks = own.index.isin([name for name, one in DESIGNS.items() if one.measure == RANK])
            memory = pd.concat([of_leg(plain, "long", basis)[:1], own[~ranks]])
            title = f"{name}, {costs}"
            options[title] = [
                *table(f"{title}: the benchmark and the memory rules", memory[columns], _FORMS),
                *_grid(title, own),
                *table(f"{title}: the ranking rules", own[ranks][columns], _FORMS),
            ]
    return Section(
        f"Every strategy, to {scores['date'].max():%B %Y}",
        "Figures are monthly, but turnover is a year's. The t is Newey-West's, VaR and ES are at "
        "95%, and Gains is the share of months above zero. The short leg is scored on its "
        "holder's gains, and the benchmark is always long.",
        choose("Leg", options, ""),
    )


def _grid(title: str, own: pd.DataFrame) -> list[Block]:
    means = {
        (f"Rank on {one.ranking_months}", f"Hold {one.holding_months}"): own.loc[name, "Mean %"]
        for name, one in DESIGNS.items()
        if one.measure == RANK and name in own.index
    }
    if not means:
        return []
    grid = pd.Series(means).unstack(sort=False)
    return [charts.heat_map(f"{title}: mean of the ranking rules", grid, "% a month", ".2f")]


def variants(reading: StudyReading) -> Section | None:
    scores, chosen = of_leg(scores_at(reading), "long_short", "net"), reading.settings.momentum
    if scores.empty:
        return None
    changes = {one.name: _changes(one) for one in chosen.variants}
    memory = reading.frame(_MEMORY, list(changes))
    memory["Change"] = memory["Variant"].map(changes).fillna("")
    plain = scores.index.str.partition("/").get_level_values(0)
    varied = [name for name in DESIGNS if name in plain[plain != scores.index]]
    options = {}
    for family in ("Variance ratio", "Hurst", "Ranking"):
        rows = [
            scores[plain == name] for name in varied if _family(DESIGNS[name].measure) == family
        ]
        if rows:
            title = f"{family}: long-short, after costs"
            own = memory[memory["Measure"].map(_family) == family]
            options[family] = table(title, pd.concat(rows)[_OF_VARIANTS], _FORMS)
            options[family] += table("How often each measure signals", own, _FORMS)
    return Section(
        "Other designs",
        "Each variant stands under the plain rule that it changes. A random walk has a variance "
        "ratio of 1 and a Hurst exponent of 0.5, but smoothing raises the ratio of any market.",
        choose("Family", options, "Add [[momentum.variants]] to try other designs.", True),
    )


def _family(measure: str) -> str:
    return {RANK: "Ranking", HURST: "Hurst"}.get(measure, "Variance ratio")


def _changes(variant: MomentumVariant) -> str:
    keys = variant.model_dump(exclude={"name", "strategies"}, exclude_none=True)
    return "; ".join(
        f"{key} = {', '.join(map(str, value)) if isinstance(value, tuple) else value}"
        for key, value in keys.items()
    )
