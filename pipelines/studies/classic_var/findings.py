"""The answer in sentences, worked out from the backtests."""

import pandas as pd

from pipelines.studies.classic_var.results import Period, in_simple_returns, periods, summary
from pipelines.studies.study import StudyReading
from pipelines.words import counted, listed

_PUBLISHED = (
    "The source, which tests 2008 and 2009, finds volatility-weighted historical simulation best "
    "and the t GARCH next, and that the models which ignore current volatility fail."
)
_MOST_NAMED = 12


def findings(reading: StudyReading) -> list[str]:
    verdicts = [_verdict(reading, period) for period in periods(reading)]
    return [*verdicts, _PUBLISHED] if verdicts else []


def _verdict(reading: StudyReading, period: Period) -> str:
    """Of the models that have every case, since means over different cases do not compare."""
    by_model = summary(reading, period)
    cases = int(by_model["Cases"].max())
    whole = by_model[by_model["Cases"] == cases]
    scores = whole["Mean FZ0"].drop(in_simple_returns(reading), errors="ignore")
    sentences = [
        f"The days from {period.name} give {counted(cases, 'case')} of a market and a level.",
        _on_coverage(whole["Passed"].dropna()),
        _on_scores(scores.dropna().sort_values()),
    ]
    return " ".join(filter(None, sentences))


def _on_coverage(passed: pd.Series) -> str:
    if passed.empty:
        return "To judge coverage, list kupiec and christoffersen in backtests.tests."
    most, fewest = int(passed.max()), int(passed.min())
    if not most:
        return "No model passes the tests of coverage in any case."
    if most == fewest:
        return f"Every model passes the tests of coverage in {counted(most, 'case')}."
    best, worst = (listed(passed.index[passed == end], _MOST_NAMED) for end in (most, fewest))
    return (
        f"The tests of coverage are passed most often by {best} (in {counted(most, 'case')}), and "
        f"least often by {worst} (in {fewest or 'none'})."
    )


def _on_scores(ascending: pd.Series) -> str:
    if len(ascending) < 2:
        return ""
    gaps = ascending - ascending.iloc[0]
    next_best = listed(f"{name} ({gap:+.3f})" for name, gap in gaps.iloc[1:3].items())
    last = f", and {gaps.index[-1]} is last ({gaps.iloc[-1]:+.3f})" * (len(gaps) > 3)
    return (
        f"Among the models in log returns, {gaps.index[0]} has the best joint score of VaR and ES "
        f"(FZ0), ahead of {next_best}{last}. These gaps are not tested."
    )
