"""The tables and charts of our own results."""

from dataclasses import replace

import pandas as pd

from pipelines.report import charts
from pipelines.report.blocks import Block, Cell, Note, Section, choose, confidence
from pipelines.studies.classic_var.published import degrees_of_freedom
from pipelines.studies.classic_var.results import SCORED, in_simple_returns, periods, summary
from pipelines.studies.study import StudyReading
from pipelines.studies.tables import number, table
from pipelines.words import listed

_COVERAGE = {"kupiec_p": "Kupiec p", "independence_p": "Independence p", "joint_p": "Joint p"}
_NO_RESULTS = "No forecast has been tested. Check start and forecasts.window against the prices."
_ON_ERRORS = Note(
    "MAE and RMSE are the errors of ES on the days of a breach, averaged over all days. In "
    "brackets is the rank among all models, and then among those that pass Kupiec's test. Prefer "
    "the second, since a model that is never breached has no error. The source's correlations of "
    "ES with VaR run from 0.92 to 1.00."
)


def overview(reading: StudyReading) -> Section | None:
    forms = {
        "Mean ES ratio": ".3f",
        "Mean FZ0": ".3f",
        "Mean rank by MAE": ".1f",
        "Mean rank by RMSE": ".1f",
    }
    blocks = [
        block
        for period in periods(reading)
        for block in table(period.name, summary(reading, period).dropna(axis=1, how="all"), forms)
    ]
    guide = (
        "A case is one market at one level. A lower FZ0 is better, and an ES ratio above 0 means "
        "that ES was too small."
    )
    return (
        Section("Over all markets and levels", guide, blocks + _on_units(reading))
        if blocks
        else None
    )


def _on_units(reading: StudyReading) -> list[Block]:
    names = in_simple_returns(reading)
    words = (
        f"Scored on simple returns: {listed(names)}. A long position's losses are smaller in those "
        "terms, which lowers MAE, RMSE and FZ0 without the forecast being any better."
    )
    return [Note(words)] if names else []


def backtests(reading: StudyReading) -> Section:
    significance = reading.settings.backtests.significance
    options = {
        f"{symbol} at {confidence(tail_prob)}, {period.name}": _case(rows, significance)
        for period in periods(reading)
        for (symbol, tail_prob), rows in period.results.groupby(["symbol", "tail_prob"], sort=False)
    }
    notes = [_ON_ERRORS, *_on_units(reading)] if options else []
    return Section(
        "Each market and level",
        "A rejection is marked. A dash means too few breaches, or a test left out of the settings.",
        [*choose("Case", options, _NO_RESULTS), *notes],
    )


def _case(rows: pd.DataFrame, significance: float) -> list[Block]:
    rows = rows.set_index("model").rename_axis("Model")
    tests = rows[[*_COVERAGE, "mincer_zarnowitz_p"]].map(_p_value, significance=significance)
    var = {
        "Mean VaR %": rows["var"],
        "Days": rows["days"],
        "Breaches": rows["breaches"],
        "Rate %": 100 * rows["breaches"] / rows["days"],
        **{name: tests[key] for key, name in _COVERAGE.items()},
    }
    es = {
        "Mean ES %": rows["es"],
        "ES ratio": rows["es_ratio"],
        "MAE %": _ranked(rows, "mae"),
        "RMSE %": _ranked(rows, "rmse"),
        "Mincer-Zarnowitz p": tests["mincer_zarnowitz_p"],
        "FZ0": rows["fz0"],
        "Correlation with VaR": rows["correlation"],
    }
    forms = dict.fromkeys(["ES ratio", "FZ0", "Correlation with VaR"], ".3f")
    return [*table("VaR", pd.DataFrame(var)), *table("ES", pd.DataFrame(es), forms)]


def _p_value(value: float, significance: float) -> Cell:
    cell = number(value, ".3f")
    return replace(cell, zone="red") if value < significance else cell


def _ranked(rows: pd.DataFrame, score: str) -> list[Cell]:
    cells = []
    for value, *ranks in rows[[score, f"{score}_rank", f"passing_{score}_rank"]].to_numpy():
        places = ", ".join(f"{rank:.0f}" for rank in ranks if pd.notna(rank))
        cells.append(number(100 * value, ".3f", places and f"({places})"))
    return cells


def paths(reading: StudyReading) -> Section | None:
    if not (found := periods(reading)):
        return None
    name, end, results = found[0]
    key = ["symbol", "tail_prob", "model"]
    query = f"FROM {SCORED} WHERE side = 'long' AND outcome_date BETWEEN ? AND ?"
    days = reading.frame(query, results["first"].min(), end).set_index("outcome_date")
    records, options = days.sort_index().groupby(key), {}
    for symbol, tail_prob, model in results[key].itertuples(index=False):
        title = f"{symbol} at {confidence(tail_prob)}, {model}"
        options[title] = [_path(title, records.get_group((symbol, tail_prob, model)))]
    return Section("Returns against VaR and ES", f"From {name}.", choose("Case", options, ""))


def _path(title: str, days: pd.DataFrame) -> Block:
    gains, dots = -days["loss"], {"color": charts.VERMILION, "size": 7}
    breaches = gains.where(days["loss"] > days["var"])
    traces = [
        charts.trace("Return", gains, 3, mode="lines", line={"color": charts.GREY, "width": 1}),
        charts.trace("Minus VaR", -days["var"], mode="lines", line={"color": charts.BLUE}),
        charts.trace("Minus ES", -days["es"], mode="lines", line={"color": charts.ORANGE}),
        charts.trace("Breach", breaches, 3, mode="markers", marker=dots),
    ]
    return charts.over_time(title, days.index, traces, charts.axis("Daily return", ".2%"))


def models(reading: StudyReading) -> Section:
    chosen = reading.settings.forecasts
    variants = {name: chosen.variant(name) for name in chosen.models}
    defined = pd.DataFrame(
        [(name, own.model.description, own.description) for name, own in variants.items()],
        columns=["Model", "Method", "In the catalogue"],
    )
    return Section(
        "The models",
        "Constant volatility is the window's own. KurtosisT is the t with the sample's kurtosis.",
        [*table("Definitions", defined), *degrees_of_freedom(reading)],
    )
