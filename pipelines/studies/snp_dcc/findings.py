"""The study's answer, in sentences worked out from the results."""

import pandas as pd

from pipelines.report.blocks import level
from pipelines.studies.frames import having
from pipelines.studies.snp_dcc import results
from pipelines.studies.snp_dcc.results import ALL_DAYS, GAUSSIAN, SNP
from pipelines.studies.study import StudyReading
from pipelines.studies.tables import span
from pipelines.words import counted, listed


def findings(reading: StudyReading) -> list[str]:
    tests = results.backtests(reading).pipe(having, period=ALL_DAYS)
    found = [
        _scores(reading, results.comparisons(reading).pipe(having, score="fz0", model=SNP)),
        _coverage(reading, tests),
        _shortfalls(reading, tests),
        _ratios(results.es_ratios(reading).pipe(having, period=ALL_DAYS)),
    ]
    return [sentence for sentence in found if sentence]


def _coverage(reading: StudyReading, tests: pd.DataFrame) -> str:
    if tests.empty:
        return ""
    totals = tests.groupby("model", sort=False)[["breaches", "n"]].sum()
    rates = (f"{rate:.1%} for {m}" for m, rate in (totals["breaches"] / totals["n"]).items())
    text = (
        f"Over {counted(tests['symbol'].nunique(), 'book')}, VaR should be breached on "
        f"{level(reading.tail_prob)} of the days. The share is {listed(rates)}."
    )
    if tests["kupiec_p"].isna().all():
        return text
    rejected = tests["kupiec_p"] < reading.settings.backtests.significance
    return f"{text} Kupiec's test rejects {_in_books(rejected, tests)}."


def _shortfalls(reading: StudyReading, tests: pd.DataFrame) -> str:
    if (tests := tests.dropna(subset="t_p")).empty:
        return ""
    rejected = tests["t_p"] < reading.settings.backtests.significance
    return (
        "On the days of a breach, the t-test finds ES too small for "
        f"{_in_books(rejected & (tests['t'] > 0), tests)}. It finds it too large for "
        f"{_in_books(rejected & (tests['t'] < 0), tests)}."
    )


def _in_books(is_so: pd.Series, tests: pd.DataFrame) -> str:
    counts = is_so.groupby(tests["model"], sort=False).agg(["sum", "size"]).query("sum > 0")
    named = [f"{model} in {k} of {counted(n, 'book')}" for model, k, n in counts.itertuples()]
    return listed(named) if named else "no model"


def _scores(reading: StudyReading, pairs: pd.DataFrame) -> str:
    if (pairs := pairs.dropna(subset="statistic")).empty:
        return ""
    significance = reading.settings.comparisons.significance
    ahead = [
        f"{rival} in {(own['statistic'] < 0).sum()} of {counted(len(own), 'book')}"
        for rival, own in pairs.groupby("rival", sort=False)
    ]
    clear = [
        f"{'ahead of' if one.statistic < 0 else 'behind'} {one.rival} in {one.symbol}"
        for one in pairs[pairs["p_value"] < significance].itertuples()
    ]
    verdict = (
        f"The difference is significant at {level(significance)} in {len(clear)} of these "
        f"{counted(len(pairs), 'comparison')}: it is {listed(clear, 4)}."
    )
    return (
        f"By the FZ0 score, which judges VaR and ES together, {SNP} is ahead of {listed(ahead)}. "
        + (verdict if clear else f"No difference is significant at {level(significance)}.")
    )


def _ratios(ratios: pd.DataFrame) -> str:
    ranges = [f"{span(own, '.2f')} for {model}" for model, own in ratios.groupby("model")["ratio"]]
    opening = f"As a multiple of that of {GAUSSIAN}, a book's ES averages"
    return f"{opening} {listed(ranges)}." if ranges else ""
