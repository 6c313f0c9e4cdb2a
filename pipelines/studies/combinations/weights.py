"""What the rules made of their members: mean weights, weights through time, and tuning."""

import pandas as pd

from pipelines.report import charts
from pipelines.report.blocks import Block, Note, Section, choose, level
from pipelines.studies.combinations.results import PREFIX
from pipelines.studies.study import StudyReading
from pipelines.studies.tables import table
from riskmodels.combination import RULES
from riskmodels.combination.catalogue import model_name
from riskmodels.statuses import AVERAGE_USED, ES_RAISED, kinds_of

_NO_FITS = "No weights have been learnt yet. That takes a rule that learns, and min_days of record."
_ORDER = [model_name(rule) for rule in RULES]
_MOST_POOLS = 4

_MEANS = """
    FROM mean_weights WHERE side = 'long'
    ORDER BY pool IN (SELECT symbol FROM books), pool, tail_prob, list_position(?, model), member
"""
_PATHS = """
    SELECT pool, model, tail_prob, date, member, es_weight FROM combination_weights
    WHERE side = 'long' AND es_weight IS NOT NULL
    QUALIFY tail_prob = min(tail_prob) OVER ()
        AND dense_rank() OVER (ORDER BY pool NOT IN (SELECT symbol FROM books), pool) <= ?
    ORDER BY pool IN (SELECT symbol FROM books), pool, list_position(?, model)
"""
_REFITS = """
    SELECT model, status, count(*) AS fits FROM combination_fits WHERE side = 'long' GROUP BY ALL
"""
_REPAIRS = """
    SELECT model, avg(contains(status, ?)::INTEGER) AS "ES raised to VaR",
           avg(contains(status, ?)::INTEGER) AS "Average used"
    FROM risk_forecasts WHERE side = 'long' AND starts_with(model, ?) GROUP BY model
"""
_TUNING = """
    SELECT model AS "Rule", parameter AS "Parameter", count(*) AS "Tunings", min(value) AS "Least",
           quantile_disc(value, 0.5) AS "Median", max(value) AS "Greatest",
           avg(at_edge::INTEGER) AS "At an edge"
    FROM combination_tuning WHERE side = 'long'
    GROUP BY model, parameter ORDER BY list_position(?, model), 2
"""


def means(reading: StudyReading) -> Section:
    options = {
        f"{pool} at {level(tail_prob)}": _mean_blocks(own)
        for (pool, tail_prob), own in reading.frame(_MEANS, _ORDER).groupby(
            ["pool", "tail_prob"], sort=False
        )
    }
    return Section(
        "Mean weights",
        "Each row is a rule, averaged over its refits. Penalised rules may weigh below zero, and "
        "combo-spacing weighs the gap between VaR and ES in place of ES.",
        choose("Learnt from", options, _NO_FITS),
    )


def _mean_blocks(rows: pd.DataFrame) -> list[Block]:
    blocks: list[Block] = []
    if not (linear := rows.dropna(subset="mean_es_weight")).empty:
        for name in ("ES", "VaR"):
            wide = linear.pivot_table(f"mean_{name.lower()}_weight", "model", "member", sort=False)
            blocks.append(charts.heat_map(f"Mean weight in {name}", wide, "Weight", ".2f"))
        changes = linear.groupby("model", sort=False)[["var_weight_change", "es_weight_change"]]
        shown = (100 * changes.mean()).set_axis(["VaR", "ES"], axis=1).rename_axis("Rule")
        blocks += table("Mean change of a member's weight in a weekday, in points", shown, ".3f")
    if not (ranked := rows.set_index("member")["mean_importance"].dropna()).empty:
        title = "The network: what shuffling a member costs, within the window that it learnt from"
        values = ranked.sort_values(ascending=False).to_dict()
        blocks.append(charts.bars(title, values, "Rise in mean FZ0", ".4f"))
    return blocks


def paths(reading: StudyReading) -> Section | None:
    rows, options = reading.frame(_PATHS, _MOST_POOLS, _ORDER), {}
    for (pool, model, tail_prob), own in rows.groupby(["pool", "model", "tail_prob"], sort=False):
        wide = own.pivot(index="date", columns="member", values="es_weight").fillna(0)
        title = f"{model}, learnt from {pool} at {level(tail_prob)}"
        options[f"{pool}: {model}"] = [charts.lines(title, wide, charts.axis("ES weight", ".2f"))]
    guide = (
        f"Each point is a refit, at the smallest tail probability and for up to {_MOST_POOLS} "
        "pools. The table combination_weights has them all."
    )
    return Section("Weights through time", guide, choose("Rule", options, "")) if options else None


def fits(reading: StudyReading) -> Section | None:
    if (refits := reading.frame(_REFITS)).empty:
        return None
    failed = [any(kind.code == "fit_failed" for kind in kinds_of(s)) for s in refits["status"]]
    counts = {"Refits": refits["fits"], "Failed": refits["fits"] * failed}
    totals = pd.DataFrame(counts).groupby(refits["model"]).sum()
    repairs = reading.frame(_REPAIRS, ES_RAISED, AVERAGE_USED, PREFIX).set_index("model")
    shown = totals.join(repairs).loc[[model for model in _ORDER if model in totals.index]]
    forms = dict.fromkeys(["Least", "Median", "Greatest"], "g") | {"At an edge": ".0%"}
    tuning = table("What validation chose", reading.frame(_TUNING, _ORDER), forms)
    edge = Note("A choice at an edge is the least or the greatest tried. Of two values, both are.")
    return Section(
        "Fits and tuning",
        "Over all pools and levels. After a failed fit the weights are equal. Separate weights can "
        "put ES below VaR, and free ones can give no positive VaR, when the average stands in.",
        [
            *table("Refits, and the share of forecasts repaired", shown.rename_axis("Rule"), ".2%"),
            *([*tuning, edge] if tuning else []),
        ],
    )
