"""The sections on the books' forecasts, all of which are out of sample."""

from collections.abc import Iterable

import pandas as pd

from pipelines.report import charts
from pipelines.report.blocks import Block, Section, choose, level, nothing
from pipelines.studies.copulas import results
from pipelines.studies.study import StudyReading
from pipelines.studies.tables import table, with_p_values

_SCORES = {"fz0": ("Mean FZ0", 1), "tick_loss": ("Mean tick loss %", 100)}
_NO_BOOKS = "This needs an entry in [[books]], with enough history for its window."
_OF_FITS = {
    **{name: name for name in ("a", "b", "g", "alpha", "beta", "rho", "nu")},
    "log_likelihood": "Log-likelihood",
    "constant_log_likelihood": "If constant",
}


def tests(reading: StudyReading) -> Section:
    significance, counts = reading.settings.backtests.significance, results.breach_counts(reading)
    options = {}
    for (tail_prob, book), own in results.backtests(reading).groupby(
        ["tail_prob", "symbol"], sort=False
    ):
        counted = counts[(counts["tail_prob"] == tail_prob) & (counts["symbol"] == book)]
        options[f"{book} at {level(tail_prob)}"] = [
            *_breaches(counted, own),
            *_verdicts(own.dropna(subset="p_value_method"), significance),
        ]
    return Section(
        "Backtests, out of sample",
        f"A star marks a rejection at {level(significance)}. Too many breaches mean that risk was "
        "understated. McNeil-Frey is one-sided and blind to their number, so read it with Kupiec.",
        choose("Book and level", options, _NO_BOOKS),
    )


def comparisons(reading: StudyReading) -> Section:
    significance = reading.settings.comparisons.significance
    rows = results.comparisons(reading)
    rows["cell"] = with_p_values(rows["statistic"], rows["p_value"], significance)
    rows["Level"] = rows["tail_prob"].map(level)
    options = {}
    of_copulas = rows[rows["model"].isin(results.T_COPULAS)]
    for model, own in sorted(of_copulas.groupby("model"), key=lambda group: -len(group[1])):
        shown = own.groupby(["Level", "symbol", "rival"], sort=False)["cell"].first()
        shown = shown.unstack(sort=False).rename_axis(["Level", "Book"])
        options[str(model)] = table(f"{model} against each rival: statistic (p-value)", shown)
    return Section(
        "Which model scores best, out of sample",
        "Diebold-Mariano tests of the FZ0 loss. Below zero favours the t copula. The p-values are "
        "two-sided, with no allowance for their number.",
        choose("Model", options, "This needs a book with a t copula and another model."),
    )


def paths(reading: StudyReading) -> Section:
    options = {}
    for book, own in results.outcomes(reading).groupby("symbol", sort=False):
        tail_prob = own["tail_prob"].min()
        wide = own[own["tail_prob"] == tail_prob].pivot(index="outcome_date", columns="model")
        options[str(book)] = [
            *(
                charts.returns_and_risk(
                    f"{book}: daily returns and {name} at {level(tail_prob)}",
                    -wide["loss"].max(axis=1),
                    -wide[column][own["model"].unique()],
                )
                for column, name in (("var", "VaR"), ("es", "ES"))
            ),
            *reading.caveats.notes([str(book)]),
        ]
    return Section(
        "Returns, VaR and ES, out of sample",
        "Each forecast is drawn below zero, on the day that it was made for. The view "
        "forecast_outcomes has the other levels.",
        choose("Book", options, _NO_BOOKS),
    )


def fits(reading: StudyReading) -> Section:
    rows = results.book_fits(reading)
    shown = rows.pivot_table("value", ["symbol", "model", "date"], "parameter", sort=False)
    shown = shown.filter(list(_OF_FITS)).rename(columns=_OF_FITS)
    forms = dict.fromkeys(shown, ".3f") | dict.fromkeys(["nu", *[*_OF_FITS.values()][-2:]], ".1f")
    return Section(
        "The books' copulas at their latest refit",
        "Each is fitted on the window up to that date. A DCC has a and b, and GAS has alpha and "
        "beta. The higher nu is, the nearer a t copula is to the normal one.",
        table("Estimates", shown.rename_axis(["Book", "Model", "From"]), forms)
        or nothing("This needs a copula among a book's models."),
    )


def _breaches(counts: pd.DataFrame, tested: pd.DataFrame) -> list[Block]:
    counts = counts.set_index("model").rename_axis("Model")
    shown = pd.DataFrame(
        {
            "Days": counts["n"],
            "Expected": counts["n"] * counts["tail_prob"],
            "Breaches": counts["breaches"],
            "Actual / expected": counts["rate"] / counts["tail_prob"],
        }
    )
    if counts["fallback_days"].any():
        shown["Days after a failed fit"] = counts["fallback_days"]
    for test, (name, scale) in _SCORES.items():
        if not (own := tested[tested["test"] == test]).empty:
            shown[name] = scale * own.set_index("model")["statistic"]
    scores = shown.filter(regex="^Mean")
    forms = dict.fromkeys(scores, ".4f") | {"Expected": ".1f"}
    return table("Breaches and losses", shown, forms, scores.rank(method="min") == 1)


def _verdicts(tested: pd.DataFrame, significance: float) -> Iterable[Block]:
    cells = with_p_values(tested["statistic"], tested["p_value"], significance)
    shown = tested.assign(cell=cells).pivot(index="test", columns="model", values="cell")
    shown = shown.loc[tested["test"].unique(), tested["model"].unique()]
    return table("Tests: statistic (p-value)", shown.rename_axis("Test"))
