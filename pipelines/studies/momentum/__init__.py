"""Whether a commodity's memory improves on plain momentum."""

from pipelines.studies.momentum import design, evidence, holdings, published, scores
from pipelines.studies.study import Study

STUDY = Study(
    title="Momentum and memory in commodity futures",
    question="Does momentum earn more if it follows persistent markets and fades reversing ones?",
    source="The strategies and the design are those of Mehlitz (2021), chapter 3.",
    settings=design.settings,
    left_out="The quick design applies each variant to a few strategies and not to all, and has "
    "a tenth of the bootstrap draws.",
    findings=evidence.findings,
    design=design.described,
    sections={
        "Published": published.section,
        "Strategies": scores.strategies,
        "Wealth": holdings.wealth,
        "Variants": scores.variants,
        "Tests": evidence.tests,
        "Regressions": evidence.regressions,
        "Holdings": holdings.holdings,
        "Worst": holdings.worst_months,
        "Markets": holdings.markets,
    },
    differences=published.differences,
)
