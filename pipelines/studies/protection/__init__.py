"""What ES targeting and portfolio insurance save and cost, and whether the risk model matters."""

from pipelines.studies.protection import design, findings, history, published, scores
from pipelines.studies.study import Study

STUDY = Study(
    title="Tail risk protection",
    question="What do ES targeting and portfolio insurance save and cost, and does the risk model "
    "matter?",
    source="The study is Happersberger, Lohre and Nolte (2020), Estimating Portfolio Risk for Tail "
    "Risk Protection Strategies. Further figures are from Happersberger's thesis and three "
    "articles in it: Kolrep, Lohre and Happersberger (2017), Lohre, Happersberger and Radatz "
    "(2018), and Lohre, Happersberger and Cherkezov (2018).",
    settings=design.settings,
    left_out=design.LEFT_OUT,
    findings=findings.findings,
    design=design.described,
    sections={
        "Published": published.section,
        "Risk models": scores.by_model,
        "Portfolios": scores.by_portfolio,
        "Levels": scores.by_level,
        "Densities": history.densities,
        "Through time": history.through_time,
    },
    differences=published.differences,
)
