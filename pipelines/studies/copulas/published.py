"""The figures of Sarkar (2021), chapter 1, and ours beside them."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from pipelines.report.blocks import Block, Note, Section, level
from pipelines.studies.copulas import results
from pipelines.studies.copulas.names import BOOKS, EARLY, LATE, PAIRS, SERIES, WHOLE
from pipelines.studies.study import StudyReading
from pipelines.studies.tables import beside_published

_PAIRS = [results.pair_name(*pair) for pair in PAIRS]
_LEVELS = (0.01, 0.05, 0.1)
_NONE = math.nan


def _frame(names: Sequence[str], columns: Sequence[str], rows: Mapping[Any, Any]) -> pd.DataFrame:
    return pd.DataFrame(list(rows.values()), pd.Index(list(rows)), columns).rename_axis(names)


def _by_pair(name: str, columns: Sequence[str], rows: Mapping[str, Any]) -> pd.DataFrame:
    by_key = {(pair, key): rows[key][at] for at, pair in enumerate(_PAIRS) for key in rows}
    return _frame(["Pair", name], columns, by_key)


T_COPULA = _by_pair(
    "Sample",
    ["rho", "nu", "Log-likelihood"],
    {
        WHOLE: [(0.12, 9.82, 121.69), (-0.15, 14.78, 127.61), (-0.10, 19.51, 48.65)],
        EARLY: [(0.03, 12.86, 21.51), (-0.07, 22.69, 20.62), (-0.05, 23.83, 11.01)],
        LATE: [(0.29, 9.38, 173.26), (-0.29, 11.20, 162.22), (-0.15, 15.78, 46.79)],
    },
)
_OTHER_FAMILIES = _by_pair(
    "Copula",
    ["rho or theta", "Log-likelihood"],
    {
        "normal": [(0.12, 72.75), (-0.15, 104.92), (-0.10, 38.36)],
        "clayton": [(0.14, 82.72), (-0.06, 35.43), (-0.07, 22.19)],
        "clayton-180": [(0.12, 50.46), (-0.08, 52.24), (-0.05, 14.25)],
    },
)
_GAS_ESTIMATES = [  # omega, alpha, beta, nu and the log-likelihood.
    (0.0042, 0.0126, 0.9990, 7.82, 149.16),
    (-0.0431, 0.0163, 0.8795, 13.95, 123.48),
    (-0.0371, 0.0308, 0.8795, 17.13, 50.65),
]
_GAS = _frame(
    ["Pair"],
    ["Long-run rho", "alpha", "beta", "nu", "Log-likelihood"],
    {
        pair: (math.tanh(omega / (1 - beta) / 2), alpha, beta, *rest)
        for pair, (omega, alpha, beta, *rest) in zip(_PAIRS, _GAS_ESTIMATES, strict=True)
    },
)
_MOMENTS = pd.DataFrame(
    [
        (0.004, 1.239, -0.507, 8.612),
        (0.030, 1.105, -1.151, 26.670),
        (0.001, 0.536, -0.101, 1.967),
        (0.024, 0.240, -0.205, 2.112),
    ],
    pd.Index(list(SERIES), name="Series"),
    ["Mean %", "SD %", "Skewness", "Excess kurtosis"],
)
_XI = np.array([0.9434, 0.9287, 0.9789, 0.9338])
_MARGINS = _frame(
    ["Parameter"],
    list(SERIES),
    {
        "const": (_NONE, 0.0272, 0.0028, 0.0223),
        "ar": (-0.0022, _NONE, -0.0111, 0.0107),
        "omega": (0.0048, 0.0167, 0.0015, 0.0005),
        "alpha": (0.0500, 0.0749, 0.0388, 0.0339),
        "gamma": (_NONE, 0.7484, _NONE, _NONE),
        "beta": (0.9479, 0.9252, 0.9571, 0.9583),
        "delta": (_NONE, 1.0587, _NONE, _NONE),
        "nu": (8.26, 6.7539, 7.2393, 7.9224),
        "lambda": tuple((_XI**2 - 1) / (_XI**2 + 1)),
        "Cramér-von Mises p": (0.42, 0.12, 0.48, 0.99),
    },
)
# The days, and at each level the breaches of the copula model, RiskMetrics and the normal DCC.
_BREACHES = [
    (9783, (95, 206, 183), (459, 566, 517), (968, 1000, 944)),
    (9783, (102, 135, 116), (521, 483, 445), (1022, 882, 839)),
    (7464, (75, 101, 91), (371, 374, 327), (_NONE, 674, 633)),
    (9783, (102, 181, 164), (510, 530, 490), (1057, 971, 904)),
    (7464, (75, 185, 157), (466, 479, 433), (940, 808, 736)),
]
_RATES = _frame(
    ["Level", "Book"],
    ["t copula", "riskmetrics", "normal-dcc"],
    {
        (level(tail_prob), book): 100 * np.array(breaches[at]) / days
        for at, tail_prob in enumerate(_LEVELS)
        for book, (days, *breaches) in zip(BOOKS, _BREACHES, strict=True)
    },
)
_ES_P_VALUES = pd.DataFrame(
    [
        (0.31, 0.32, 0.47),
        (0.29, 0.46, 0.46),
        (0.26, 0.45, _NONE),
        (0.18, 0.29, 0.43),
        (0.91, 0.9998, 0.996),
    ],
    pd.Index(list(BOOKS), name="Book"),
    list(map(level, _LEVELS)),
)


def section(reading: StudyReading) -> Section:
    blocks = [*_copulas(reading), *_backtests(reading), *_margins(reading)]
    return Section(
        "Beside the published figures",
        "The published figure is in brackets. Our series are stand-ins for the source's.",
        blocks or [Note("No pair, sample or book has the name that the study gives it.")],
    )


def whole(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["sample"] == WHOLE]


def t_copulas(reading: StudyReading) -> pd.DataFrame:
    """Ours, in the shape of `T_COPULA`."""
    fits = results.constant_fits(reading).query("family == 't'").set_index(["pair", "sample"])
    return _like(T_COPULA, fits[["rho", "nu", "log_likelihood"]])


def _like(published: pd.DataFrame, ours: pd.DataFrame) -> pd.DataFrame:
    """The published rows for which we have figures, under its headings."""
    named = ours.astype(float).set_axis(published.columns, axis=1).reindex(published.index)
    return named.dropna(how="all")


def _beside(title: str, ours: pd.DataFrame, theirs: pd.DataFrame, form: str = ".2f") -> list[Block]:
    return beside_published(title, _like(theirs, ours), theirs, form)


def _copulas(reading: StudyReading) -> list[Block]:
    fits = results.constant_fits(reading).pipe(whole).set_index(["pair", "family"])
    others = pd.concat([fits["rho"].fillna(fits["theta"]), fits["log_likelihood"]], axis=1)
    moving = results.dynamic_fits(reading).pipe(whole).query("model == 'gas-t'")
    moving = moving.set_index("pair")[["rho", "alpha", "beta", "nu", "log_likelihood"]]
    return [
        *beside_published("The t copula, in-sample", t_copulas(reading), T_COPULA),
        *_beside(f"Other copulas, {WHOLE}, in-sample", others, _OTHER_FAMILIES),
        *_beside(f"The GAS t copula, {WHOLE}, in-sample", moving, _GAS, ".3f"),
    ]


def _backtests(reading: StudyReading) -> list[Block]:
    counts = results.breach_counts(reading)
    named = pd.concat([counts, results.of_copula_models(counts).assign(model="t copula")])
    named["level"] = named["tail_prob"].map(level)
    rates = 100 * named.pivot(index=["level", "symbol"], columns="model", values="rate")
    tests = results.of_copula_models(results.backtests(reading)).query("test == 'mcneil_frey'")
    p_values = tests.pivot(index="symbol", columns="tail_prob", values="p_value")
    blocks = [
        *_beside("Breaches of VaR, % of days", rates.reindex(columns=_RATES.columns), _RATES),
        *_beside(
            "McNeil-Frey p-values of the t copula's ES",
            p_values.reindex(columns=_LEVELS),
            _ES_P_VALUES,
        ),
    ]
    remark = (
        "Our backtests are out of sample, and the published ones are in-sample. The published "
        "figures of the copula for CP-BOND at 10% are left out: its breaches repeat those at 5%."
    )
    return blocks + [Note(remark)] * bool(blocks)


def _margins(reading: StudyReading) -> list[Block]:
    series = results.returns(reading).pipe(whole).set_index("symbol")
    moments = series[["mean", "sd", "skewness", "kurtosis"]] * [100, 100, 1, 1] - [0, 0, 0, 3]
    tests = results.margin_tests(reading)
    tests = tests.assign(parameter=_MARGINS.index[-1], value=tests["p_value"])
    rows = pd.concat([results.margin_estimates(reading), tests]).pipe(whole)
    estimates = rows.pivot_table("value", "parameter", "symbol", aggfunc="last")
    estimates = estimates.reindex(columns=_MARGINS.columns)
    margins = _beside(f"Margins, {WHOLE}, in-sample", estimates, _MARGINS, ".4f")
    remark = (
        "Returns are in percent. The source's skew is Fernández and Steel's xi, shown here as "
        "Hansen's lambda = (xi² - 1) / (xi² + 1)."
    )
    return [
        *_beside(f"Daily log returns, {WHOLE}, in-sample", moments, _MOMENTS, ".3f"),
        *margins,
        *[Note(remark)] * bool(margins),
    ]
