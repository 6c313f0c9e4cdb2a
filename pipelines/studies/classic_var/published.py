"""Our figures beside those of Gerstädt and Olander (2010), and why they differ."""

import pandas as pd

from pipelines.report.blocks import Block, Section, nothing
from pipelines.studies.classic_var.results import source_period
from pipelines.studies.study import StudyReading
from pipelines.studies.tables import beside_published, table
from pipelines.words import counted

_TAIL_PROB, _DAYS = 0.01, 522
_MODELS = ("hs", "vol-weighted", "normal", "normal-garch", "t-garch")
_BY_MARKET = {
    "GOLD": [
        (3.104, 3.761, 14),
        (4.537, 5.384, 3),
        (2.546, 2.917, 30),
        (3.709, 4.246, 8),
        (4.560, 6.249, 3),
    ],
    "WTI": [
        (6.002, 7.871, 25),
        (7.836, 9.433, 7),
        (5.211, 5.966, 32),
        (6.651, 7.612, 12),
        (7.626, 9.881, 9),
    ],
    "CORN": [
        (4.308, 5.146, 28),
        (6.108, 6.686, 6),
        (3.727, 4.264, 40),
        (5.205, 5.954, 12),
        (5.810, 7.313, 8),
    ],
}
_FORECASTS = pd.DataFrame(
    [(*row, _DAYS) for rows in _BY_MARKET.values() for row in rows],
    pd.MultiIndex.from_product([list(_BY_MARKET), _MODELS], names=["Market", "Model"]),
    ["Mean VaR %", "Mean ES %", "Breaches", "Days"],
)
_MOMENTS = pd.DataFrame(
    {
        "Returns": 3130,
        "Deviation %": [1.138, 2.376, 1.680],
        "Skewness": [0.264, -0.272, 0.013],
        "Kurtosis": [9.318, 6.170, 5.180],
        "Jarque-Bera": [5241, 1349, 620],
    },
    pd.Index(_BY_MARKET, name="Market"),
)
_MOMENTS_YEARS = (1998, 2009)
_NU = {("GOLD", "student-t"): 4.945, ("WTI", "student-t"): 6.050, ("CORN", "student-t"): 7.388}
_CLOSE = 0.05


def _ours(reading: StudyReading) -> pd.DataFrame:
    """In the shape of the published table, as far as the settings have its cases."""
    if (period := source_period(reading)) is None:
        return pd.DataFrame()
    rows = period.results[period.results["tail_prob"] == _TAIL_PROB].set_index(["symbol", "model"])
    ours = rows[["var", "es", "breaches", "days"]].set_axis(_FORECASTS.columns, axis=1)
    return ours.reindex(_FORECASTS.index).dropna()


def forecasts(reading: StudyReading) -> Section:
    forms = dict.fromkeys(["Breaches", "Days"], ".0f")
    lack = (
        "The source tests GOLD, WTI and CORN at 99% through 2008 and 2009, and these results have "
        "no such case. See start, markets, forecasts.models and forecasts.tail_probs."
    )
    blocks = beside_published("At 99%", _ours(reading), _FORECASTS, forms) or nothing(lack)
    return Section(
        "Beside the published figures",
        "A long position through 2008 and 2009. A sound VaR at 99% has about five breaches.",
        blocks + reading.caveats.notes(reading.settings.market_symbols),
    )


