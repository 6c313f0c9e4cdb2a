"""Whether commodities crash with other assets, and whether a copula forecasts a book's risk."""

from pipelines.studies.copulas import backtests, prose, published, samples
from pipelines.studies.copulas.settings import settings
from pipelines.studies.study import Study

STUDY = Study(
    title="Copulas and tail dependence",
    question="Do commodities crash with other assets, and does modelling that improve VaR and ES?",
    source="The design is that of Sarkar (2021), chapter 1.",
    settings=settings,
    left_out="The quick design forecasts the books from 2005 and not from 1984, with a quarter of "
    "the draws and a fifth of the resamples.",
    findings=prose.findings,
    design=prose.design,
    sections={
        "Published": published.section,
        "Margins": samples.margins,
        "Copulas": samples.constant,
        "Quantiles": samples.quantiles,
        "Breaks": samples.breaks,
        "Dynamics": samples.dynamic,
        "Backtests": backtests.tests,
        "Scores": backtests.comparisons,
        "Forecasts": backtests.paths,
        "Refits": backtests.fits,
    },
    differences=prose.differences,
)
