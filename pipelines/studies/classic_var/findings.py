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
        f"From {period.name}, in {counted(cases, 'case')} of a market and a level, "
        + _on_breaches(whole["Breaches over expected"]),
        _on_coverage(whole["Passed"].dropna()),
        _on_scores(scores.dropna().sort_values()),
    ]
    return " ".join(filter(None, sentences))


def _extremes(values: pd.Series) -> tuple[str, str]:
    """The names of those with the lowest value, and of those with the highest."""
    lowest, highest = (values.index[values == end] for end in (values.min(), values.max()))
    return listed(lowest, _MOST_NAMED), listed(highest, _MOST_NAMED)


def _on_breaches(ratios: pd.Series) -> str:
    lowest, highest = _extremes(ratios)
    least = f"VaR is breached {ratios.min():.2f} times as often as promised under {lowest}"
    if lowest == highest:
        return f"{least}."
    return f"{least}, the fewest, and {ratios.max():.2f} times under {highest}, the most."


def _on_coverage(passed: pd.Series) -> str:
    if passed.empty:
        return ""
    worst, best = _extremes(passed)
    most = counted(int(passed.max()), "case")
    if worst == best:
        return f"Every model passes the tests of coverage in {most}."
    return (
        f"The tests of coverage are passed most often by {best} ({most}), and least often by "
        f"{worst} ({passed.min():.0f})."
    )


def _on_scores(ascending: pd.Series) -> str:
    if len(ascending) < 2:
        return ""
    gaps = ascending - ascending.iloc[0]
    next_best = listed(f"{name} ({gap:+.3f})" for name, gap in gaps.iloc[1:3].items())
    last = f", and {gaps.index[-1]} is last ({gaps.iloc[-1]:+.3f})" * (len(gaps) > 3)
    return (
        f"By the joint score of VaR and ES, FZ0, {gaps.index[0]} is best, ahead of "
        f"{next_best}{last}. These gaps are not tested."
    )