def differences(reading: StudyReading) -> list[str]:
    if (ours := _ours(reading)).empty:
        return []
    theirs = _FORECASTS.loc[ours.index]
    gaps = ours["Mean VaR %"] / theirs["Mean VaR %"] - 1
    market, model = gaps.abs().idxmax()
    return [
        f"Our mean VaR is within {_CLOSE:.0%} of the published one in "
        f"{(gaps.abs() <= _CLOSE).sum()} of {counted(len(gaps), 'row')}. It is furthest off for "
        f"{model} on {market}, by {gaps.abs().max():.0%}. The number of breaches differs by at "
        f"most {(ours['Breaches'] - theirs['Breaches']).abs().max():.0f}.",
        "The source uses S&P GSCI spot indices, and the sample has rolled futures. The source also "
        "counts every weekday, with a return of zero on a holiday. Here a holiday has no row, so "
        "there are fewer test days, and a window of the same length reaches further back.",
        "The source's t figures run above its own formula, as they would if the degrees of freedom "
        "were rounded down. Its t GARCH appears to take them from the raw returns, which counts "
        "the clustering of volatility twice. Its printed GARCH script forecasts with an unsquared "
        "residual, so all its GARCH rows are only a rough guide." + _on_raw_kurtosis(reading),
        "Its volatility-weighted simulation rescales the returns themselves. Filtered historical "
        "simulation, which stands for it here, rescales them about their mean, with a GARCH fitted "
        "on the model's own window.",
        "Its other test results are not quoted. Its joint p-values have one degree of freedom "
        "where two are right, its MAE and RMSE set a signed return against a positive ES, some of "
        "its tests of ES use fewer days than it has breaches, and its log-normal VaR is scored "
        "against log returns.",
    ]


def _on_raw_kurtosis(reading: StudyReading) -> str:
    if (period := source_period(reading)) is None:
        return ""
    es = period.results[period.results["tail_prob"] == _TAIL_PROB].pivot(
        index="symbol", columns="model", values="es"
    )
    if not {"t-garch", "t-garch-raw"} <= set(es):
        return ""
    if pd.isna(change := (es["t-garch-raw"] / es["t-garch"] - 1).mean()):
        return ""
    return f" Here t-garch-raw takes the raw kurtosis, which moves mean ES by {change:+.0%}."


def degrees_of_freedom(reading: StudyReading) -> list[Block]:
    period = source_period(reading)
    first, last = reading.settings.start, period.end if period else reading.day
    shapes = reading.frame(
        """
        SELECT symbol AS Market, model AS Model,
            avg(value) FILTER (parameter = 'nu') AS "Mean degrees of freedom",
            min(value) FILTER (parameter = 'kurtosis') AS "Lowest kurtosis",
            max(value) FILTER (parameter = 'kurtosis') AS "Highest kurtosis"
        FROM model_parameters WHERE date BETWEEN $1 AND $2 AND list_contains($3, symbol)
        GROUP BY symbol, model HAVING bool_or(parameter = 'kurtosis')
        ORDER BY list_position($3, symbol), model
        """,
        *(first, last, reading.settings.market_symbols),
    ).set_index(["Market", "Model"])
    title = f"The t from kurtosis, at the refits from {first} to {last}"
    if period is None:
        return table(title, shapes)
    return beside_published(title, shapes, pd.DataFrame({"Mean degrees of freedom": _NU}))


def returns(reading: StudyReading) -> Section:
    moments = reading.frame(
        """
        SELECT sample, symbol AS Market, n::DOUBLE AS Returns, 100 * mean AS "Mean %",
            100 * sd AS "Deviation %", 100 * min AS "Lowest %", 100 * max AS "Highest %",
            skewness AS Skewness, kurtosis AS Kurtosis, statistic AS "Jarque-Bera", p_value AS p
        FROM in_sample_moments JOIN in_sample_return_tests USING (sample, symbol, date)
        WHERE test = 'jarque_bera' AND list_contains($1, symbol) ORDER BY list_position($1, symbol)
        """,
        reading.settings.market_symbols,
    ).set_index("Market")
    forms = {"Returns": ",.0f", "Jarque-Bera": ",.0f", "Mean %": ".3f", "p": ".3f"}
    blocks = []
    for sample in reading.settings.in_sample.samples:
        rows = moments[moments["sample"] == sample.name].drop(columns="sample")
        title = f"In-sample, {sample.first} to {sample.last}"
        if (sample.first.year, sample.last.year) == _MOMENTS_YEARS:
            blocks += beside_published(title, rows, _MOMENTS, forms)
        else:
            blocks += table(title, rows, forms)
    return Section(
        "The returns, in-sample",
        "Daily log returns over a whole sample. No forecast reads these figures.",
        blocks or nothing("No sample has ended. List one in in_sample.samples."),
    )
