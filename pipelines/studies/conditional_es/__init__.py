"""Which tail law gives the best conditional ES for commodity indices."""

from pipelines.studies.conditional_es import (
    equities,
    filters,
    history,
    laws,
    prose,
    published,
    rejections,
    settings,
)
from pipelines.studies.study import Study

STUDY = Study(
    title="Conditional ES of commodity indices",
    question="After a GARCH filter, which tail law gives an ES that holds up for commodities?",
    source="The models and the design are those of Mehlitz (2021), chapter 2.",
    settings=settings.settings,
    left_out="The quick design moves the window of the backtests by a month, not by a day, and "
    "leaves GJR and EGARCH out of them.",
    findings=prose.findings,
    design=prose.design,
    sections={
        "Published": published.section,
        "Losses": history.losses,
        "Filters": filters.section,
        "Laws": laws.section,
        "History": history.path,
        "Rejections": rejections.totals,
        "Windows": rejections.windows,
        "Equities": equities.section,
    },
    differences=prose.differences,
)
