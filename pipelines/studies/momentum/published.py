"""Our figures beside the source's, and why they differ."""

from datetime import date

import numpy as np
import pandas as pd

from pipelines.report.blocks import Section
from pipelines.studies.momentum.scores import LEGS, STATISTICS, of_leg, scores_at
from pipelines.studies.study import StudyReading
from pipelines.studies.tables import beside_published
from pipelines.words import counted

SOURCE_END = date(2019, 12, 31)

# Tables 3.2, 3.4 and 3.6 of the source.
SCORES = pd.DataFrame.from_dict(
    {
        ("benchmark", "long"): [0.60, 2.76, 4.35, 0.05, 6.39, 9.20, 55.48],
        ("R1-H1", "long"): [1.23, 3.35, 7.53, 0.11, 9.87, 13.27, 55.30],
        ("R1-H1", "short"): [0.06, 0.19, 6.67, -0.05, 10.21, 15.91, 52.24],
        ("R1-H1", "long_short"): [1.17, 2.90, 8.94, 0.09, 12.60, 17.51, 56.01],
        ("R12-H1", "long_short"): [1.00, 2.22, 9.58, 0.06, 14.29, 19.38, 53.50],
        ("R1-q2", "long"): [1.41, 7.04, 4.30, 0.24, 4.13, 7.24, 83.84],
        ("R1-q2", "short"): [-0.66, -2.93, 4.82, -0.21, 8.80, 13.52, 14.18],
        ("R1-q2", "long_short"): [2.07, 7.52, 6.09, 0.28, 6.42, 10.57, 78.10],
        ("R1-Hurst", "long_short"): [0.58, 3.55, 4.16, 0.05, 4.80, 9.67, 82.41],
    },
    "index",
    columns=STATISTICS,
)
SCORES.index = pd.MultiIndex.from_tuples(SCORES.index, names=["Strategy", "Leg"])
# Tables 3.3, 3.5 and 3.7.
_ALPHAS = pd.DataFrame(
    {"Alpha %": [0.66, 2.47, 0.39], "t": [1.50, 7.64, 2.51]},
    pd.Index(["R1-H1", "R1-q2", "R1-Hurst"], name="Strategy"),
)
_SNOOPING = "{} leg against the benchmark, {} (Table 3.8, at most)"
_SHARPE = "Equal Sharpe ratios (Table C.1): R1-q2 is {} R1-H1 here, and above it there"
_P_SNOOPING, _P_SHARPE = 0.011, 0.01
TESTS = {"reality_check": "reality check", "spa": "SPA"}


def section(reading: StudyReading) -> Section | None:
    if (scores := comparable_scores(reading)).empty:
        return None
    day = scores["date"].max()
    ours = scores.query("basis == 'gross'").set_index(["strategy", "leg"])[STATISTICS]
    ours = ours.reindex(SCORES.index).dropna(how="all")
    is_short = ours.index.get_level_values("Leg") == "short"
    ours.loc[is_short] *= [-1, -1, 1, -1, np.nan, np.nan, np.nan]
    named = [rows.rename(index=LEGS, level="Leg") for rows in (ours, SCORES)]
    blocks = beside_published("Monthly returns before costs", *named)
    blocks += beside_published("Long-short alphas", _alphas(reading, day), _ALPHAS)
    blocks += beside_published("Tests", *_p_values(reading, day), ".3f")
    return Section(
        f"Beside the published figures, to {day:%B %Y}",
        "The source covers August 1973 to December 2019. As there, Short is the return of the "
        "markets sold, so below zero is good; its tails are under Strategies, as its holder meets "
        "them. Our alphas and tests are after costs.",
        blocks,
    )


def comparable_scores(reading: StudyReading) -> pd.DataFrame:
    """To the end of the source's sample, unless ours begins after it."""
    scores = scores_at(reading, SOURCE_END)
    return scores_at(reading) if scores.empty else scores


