"""The answer, and the tests and regressions behind it."""

import pandas as pd

from assets.settings.momentum import FactorModel
from pipelines.report.blocks import Block, Cell, Note, Section, choose, figure
from pipelines.studies.frames import places
from pipelines.studies.momentum.published import SCORES, TESTS, comparable_scores
from pipelines.studies.momentum.scores import LEGS, in_order, of_leg, scores_at
from pipelines.studies.study import StudyReading
from pipelines.studies.tables import table
from pipelines.words import listed
from riskmodels.momentum.variants import DESIGNS, RANK

_SIZE = 0.05
_FORMS = {
    "plain": "Constant",
    "varying_alpha": "Alpha varies",
    "varying_betas": "Betas vary",
    "varying_both": "Both vary",
}


def findings(reading: StudyReading) -> list[str]:
    if (scores := of_leg(scores_at(reading), "long_short", "net")).empty:
        return []
    return [*_headline(reading), _significant(reading, scores), *_after_searching(reading)]


def _headline(reading: StudyReading) -> list[str]:
    scores = of_leg(comparable_scores(reading), "long_short", "gross").dropna(subset="t")
    sentences = [
        f"{what}, {name}, earns {figure(scores.loc[name, 'Mean %']).text}% a month "
        f"(t = {figure(scores.loc[name, 't'], '.1f').text}), against a published "
        f"{SCORES.loc[(name, 'long_short'), 'Mean %']:.2f}%."
        for name, what in (("R1-q2", "The source's headline rule"), ("R1-H1", "Plain momentum"))
        if name in scores.index
    ]
    if not sentences:
        return []
    basis = (
        f"These are long-short means before costs. Ours run to {scores['date'].max():%B %Y}, and "
        "the source's are of 28 commodity indices from 1973 to 2019."
    )
    return [" ".join([*sentences, basis])]


def _significant(reading: StudyReading, scores: pd.DataFrame) -> str:
    tested = scores.dropna(subset="p_value")
    if tested.empty:
        return "No strategy has been invested for long enough to test its mean."
    gains = (tested["p_value"] < _SIZE) & (tested["t"] > 0)
    kinds = [
        "ranking rules" if DESIGNS[name.partition("/")[0]].measure == RANK else "memory rules"
        for name in tested.index
    ]
    counts = [f"{own.sum()} of {len(own)} {kind}" for kind, own in gains.groupby(kinds, sort=False)]
    smooth = {
        one.name for one in reading.settings.momentum.variants if (one.ratio_smoothing or 1) > 1
    }
    highest = figure(tested["t"].max(), ".1f").text
    smoothed = sum(name.partition("/")[2] in smooth for name in tested.index[gains])
    return (
        f"To {tested['date'].max():%B %Y} and after costs, {listed(counts)} have a long-short mean "
        f"above zero at the {_SIZE:.0%} level, each taken alone and with the variants counted. "
        + f"Smoothed returns lie behind {smoothed} of those memory rules. They look persistent "
        "whatever the market does, so they are no evidence of memory. "
        * bool(smoothed)
        + f"The highest t is that of {tested['t'].idxmax()}, {highest}."
    )


def _after_searching(reading: StudyReading) -> list[str]:
    tests = reading.rows(
        """
        FROM momentum_snooping_tests WHERE test = 'spa' AND leg = 'long_short'
        QUALIFY date = max(date) OVER () AND p_value IS NOT NULL ORDER BY against DESC
        """
    )
    verdicts = [
        f"{'beats' if test.p_value < _SIZE else 'is not shown to beat'} "
        f"{'cash' if test.against == 'cash' else 'the benchmark'} (p = {test.p_value:.3f})"
        for test in tests
    ]
    return [
        f"Once Hansen's SPA test allows for all {test.strategies} tried, the best long-short rule "
        f"{', and '.join(verdicts)}."
        for test in tests[:1]
    ]


def tests(reading: StudyReading) -> Section | None:
    if scores_at(reading).empty:
        return None
    return Section(
        "More than luck?",
        "These are p-values after costs, over all months. In the first table the null is that no "
        "rule beats its rival, allowing for all that were tried. In the others it is that two "
        "Sharpe ratios are equal, with no such allowance.",
        _snooping(reading) + _sharpe_pairs(reading),
    )


