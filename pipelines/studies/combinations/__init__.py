"""Whether combining VaR and ES forecasts beats choosing one model, and by which rule."""

from pipelines.studies.combinations import design, forecasts, published, scores, weights
from pipelines.studies.combinations.findings import findings
from pipelines.studies.study import Study

STUDY = Study(
    title="Combining forecasts of VaR and ES",
    question="Does combining VaR and ES forecasts beat a single model, and by which rule?",
    source="The design is that of Happersberger's Lancaster thesis: chapter 3 for the equity "
    "indices, and chapter 2 (Happersberger, Lohre and Nolte 2020) for the multi-asset book.",
    settings=design.settings,
    left_out=design.LEFT_OUT,
    findings=findings,
    design=design.described,
    sections={
        "Published": published.section,
        "Summary": scores.across_markets,
        "Recessions": scores.by_regime,
        "Series": scores.by_series,
        "Weights": weights.means,
        "Paths": weights.paths,
        "Fits": weights.fits,
        "Forecasts": forecasts.section,
    },
    differences=published.differences,
)
