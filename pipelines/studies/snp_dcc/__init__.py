"""Whether Gram-Charlier tails improve a DCC model's VaR and ES of two-asset commodity books."""

from pipelines.studies.snp_dcc import backtests, design, estimates, findings, published
from pipelines.studies.study import Study

STUDY = Study(
    title="SNP-DCC: a book's ES with Gram-Charlier tails",
    question="Do Gram-Charlier tails improve a DCC model's VaR and ES for pairs of commodities?",
    source="The design is that of Del Brio, Mora-Valencia and Perote, “Expected shortfall "
    "assessment in commodity (L)ETF portfolios with semi-nonparametric specifications”.",
    settings=design.settings,
    left_out="",
    findings=findings.findings,
    design=design.described,
    sections={
        "Published": published.section,
        "Backtests": backtests.coverage,
        "Scores": backtests.scores,
        "Tails": backtests.ratios,
        "Paths": backtests.paths,
        "Estimates": estimates.rolling,
        "In-sample": estimates.whole_samples,
        "Returns": estimates.descriptives,
    },
    differences=published.differences,
    warnings=design.warnings,
)
