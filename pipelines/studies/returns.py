"""The section that describes the markets behind a study of strategies."""

from collections.abc import Sequence

from pipelines.report.blocks import Section, choose
from pipelines.studies.study import StudyReading
from pipelines.studies.tables import table

_MOMENTS = """
    SELECT sample, symbol AS "Market", first_return AS "First", last_return AS "Last",
        n AS "Returns", 100 * mean AS "Mean %", 100 * sd AS "SD %", 100 * min AS "Min %",
        100 * max AS "Max %", skewness AS "Skewness", kurtosis AS "Kurtosis"
    FROM in_sample_simple_moments WHERE period = ? AND list_contains(?, symbol)
    ORDER BY sample, first_return, symbol
"""


def simple_returns(reading: StudyReading, period: str, symbols: Sequence[str]) -> Section | None:
    if not symbols:
        return None
    rows = reading.frame(_MOMENTS, period, list(symbols)).set_index("Market")
    title, forms = f"{period.capitalize()} simple returns", {"Mean %": ".3f", "Kurtosis": ".1f"}
    options = {
        name: table(f"{title}, in-sample", own.drop(columns="sample"), forms)
        for name, own in rows.groupby("sample")
    }
    remedy = (
        f'This table needs [in_sample] with simple_returns = ["{period}"], and a sample whose '
        "last date the prices have reached."
    )
    blocks = (
        next(iter(options.values())) if len(options) == 1 else choose("Sample", options, remedy)
    )
    guide = (
        "These describe the whole sample, and no strategy reads them. A normal law has kurtosis 3."
    )
    return Section("The markets", guide, blocks + reading.caveats.notes(symbols))