def _snooping(reading: StudyReading) -> list[Block]:
    rows = reading.frame("FROM momentum_snooping_blocks ORDER BY leg, against, test, bootstrap")
    rows = rows.replace({"leg": LEGS, "test": TESTS}).rename(columns=str.capitalize)
    wide = rows.pivot(
        index=["Leg", "Against", "Test", "Bootstrap"], columns="Block", values="P_value"
    )
    return table(
        "Data-mining tests",
        wide.add_prefix("Block "),
        ".3f",
        if_empty="Set momentum.robustness.snooping_blocks for the data-mining tests by block.",
    )


def _sharpe_pairs(reading: StudyReading) -> list[Block]:
    rows, options = reading.frame("FROM momentum_sharpe_pairs"), dict[str, list[Block]]()
    listing = places(reading.settings.momentum.robustness.pairwise)
    for leg, own in rows.groupby("leg"):
        own = own.set_index(["strategy", "against"]).rename_axis(["Strategy", "Against"])
        wide = own.pivot(columns="block", values="p_value").add_prefix("Block ")
        wide.insert(0, "Difference", own["difference"].groupby(level=[0, 1]).first())
        wide = wide.sort_index(key=lambda names: names.map(listing))
        title = f"{LEGS[leg]}: Ledoit-Wolf tests, and the difference in annual Sharpe ratio"
        options = {LEGS[leg]: table(title, wide, dict.fromkeys(wide.columns[1:], ".3f"))} | options
    return choose("Leg", options, "Set momentum.robustness.pairwise to compare Sharpe ratios.")


def regressions(reading: StudyReading) -> Section | None:
    if scores_at(reading).empty:
        return None
    chosen = reading.settings.momentum
    rows = reading.frame("FROM momentum_regressions QUALIFY date = max(date) OVER ()")
    options = {
        model.name: [Note(_in_words(model)), *_coefficients(reading, model, own)]
        for model in chosen.regressions
        if not (own := rows[rows["regression"] == model.name]).empty
    }
    stand_ins = (
        "Every series here is a market's return. The source conditions on the term and default "
        "spreads, and explains returns by 13 factor portfolios and ten macroeconomic series. Add "
        "such files as [[momentum.series]] to repeat that."
    )
    return Section(
        "Alphas and betas",
        "Monthly returns after costs, with Newey-West t in brackets. Alpha and the residual SD are "
        "percent a month, and IR is their ratio, annualised. Short is its holder's gain.",
        [Note(stand_ins)] * (bool(options) and not chosen.series)
        + choose("Regression", options, "Add [[momentum.regressions]] for alphas and betas."),
    )


def _in_words(model: FactorModel) -> str:
    words = f"On {listed(model.factors, 30)}"
    words += f", {model.lag} month{'s' * (model.lag > 1)} earlier" * bool(model.lag)
    words += f", given last month's {listed(model.conditions)}" * bool(model.conditions)
    if model.extremes:
        words += f", in the {model.extremes / 2:.0%} of months at each end of its range"
    return f"{words}."


def _coefficients(reading: StudyReading, model: FactorModel, rows: pd.DataFrame) -> list[Block]:
    lines = []
    rows = in_order(reading, rows.sort_values(["leg", "form"]))
    is_quoted = rows["strategy"].isin(SCORES.index.get_level_values("Strategy"))
    rows = pd.concat([rows[is_quoted], rows[~is_quoted]])
    for (strategy, leg, form), fit in rows.groupby(["strategy", "leg", "form"], sort=False):
        first, terms = fit.iloc[0], fit.set_index("term")
        others = sorted(set(terms.index) - {"alpha", *model.factors})
        lines.append(
            {"Strategy": Cell(strategy, first["status"] * (first["status"] != "ok"))}
            | {"Leg": LEGS[leg]}
            | ({"Form": _FORMS[form]} if model.conditions else {})
            | {"Months": first["n"], "SD %": 100 * first["residual_sd"]}
            | {"IR": first["information_ratio"], "Adj. R²": first["adjusted_r2"]}
            | {term: _estimate(terms.loc[term]) for term in ["alpha", *model.factors, *others]}
        )
    found = pd.DataFrame(lines)
    return table(model.name, found.mask(found.isna() & (found.dtypes == "object"), figure(None)))


def _estimate(term: pd.Series) -> Cell:
    if pd.isna(term["estimate"]):
        return figure(None)
    scale = 100 if term.name == "alpha" else 1
    return figure(scale * term["estimate"], detail=f"({figure(term['t_statistic'], '.1f').text})")
