"""The tail laws on the whole sample."""

import pandas as pd

from pipelines.report import charts
from pipelines.report.blocks import Block, Section, choose, level
from pipelines.studies.conditional_es import results
from pipelines.studies.conditional_es.filters import remarks
from pipelines.studies.study import StudyReading
from pipelines.studies.tables import table


def section(reading: StudyReading) -> Section:
    title = "The tail laws, in-sample"
    risk = results.in_sample(reading, "in_sample_tail_risk")
    if risk.empty:
        return Section(title, "", results.no_sample())
    options = {
        f"{name}, {side}": _es_tables(reading, own)
        for name in reading.settings.in_sample.filters
        for side in ("long", "short")
        if not (own := risk[(risk["filter"] == name) & (risk["side"] == side)]).empty
    }
    laws_only = "filter = ? AND model <> filter", results.first_filter(reading)
    tests = results.in_sample(reading, "in_sample_diagnostics", *laws_only)
    tests = tests[tests["test"] == "kolmogorov_smirnov"]
    return Section(
        title,
        "ES is in volatilities. The p-values are too high, since each law was fitted to the "
        "residuals that test it, so only a rejection says much."
        + " The centre of evt is the sample's own."
        * ("evt" in set(risk["tail"])),
        [
            *choose("Filter and side", options, ""),
            *choose("Series", _curves(reading), "The first filter has no fit."),
            *table(
                f"Kolmogorov-Smirnov p-values under {laws_only[1]}",
                results.named(results.wide(tests, "symbol", "tail", "p_value")),
                ".3f",
            ),
            *remarks(results.in_sample(reading, "in_sample_fits", *laws_only)),
        ],
    )


def _es_tables(reading: StudyReading, risk: pd.DataFrame) -> list[Block]:
    blocks = []
    for tail_prob in reading.settings.in_sample.tail_probs:
        es = results.wide(risk[risk["tail_prob"] == tail_prob], "symbol", "tail", "standard_es")
        blocks += table(f"ES of the residuals at {level(tail_prob)}", results.named(es), ".3f")
    return blocks


def _curves(reading: StudyReading) -> dict[str, list[Block]]:
    name = results.first_filter(reading)
    rows = results.in_sample(reading, "in_sample_tail_curves", "side = 'long' AND filter = ?", name)
    options: dict[str, list[Block]] = {}
    for symbol, own in rows.groupby("symbol", sort=False):
        curves = results.wide(own, "standard_loss", "tail", "fitted").sort_index()
        # A thin law would stretch the axis over many powers of ten.
        curves = curves.where(curves > own["observed"].min() / 100)
        curves["observed"] = own.groupby("standard_loss")["observed"].max()
        title = f"{symbol}: the fitted tails against the residuals of {name}"
        y_axis = charts.axis("Probability of a larger loss", ".3%", type="log", dtick=1)
        x_axis = charts.axis("Loss, in volatilities", ".2f")
        options[str(symbol)] = [charts.curves(title, curves, x_axis, y_axis)]
    return options
