"""Charts of the main rules: their yearly returns, and their wealth, floor and exposure."""

import numpy as np
import pandas as pd

from pipelines.report import charts
from pipelines.report.blocks import Block, Section, choose
from pipelines.report.sections.protection import path_scores
from pipelines.studies.protection.scores import DESIGNS
from pipelines.studies.study import StudyReading

_SHOWN = ["buy-and-hold", "es-target", "cppi", "dppi", "vol-dppi"]
_ROWS = """
    FROM {} WHERE protection = $1 AND list_contains($2, strategy)
    ORDER BY list_position($2, strategy), date
"""


def _density(bins: pd.DataFrame) -> pd.Series:
    """By each bin's middle, with the empty bins between and beside them."""
    width = (bins["upper"] - bins["lower"]).median()
    shares = bins["share"].set_axis(np.rint(bins["lower"] / width).astype(int))
    shares = shares.reindex(range(shares.index.min() - 1, shares.index.max() + 2), fill_value=0)
    return (shares * 0.01 / width).set_axis((shares.index + 0.5) * width)


def densities(reading: StudyReading) -> Section | None:
    options: dict[str, list[Block]] = {}
    axes = (
        charts.axis("Return in a year", ".1%"),
        charts.axis("Share of years, per 1% of return", ".1%"),
    )
    for entry in reading.settings.protection:
        bins = reading.frame(_ROWS.format("protection_densities"), entry.label, _SHOWN)
        for design in ("rolling", "bootstrap"):
            rules = bins[bins["design"] == design].groupby("strategy", sort=False)
            if curves := {str(name): _density(own) for name, own in rules}:
                chart = charts.curves(f"{entry.label}: {DESIGNS[design]}", curves, *axes)
                options.setdefault(entry.label, []).append(chart)
    guide = "Weigh the bad years that a rule cuts off against the good ones that it gives up."
    return Section("Yearly returns", guide, choose("Portfolio", options, "")) if options else None


def _paths(name: str, rows: pd.DataFrame) -> list[Block]:
    def wide(column: str) -> pd.DataFrame:
        return rows.pivot(index="date", columns="strategy", values=column)[
            rows["strategy"].unique()
        ]

    wealth = charts.axis("Wealth, from 1", ".3f")
    insured = rows[rows["strategy"] == "dppi"].set_index("date")[["wealth", "floor"]]
    exposure = wide("exposure").resample("BME").mean()
    return [
        charts.lines(f"{name}: wealth after costs", wide("wealth"), wealth),
        charts.lines(f"{name}: dppi, and its floor for each year's end", insured, wealth, 300),
        charts.lines(
            f"{name}: each month's mean exposure", exposure, charts.axis("Exposure", ".0%"), 300
        ),
    ]


def through_time(reading: StudyReading) -> Section | None:
    options = {}
    for entry in reading.settings.protection:
        rows = reading.frame(_ROWS.format("protection_paths"), entry.label, _SHOWN)
        if not rows.empty:
            scores = path_scores(reading, entry.label)
            options[entry.label] = [
                *_paths(entry.label, rows),
                *scores,
                *reading.caveats.notes([entry.symbol]),
            ]
    guide = "Each entry's own model and terms, from its first forecast to the latest close."
    return Section("Through time", guide, choose("Portfolio", options, "")) if options else None
