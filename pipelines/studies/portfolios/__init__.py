"""Whether minimising a tail measure gives a safer portfolio than minimising variance."""

from pipelines.studies.portfolios import design, evidence, holdings, scores
from pipelines.studies.study import Study

STUDY = Study(
    title="Minimum-risk portfolios",
    question="Does minimising a tail measure give a safer portfolio than minimising variance?",
    source="The methods are minimum variance (Markowitz 1952; Merton 1972), minimum expected "
    "shortfall (Rockafellar and Uryasev 2000) and second-moment coherent risk (Krokhmal 2007).",
    settings=design.settings,
    left_out="",
    findings=evidence.findings,
    design=design.described,
    sections={
        "Results": scores.results,
        "Wealth": holdings.wealth_paths,
        "Weights": holdings.weights_held,
        "Markets": holdings.markets,
    },
    differences=lambda reading: (),
)
