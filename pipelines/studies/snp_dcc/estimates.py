"""The sections on what the models estimated, and on the returns themselves."""

from collections.abc import Iterable

import pandas as pd

from pipelines.report.blocks import Block, Cell, Note, Section, choose, figure
from pipelines.studies.snp_dcc import results
from pipelines.studies.snp_dcc.backtests import by_book
from pipelines.studies.snp_dcc.results import IMPLIED, SNP
from pipelines.studies.study import StudyReading
from pipelines.studies.tables import bracketed, table
from riskmodels.conventions import OK

# The implied rule shares its fit with snp-dcc, and adds no estimate.
_ONE_SNP_FIT = f"""
    QUALIFY model <> '{IMPLIED}' OR NOT bool_or(model = '{SNP}') OVER (PARTITION BY symbol)
"""
BOOK_ESTIMATES = f"FROM in_sample_book_estimates {_ONE_SNP_FIT}"
# In the source's names, and for returns in percent, which shift omega.
MARGINS = """
    SELECT sample, symbol, status, standard_error, p_value,
        CASE parameter WHEN 'alpha' THEN 'size' WHEN 'gamma' THEN 'sign' ELSE parameter END AS name,
        value + (parameter = 'omega')::INTEGER * ln(1e4) * (
            1 - max(value) FILTER (parameter = 'beta') OVER (PARTITION BY sample, symbol)
        ) AS value
    FROM in_sample_parameters JOIN in_sample_fits USING (sample, symbol, "filter", model, date)
    WHERE model = 'egarch' OR model = 'egarch-gc' AND parameter IN ('d3', 'd4')
"""
MOMENTS = """
    SELECT sample, symbol, n AS "Days", 100 * mean AS "Mean", 100 * median AS "Median",
        100 * sd AS "SD", 100 * sd * sqrt(250) AS "Annual SD", 100 * min AS "Least",
        100 * max AS "Greatest", skewness AS "Skewness", kurtosis - 3 AS "Excess kurtosis"
    FROM in_sample_moments WHERE n > 0
"""
_MARGIN_NAMES = ["ar", "omega", "sign", "size", "beta", "d3", "d4"]
_SUMMARY_FORMS = {"Median": ".3f", "Least": ".3f", "Greatest": ".3f", "At a bound": ".0%"}
_SHARES = (
    "A market's d3 and d4 are those of the joint density, which averages over the markets, so its "
    "own margin has only a share of them. Standard errors take the margins as known."
)


def rolling(reading: StudyReading) -> Section:
    rows = reading.frame(
        f"FROM book_estimates {_ONE_SNP_FIT} ORDER BY list_position(?, symbol), date",
        results.books(reading),
    )

    def blocks(own: pd.DataFrame) -> Iterable[Block]:
        latest = own[own["date"] == own["date"].max()]
        yield from table(f"The last fit, of {own['date'].max():%Y-%m-%d}", _listed(latest), ".3f")
        yield from table("All the fits", _summarised(own), _SUMMARY_FORMS)

    if_none = "Set keep_estimates = true on a book with a DCC model to fill this."
    return Section(
        "The estimates behind the forecasts", _SHARES, by_book(reading, rows, blocks, if_none)
    )


def _labelled(rows: pd.DataFrame) -> pd.DataFrame:
    """In the order of the stages: dynamics, the markets' shapes, and then the book's."""
    is_own, is_shape = rows["member"] == rows["symbol"], rows["parameter"].isin(["d3", "d4"])
    owner = rows["member"].mask(is_own, "the book")
    named = rows.assign(
        Model=rows["model"],
        Parameter=rows["parameter"] + (" of " + owner).where(is_shape, ""),
        stage=is_shape * (1 + is_own),
    )
    return named.sort_values(["model", "stage", "member", "parameter"], kind="stable")


def _listed(rows: pd.DataFrame) -> pd.DataFrame:
    named = _labelled(rows).assign(Remarks=lambda own: own["status"].replace(OK, ""))
    shown = {"value": "Estimate", "standard_error": "Standard error", "p_value": "p-value"}
    return named[["Model", "Parameter", *shown, "Remarks"]].rename(columns=shown)


def _summarised(rows: pd.DataFrame) -> pd.DataFrame:
    groups = _labelled(rows).groupby(["Model", "Parameter"], sort=False)
    summary = groups["value"].agg(Fits="size", Median="median", Least="min", Greatest="max")
    summary["At a bound"] = 1 - groups["standard_error"].count() / summary["Fits"]
    return summary


def whole_samples(reading: StudyReading) -> Section:
    margins, books = (results.in_samples(reading, query) for query in (MARGINS, BOOK_ESTIMATES))
    by_sample = {
        str(sample): blocks
        for sample, own in margins.groupby("sample", sort=False)
        if (blocks := _margins(own))
    }
    by_case = {
        f"{book}, {sample}": table("In-sample DCC", _listed(own), ".3f")
        for (sample, book), own in books.groupby(["sample", "symbol"], sort=False)
    }
    return Section(
        "In-sample: one fit to each whole sample",
        "These fits have seen the days that the backtests score, and no forecast reads them. "
        "Omega is for returns in percent.",
        choose("Sample", by_sample, "For the margins, give [in_sample] a sample and egarch.")
        + choose("Book", by_case, "For the DCC models, give [in_sample] a sample and books."),
    )


def _margins(rows: pd.DataFrame) -> list[Block]:
    if (rows := rows[rows["name"].isin(_MARGIN_NAMES)]).empty:
        return []
    # The error of omega is for returns in fractions, and does not carry over to percent.
    errors = rows["standard_error"].mask(rows["name"] == "omega")
    cells = bracketed(rows["value"], errors, ".3f")
    wide = rows.assign(cell=cells).pivot(index="symbol", columns="name", values="cell")
    wide = wide.reindex(rows["symbol"].unique(), columns=[n for n in _MARGIN_NAMES if n in wide])
    wide = wide.map(lambda cell: cell if isinstance(cell, Cell) else figure(None))
    title = "In-sample AR(1)-EGARCH and Gram-Charlier margins: estimate (standard error)"
    flagged = rows[rows["status"] != OK].groupby("status")["symbol"].unique()
    return [
        *table(title, wide.rename_axis("Market")),
        *(Note(f"{', '.join(symbols)}: {status}.") for status, symbols in flagged.items()),
    ]


def descriptives(reading: StudyReading) -> Section:
    options = {
        str(sample): [
            *table(
                "In-sample statistics of daily log returns, in percent",
                own.drop(columns="sample").set_index("symbol").rename_axis("Market or book"),
            ),
            *reading.caveats.notes(own["symbol"]),
        ]
        for sample, own in results.in_samples(reading, MOMENTS).groupby("sample", sort=False)
    }
    return Section(
        "In-sample: the returns",
        "A book is described over the whole sample, at the last weights that it held there.",
        choose("Sample", options, "Name a sample in [in_sample] to fill this."),
    )
