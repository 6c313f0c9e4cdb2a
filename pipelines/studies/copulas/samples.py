"""The sections on whole samples, all of which are in-sample."""

from collections.abc import Callable, Iterable, Mapping

import pandas as pd

from pipelines.report import charts
from pipelines.report.blocks import Block, Note, Section, choose, level
from pipelines.studies.copulas import results
from pipelines.studies.study import StudyReading
from pipelines.studies.tables import bracketed, table, with_p_values
from riskmodels.conventions import OK

_NO_PAIRS = (
    "This needs copulas.pairs in [in_sample], and a sample that the prices have reached, with 100 "
    "days that the pair shares."
)
_TAILS = {
    "lower_tail": "Both fall",
    "upper_tail": "Both rise",
    "lower_upper_tail": "First falls, second rises",
    "upper_lower_tail": "First rises, second falls",
}
_CRITERIA = {"log_likelihood": "Log-likelihood", "aic": "AIC", "bic": "BIC"}
_CRITERIA_FORMS = dict.fromkeys([*_CRITERIA.values(), "Gain on constant"], ".1f")
_CURVES = {
    "dependence": "Observed",
    "best_copula": "Best copula by AIC",
    "normal_copula": "Normal copula",
}

_Blocks = Callable[[pd.DataFrame], Iterable[Block]]


def margins(reading: StudyReading) -> Section:
    estimates, tests = results.margin_estimates(reading), results.margin_tests(reading)
    fits = results.margin_fits(reading)

    def blocks(series: pd.DataFrame) -> Iterable[Block]:
        name = series["sample"].iloc[0]
        own, tested, fitted = (rows[rows["sample"] == name] for rows in (estimates, tests, fits))
        yield from _returns(series)
        yield from _estimates(own, tested, reading.settings.backtests.significance)
        remarks = pd.concat([fitted, tested])[["symbol", "model", "status"]].drop_duplicates()
        for row in remarks[remarks["status"] != OK].itertuples():
            yield Note(f"{row.symbol}, {row.model}: {row.status}.")
        yield from reading.caveats.notes(series["symbol"])

    return Section(
        "Returns and their margins, in-sample",
        "Estimates are for returns in percent, with robust standard errors in brackets. The "
        "Cramér-von Mises p-value comes from simulating and refitting. A star marks a rejection.",
        _each(results.returns(reading), ["sample"], blocks),
    )


def constant(reading: StudyReading) -> Section:
    def blocks(own: pd.DataFrame) -> Iterable[Block]:
        fits = own.set_index("family").rename_axis("Copula")
        shown = _with_errors(fits, {"rho": ".3f", "nu": ".1f", "theta": ".3f"})
        yield from table("Estimates", _with_criteria(shown, fits), _CRITERIA_FORMS)
        measures = {"kendall_tau": "Kendall", "spearman": "Spearman"} | _TAILS
        implied = fits[list(measures)].dropna().rename(columns=measures)
        yield from table("Rank correlation and tail dependence under each fit", implied, ".3f")

    return Section(
        "Constant copulas, in-sample",
        "The best by AIC comes first. A suffix is a rotation in degrees. The standard errors in "
        "brackets are naive, since they take the margins as known.",
        _each(results.constant_fits(reading), ["pair", "sample"], blocks),
    )


def quantiles(reading: StudyReading) -> Section:
    def blocks(own: pd.DataFrame) -> Iterable[Block]:
        corners = {str(name): rows.set_index("tail_prob") for name, rows in own.groupby("corner")}
        yield _quantile_chart(
            "Both fall (left), both rise (right)", corners["lower"], corners["upper"]
        )
        yield _quantile_chart(
            "The first falls as the second rises (left), and the reverse (right)",
            corners["lower_upper"],
            corners["upper_lower"],
        )

    rows = results.of_pairs(reading, "in_sample_quantile_dependence", "tail_prob")
    return Section(
        "Quantile dependence, in-sample",
        "The chance that one series is in its tail given that the other is, with a 90% bootstrap "
        "band. Without dependence it equals the size of the tail.",
        _each(rows, ["pair", "sample"], blocks),
    )


def breaks(reading: StudyReading) -> Section:
    significance = reading.settings.backtests.significance
    draws = reading.settings.dependence.bootstraps

    def blocks(own: pd.DataFrame) -> Iterable[Block]:
        own = own.dropna(subset="statistic")
        cells = with_p_values(own["statistic"], own["p_value"], significance, ".3f")
        shown = own.assign(cell=cells).pivot(index="test", columns="pair", values="cell")
        shown = shown.loc[own["test"].unique(), own["pair"].unique()].rename_axis("Test")
        yield from table("Statistic (p-value)", shown)
        largest = own[own["test"] == "break_anywhere"].itertuples()
        dates = "".join(
            f"For {r.pair} the largest break is on {r.break_date.date()}. " for r in largest
        )
        yield Note(f"{dates}With {draws:,} resamples no p-value is below {1 / (draws + 1):.2g}.")

    return Section(
        "Breaks and asymmetry, in-sample",
        "A break is the rank correlation after it less that before. The serial tests regress the "
        "product of the ranks on its lags. Asymmetry is quantile dependence in falls less that in "
        f"rises. A star marks a rejection at {level(significance)}.",
        _each(results.dependence_tests(reading), ["sample"], blocks),
    )


