"""The classic models of VaR and ES, backtested on three commodities from 2008."""

from pipelines.studies.classic_var import design, findings, published, sections
from pipelines.studies.study import Study

STUDY = Study(
    title="Classic models of VaR and ES",
    question="Which of the classic models of VaR and ES stand up to a backtest on commodities?",
    source="The models and tests are those of Gerstädt and Olander (2010).",
    settings=design.settings,
    left_out="",
    findings=findings.findings,
    design=design.described,
    sections={
        "Published": published.forecasts,
        "Overview": sections.overview,
        "Backtests": sections.backtests,
        "Charts": sections.paths,
        "Models": sections.models,
        "Returns": published.returns,
    },
    differences=published.differences,
)
