"""Ranks and backtests: across markets, by regime, and for each series."""

import pandas as pd

from pipelines.report import charts
from pipelines.report.blocks import Block, Note, Section, choose, level
from pipelines.studies.combinations.results import (
    LATEST,
    NO_SCORES,
    VAR_TESTS,
    leaders,
    series_scores,
)
from pipelines.studies.study import StudyReading
from pipelines.studies.tables import table

_SUMMARY = {
    "mean_rank": ("Mean rank", ".1f"),
    "times_best": ("Times best", ".0f"),
    "mean_rivals_beaten": ("Rivals beaten", ".1f"),
    "times_in_mcs": ("Times in MCS", ".0f"),
    "mean_mcs_p_value": ("MCS p", ".2f"),
    "breach_rate": ("Breach rate", ".2%"),
    "of_expected": ("Breaches / expected", ".2f"),
    "var_passed": ("VaR tests passed", ".0%"),
    "var_p": ("VaR mean p", ".2f"),
    "es_passed": ("ES tests passed", ".0%"),
    "es_p": ("ES mean p", ".2f"),
}
_TESTS = VAR_TESTS | {
    "generalised_residual_es": "GR ES",
    "mincer_zarnowitz": "ER",
    "conditional_calibration": "CAL",
    "es_regression": "ESR",
}
_LIBERAL, _FEWEST_EXPECTED = {"CAL", "ESR"}, 100

_EPISODE = """
    SELECT model, avg(breach::INTEGER) AS rate
    FROM forecast_outcomes SEMI JOIN (FROM model_scores WHERE is_market) USING (symbol, model)
    WHERE side = 'long' AND tail_prob = ? AND outcome_date BETWEEN ? AND ? GROUP BY model
"""
_P_VALUES = f"""
    SELECT symbol, tail_prob, model, test, p_value FROM backtests
    WHERE {LATEST} AND span = 'all' AND verdict IN ('pass', 'reject', 'not computable')
"""
_PAIRS = f"SELECT symbol, tail_prob, model, rival, statistic FROM diebold_mariano WHERE {LATEST}"


def across_markets(reading: StudyReading) -> Section:
    options = {
        level(tail_prob): _summary(f"All days, at {level(tail_prob)}", own)
        for tail_prob, own in _by_level(leaders(reading)).items()
    }
    return Section(
        "Across markets",
        "The best mean rank comes first, and books are left out. A test that cannot be computed "
        "counts as not passed. Rivals beaten makes no allowance for the number of pairs.",
        choose("Level", options, NO_SCORES, prints_all=True),
    )


def by_regime(reading: StudyReading) -> Section:
    options: dict[str, list[Block]] = {}
    for regime, name in {"stress": "Stressed days", "calm": "Calm days"}.items():
        for tail_prob, own in _by_level(leaders(reading, regime)).items():
            title = f"{name}, at {level(tail_prob)}"
            options[title] = _summary(title, own)
            if regime == "stress":
                options[title] += _episodes(reading, tail_prob, own.index)
    return Section(
        "In recessions and in calm",
        "The same summary on the days of stress_periods, and on all others. Those periods are "
        "named with hindsight, and no forecast knows them.",
        choose(
            "Days", options, "Set by_regime in [comparisons], and stress_periods in [backtests]."
        ),
    )


def _by_level(rows: pd.DataFrame) -> dict[float, pd.DataFrame]:
    return {} if rows.empty else dict(list(rows.groupby("tail_prob")))


def _summary(title: str, rows: pd.DataFrame) -> list[Block]:
    rows = rows.assign(of_expected=rows["breach_rate"] / rows["tail_prob"])
    shown = rows[list(_SUMMARY)].astype(float).rename(columns=lambda key: _SUMMARY[key][0])
    return table(title, shown.rename_axis("Model"), dict(_SUMMARY.values()))


def _episodes(reading: StudyReading, tail_prob: float, models: pd.Index) -> list[Block]:
    chosen, rates = reading.settings, {}
    for first, last in chosen.backtests.stress_periods:
        first = max(first, chosen.comparisons.since or first)
        if not (found := reading.frame(_EPISODE, tail_prob, first, last)).empty:
            rates[f"{first} to {last}"] = found.set_index("model")["rate"]
    title = f"Breach rate in each period, at {level(tail_prob)}"
    return table(title, pd.DataFrame(rates, models).rename_axis("Model"), ".2%")


def by_series(reading: StudyReading) -> Section:
    case = ["symbol", "tail_prob"]
    tests, pairs = (dict(list(reading.frame(sql).groupby(case))) for sql in (_P_VALUES, _PAIRS))
    options = {}
    for key, own in series_scores(reading).groupby(case, sort=False):
        name = f"{key[0]} at {level(key[1])}"
        options[name] = _scores(reading, name, own, tests.get(key))
        if key in pairs:
            matrix = pairs[key].pivot(index="model", columns="rival", values="statistic")
            title = f"{name}: Diebold-Mariano statistics. Above zero favours the column"
            ordered = matrix.reindex(index=own.index, columns=own.index)
            options[name].append(charts.heat_map(title, ordered, "t statistic", ".2f"))
    return Section(
        "Each series",
        "The lowest mean FZ0 comes first. Losses are on returns as fractions, and the columns from "
        "MCS on are p-values. A dash is a test that cannot be computed.",
        choose("Series", options, NO_SCORES),
    )


def _scores(
    reading: StudyReading, title: str, scores: pd.DataFrame, tests: pd.DataFrame | None
) -> list[Block]:
    days, tail_prob = scores["n"].iloc[0], scores["tail_prob"].iloc[0]
    shown = pd.DataFrame(
        {
            "Breaches": scores["breaches"],
            "FZ0": scores["mean_fz0"],
            "Tick, bp": 10_000 * scores["mean_tick_loss"],
            "MCS": scores["mcs_p_value"],
        }
    )
    notes = []
    if tests is not None:
        wide = tests.pivot(index="model", columns="test", values="p_value")
        known = {test: name for test, name in _TESTS.items() if test in wide}
        shown = shown.join(wide[list(dict.fromkeys([*known, *wide]))].rename(columns=known))
        notes = [f"{name} is {test}." for test, name in known.items()]
    if days * tail_prob < _FEWEST_EXPECTED and (liberal := sorted(_LIBERAL & {*shown})):
        notes.append(
            f"With so few breaches, expect too many rejections by {' and '.join(liberal)}."
        )
    title = f"{title}: {days:,} days, {days * tail_prob:.0f} breaches expected"
    return [
        *table(title, shown.rename_axis("Model"), {"FZ0": ".4f", "Tick, bp": ".3f"}),
        *([Note(" ".join(notes))] if notes else []),
        *reading.caveats.notes([scores["symbol"].iloc[0]]),
    ]