def dynamic(reading: StudyReading) -> Section:
    paths = results.of_pairs(reading, "in_sample_dynamic_copulas", "model DESC, return_date")
    ranks = results.of_pairs(reading, "in_sample_rank_correlations", "return_date")
    window = reading.settings.dependence.rank_window

    def blocks(own: pd.DataFrame) -> Iterable[Block]:
        fits = own.set_index("model").rename_axis("Copula")
        forms = {"alpha": ".3f", "beta": ".4f", "rho": ".3f", "nu": ".1f", "theta": ".3f"}
        shown = _with_errors(fits, forms).assign(Rotation=fits["rotation"].astype("string"))
        shown["Gain on constant"] = fits["log_likelihood"] - fits["constant_log_likelihood"]
        yield from table("Estimates", _with_criteria(shown, fits), _CRITERIA_FORMS)
        key = own[["sample", "pair"]][:1]
        yield from _paths(paths.merge(key), ranks.merge(key), window)

    return Section(
        "Moving dependence, in-sample",
        "Each day's copula follows from the days before, under parameters that have seen the whole "
        "sample. The dependence reverts to rho or theta. Standard errors are naive. Tail "
        "dependence is a limit that each family extrapolates, so two can disagree on it entirely.",
        _each(
            results.dynamic_fits(reading),
            ["pair", "sample"],
            blocks,
            f"{_NO_PAIRS} The models are those of dynamic in [dependence].",
        ),
    )


def _each(
    rows: pd.DataFrame, keys: list[str], blocks: _Blocks, if_none: str = _NO_PAIRS
) -> list[Block]:
    options = {", ".join(key): list(blocks(own)) for key, own in rows.groupby(keys, sort=False)}
    return choose(" and ".join(keys).capitalize(), options, if_none)


def _returns(series: pd.DataFrame) -> list[Block]:
    columns = {
        "Series": series["symbol"],
        "Days": series["n"],
        "Mean %": 100 * series["mean"],
        "SD %": 100 * series["sd"],
        "Min %": 100 * series["min"],
        "Max %": 100 * series["max"],
        "Skewness": series["skewness"],
        "Excess kurtosis": series["kurtosis"] - 3,
        "No move, % of days": 100 * series["unmoved"],
        "Jarque-Bera p": series["jarque_bera"],
        "ARCH-LM p": series["arch_lm"],
    }
    forms = dict.fromkeys(["Mean %", "Jarque-Bera p", "ARCH-LM p"], ".3f")
    return table("Daily log returns", pd.DataFrame(columns), forms)


def _estimates(estimates: pd.DataFrame, tests: pd.DataFrame, significance: float) -> list[Block]:
    cells = bracketed(estimates["value"], estimates["standard_error"], ".4f")
    verdicts = with_p_values(tests["statistic"], tests["p_value"], significance, ".4f")
    rows = pd.concat(
        [
            estimates.assign(cell=cells),
            tests.assign(cell=verdicts, parameter="Cramér-von Mises (p)"),
        ]
    )
    rows["heading"] = rows["symbol"] + ", " + rows["filter"]
    # A filter may have a nu of its own, before that of the law.
    rows = rows.drop_duplicates(["parameter", "heading"], keep="last")
    order = dict.fromkeys([*results.PARAMETERS, *rows["parameter"]])
    shown = rows.pivot(index="parameter", columns="heading", values="cell")
    shown = shown.reindex(list(order), columns=rows["heading"].unique()).dropna(how="all")
    return table("Each series' filter and skewed t", shown.rename_axis("Parameter"))


def _with_errors(fits: pd.DataFrame, forms: Mapping[str, str]) -> pd.DataFrame:
    cells = {
        name: bracketed(fits[name], fits[f"{name}_naive_se"], form) for name, form in forms.items()
    }
    return pd.DataFrame(cells, fits.index)


def _with_criteria(shown: pd.DataFrame, fits: pd.DataFrame) -> pd.DataFrame:
    return shown.join(fits[[*_CRITERIA, "status"]].rename(columns=_CRITERIA | {"status": "Status"}))


def _quantile_chart(title: str, left: pd.DataFrame, right: pd.DataFrame) -> Block:
    both = pd.concat([left, right.set_axis(1 - right.index)[-2::-1]])
    axes = charts.axis("Quantile of the first series", ".1%"), charts.axis("Chance", ".1%")
    curves = both[list(_CURVES)].rename(columns=_CURVES)
    return charts.curves(title, curves, *axes, band=both[["band_low", "band_high"]])


def _paths(paths: pd.DataFrame, ranks: pd.DataFrame, window: int) -> Iterable[Block]:
    of_t = paths[paths["model"] == "gas-t"].set_index("return_date")
    correlations = {
        f"Rank correlation of the last {window} days": ranks.set_index("return_date")["spearman"],
        "rho of gas-t": of_t["rho"],
    }
    frames = {"Correlation": pd.DataFrame(correlations).dropna(how="all", axis=1)}
    for model, own in paths.groupby("model", sort=False):
        # The t copula is the same in opposite corners, and Gumbel's has one corner.
        tails = own.set_index("return_date")[list(_TAILS)[:: 2 if model == "gas-t" else 1]]
        frames[f"Tail dependence under {model}"] = tails.loc[:, tails.any()].rename(columns=_TAILS)
    for title, frame in frames.items():
        if not frame.empty:
            yield charts.lines(title, frame, charts.axis("", ".4f"), 260)
