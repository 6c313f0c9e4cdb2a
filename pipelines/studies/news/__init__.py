"""Whether sorting stocks on their news earns more than luck and the known factors."""

from assets.news import example
from pipelines.report.sections import news as reported
from pipelines.studies.news import published, results
from pipelines.studies.news.simulated import labelled, warnings
from pipelines.studies.study import Study

_SECTIONS = {
    "Published": published.section,
    "Factors": reported.section,
    "Sorts": results.sorts,
    "Hurdles": results.hurdles,
    "Spanning": results.spanning,
}

STUDY = Study(
    title="News-based equity factors",
    question="Does sorting stocks on their news earn more than luck and the known factors?",
    source="The study is Happersberger, Rother, Lohre and Nolte, The Relevance of High-Frequency "
    "News Analytics for Low-Frequency Investment Strategies.",
    settings=lambda is_full: example.SETTINGS,
    left_out="",
    findings=results.findings,
    design=results.design,
    sections={name: labelled(build) for name, build in _SECTIONS.items()},
    differences=published.differences,
    warnings=warnings,
    write_files=example.write_files,
)