def _alphas(reading: StudyReading, day: pd.Timestamp) -> pd.DataFrame:
    """Of the first regression that has three factors and nothing else, as the source's has."""
    plain = [
        one.name
        for one in reading.settings.momentum.regressions
        if len(one.factors) == 3 and not (one.conditions or one.lag)
    ]
    rows = reading.frame(
        """
        SELECT strategy AS "Strategy", 100 * estimate AS "Alpha %", t_statistic AS t
        FROM momentum_regressions
        WHERE regression = ? AND date = ? AND leg = 'long_short' AND term = 'alpha'
        """,
        next(iter(plain), ""),
        day,
    )
    return rows.set_index("Strategy").reindex(_ALPHAS.index).dropna()


def _p_values(reading: StudyReading, day: pd.Timestamp) -> tuple[pd.DataFrame, pd.DataFrame]:
    snooping = reading.rows(
        "FROM momentum_snooping_tests WHERE date = ? AND against = 'benchmark' ORDER BY leg, test",
        day,
    )
    sharpe = reading.rows(
        "FROM momentum_sharpe_tests WHERE date = ? AND strategy = 'R1-q2' AND against = 'R1-H1'",
        day,
    )
    rows = {
        _SNOOPING.format(LEGS[r.leg], TESTS[r.test]): (r.p_value, _P_SNOOPING) for r in snooping
    }
    for test in (test for test in sharpe if test.p_value is not None):
        rows[_SHARPE.format("above" if test.difference > 0 else "below")] = test.p_value, _P_SHARPE
    both = pd.DataFrame(list(rows.values()), pd.Index(rows, name="Test"), ["ours", "theirs"], float)
    return both["ours"].to_frame("p-value"), both["theirs"].to_frame("p-value")


def differences(reading: StudyReading) -> list[str]:
    if (scores := of_leg(comparable_scores(reading), "long_short", "gross")).empty:
        return []
    [(markets,)] = reading.rows("SELECT count(DISTINCT symbol) FROM momentum_signals")
    return [
        *_timing(scores),
        f"The source has 28 licensed S&P indices, and we have {counted(markets, 'market')}. Its "
        "returns include interest on collateral, about 0.38% a month, and an empty long leg earns "
        "that too. Futures returns exclude it, and our empty legs earn nothing. That raises the "
        "source's long means, and makes an idle month count as a gain." + _idle(scores),
        "The source deducts interest in the Sharpe ratio of a long-short book, which finances "
        "itself, and leaves it in the regressions, where it becomes part of alpha. Its "
        "commodity factor is the S&P GSCI, which the sample lacks. Its "
        "data-mining tests cover only the strategies that it tabulates, and ours every one tried.",
    ]


def _timing(scores: pd.DataFrame) -> list[str]:
    if "R1-q2" not in scores.index or pd.isna(scores.loc["R1-q2", "t"]):
        return []
    ours, theirs = scores.loc["R1-q2"], SCORES.loc["R1-q2", "long_short"]
    errors = (theirs["Mean %"] - ours["Mean %"]) / (ours["SD %"] / ours["Months"] ** 0.5)
    if errors < 2:
        return [f"The published mean of R1-q2, {theirs['Mean %']}%, is not clearly above ours."]
    return [
        f"The published mean of R1-q2, {theirs['Mean %']}%, lies {errors:.1f} of our standard "
        "errors above ours. Timing may explain it. If the variance ratio's window takes in the "
        "month being traded, the rule bets on a return that it has already seen, and earns about "
        "as much as was published on prices that are pure noise (docs/measurements/momentum.md). "
        "That does not prove that the source did so, and no data-mining test could detect it. Our "
        "windows end before the month that a position earns."
    ]


def _idle(scores: pd.DataFrame) -> str:
    if "R1-Hurst" not in scores.index:
        return ""
    return f" Here R1-Hurst is idle in {100 - scores.loc['R1-Hurst', 'Invested %']:.0f}% of months."
