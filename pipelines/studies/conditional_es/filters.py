"""The filters' parameters and their residuals' tests, on the whole sample and in each window."""

import pandas as pd

from pipelines.report import charts
from pipelines.report.blocks import Block, Note, Section, choose, nothing
from pipelines.studies.conditional_es import results
from pipelines.studies.study import StudyReading
from pipelines.studies.tables import number, table

_TESTS = {
    "ljung_box_5": "5 lags",
    "ljung_box_20": "20 lags",
    "ljung_box_squares_5": "Squares, 5 lags",
    "ljung_box_squares_20": "Squares, 20 lags",
}
_ORDER = ("const", "ar", "omega", "alpha", "gamma", "beta", "delta", "nu")


def section(reading: StudyReading) -> Section:
    options = {
        name: blocks
        for name in reading.settings.in_sample.filters
        if (blocks := _whole_sample(reading, name))
    }
    return Section(
        "The filters",
        "The parameters are of log returns as fractions. A small p-value of Ljung-Box means that "
        "the filter has left some serial dependence in its residuals.",
        [*(choose("Filter", options, "") if options else results.no_sample()), *_windows(reading)],
    )


def remarks(fits: pd.DataFrame) -> list[Block]:
    flagged = fits[fits["status"] != "ok"][["symbol", "model", "status"]]
    return table("Fits that need care", flagged.set_axis(["Series", "Model", "Status"], axis=1))


def _whole_sample(reading: StudyReading, name: str) -> list[Block]:
    fits, estimates, tests = (
        results.in_sample(reading, f"in_sample_{part}", "model = ?", name)
        for part in ("fits", "parameters", "diagnostics")
    )
    if estimates.empty:
        return remarks(fits)
    estimates = estimates[~estimates["parameter"].str.endswith("_variance")]
    parameters = _with_details(estimates, "parameter", "value", ".3g", "standard_error", "({:.2g})")
    parameters = parameters.reindex(columns=_ordered(parameters.columns))
    parameters["Log-likelihood"] = fits.set_index("symbol")["log_likelihood"]
    serial = _with_details(tests, "test", "statistic", ".2f", "p_value", "(p {:.3f})")
    return [
        *table(f"{name}, in-sample: estimates (robust standard errors)", parameters, ",.1f"),
        *table("Ljung-Box tests of its residuals", serial[list(_TESTS)].rename(columns=_TESTS)),
        *remarks(fits),
    ]


def _with_details(
    rows: pd.DataFrame, columns: str, value: str, form: str, detail: str, wording: str
) -> pd.DataFrame:
    cells = [
        number(one, form, "" if pd.isna(other) else wording.format(other))
        for one, other in zip(rows[value], rows[detail], strict=True)
    ]
    frame = rows.assign(cell=cells).pivot(index="symbol", columns=columns, values="cell")
    return results.named(frame.reindex(rows["symbol"].unique()))


def _ordered(names: pd.Index) -> list[str]:
    return [*(name for name in _ORDER if name in names), *names.difference(_ORDER)]


def _windows(reading: StudyReading) -> list[Block]:
    rows = reading.frame("FROM frozen_fits WHERE value IS NOT NULL ORDER BY date")
    if rows.empty:
        return nothing("Setting keep_fits in [backtests.frozen] gives the fit in each window.")
    significance = reading.settings.backtests.significance
    symbols = [
        each for each in results.frozen(reading)["symbol"].unique() if each in {*rows["symbol"]}
    ]
    tests = rows[rows["measure"].isin(_TESTS)]
    tests = tests.assign(rejects=100.0 * (tests["p_value"] < significance))
    shares = results.wide(tests, "symbol", "measure", "rejects").reindex(symbols, columns=_TESTS)
    options = {}
    for measure in _ordered(pd.Index(rows["measure"].unique())):
        if measure != "log_likelihood" and not measure.endswith("_variance"):
            own = rows[rows["measure"] == measure]
            values = own.pivot(index="date", columns="symbol", values="value")
            name = f"Ljung-Box, {_TESTS[measure].lower()}" if measure in _TESTS else measure
            chart = charts.lines(name, values.reindex(columns=symbols), charts.axis(name, ".3g"))
            options[name] = [chart]
    return [
        Note(
            f"Below is {rows['filter'].iloc[0]} in each window of the backtests, dated at its test."
        ),
        *choose("Measure", options, ""),
        *table(
            f"Windows in which Ljung-Box rejects at {significance:g}, in percent",
            results.named(shares.rename(columns=_TESTS)),
            ".0f",
        ),
    ]
