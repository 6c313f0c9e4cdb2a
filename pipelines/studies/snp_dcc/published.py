"""The source's figures beside ours, and why they differ."""

import pandas as pd

from pipelines.report.blocks import Block, Section, nothing
from pipelines.studies.frames import having, in_shape_of
from pipelines.studies.snp_dcc import estimates, results
from pipelines.studies.snp_dcc.results import ALL_DAYS, GAUSSIAN, HS, IMPLIED, SNP
from pipelines.studies.study import StudyReading
from pipelines.studies.tables import beside_published

_TAIL_PROB = 0.025
_SAMPLE = ("2007-01", "2016-01")
_LEVERAGED = ["SYNTHETIC_GAS_OIL", "SYNTHETIC_GAS_SILVER", "SYNTHETIC_OIL_SILVER"]
_UNLEVERED = ["GOLD_SILVER", "GOLD_OIL", "SILVER_OIL"]

_BREACHES = pd.DataFrame(
    {
        f"{HS}, 2015": [8, 4, 12],
        f"{HS}, 2016": [7, 11, 8],
        f"{HS}, 2017": [4, 3, 1],
        f"{SNP}, 2015": [7, 3, 3],
        f"{SNP}, 2016": [4, 3, 3],
        f"{SNP}, 2017": [2, 2, 3],
    },
    _LEVERAGED,
)
_T_HS, _T_SNP, _DM = f"ES t-test, {HS}", f"ES t-test, {SNP}", f"Exp score, {SNP} against {HS}"
_TESTS = pd.DataFrame(
    {_T_HS: [0.196, -0.589, 0.184], _T_SNP: [1.938, 1.664, 1.699], _DM: [1.068, -1.702, 0.271]},
    _UNLEVERED,
)
_MOMENTS = pd.DataFrame(
    {"SD": [1.6434, 1.4132, 1.8221], "Excess kurtosis": [6.76, 2.48, 3.43]}, _UNLEVERED
)
# The source's labels for sign and size are swapped, and are put right here.
_MARGINS = pd.DataFrame(
    [
        [0.021, 0.014, -0.012, 0.146, 0.980],
        [-0.015, 0.051, -0.016, 0.201, 0.972],
        [-0.042, 0.013, -0.052, 0.102, 0.991],
    ],
    ["GOLD", "SILVER", "WTI"],
    ["ar", "omega", "sign", "size", "beta"],
)
_DYNAMICS = pd.DataFrame(
    [[0.041, 0.937, 0.030, 0.942], [0.044, 0.909, 0.039, 0.911], [0.024, 0.950, 0.025, 0.945]],
    _UNLEVERED,
    [f"{model}, {name}" for model in (GAUSSIAN, SNP) for name in "ab"],
)
_SHAPES = pd.DataFrame.from_dict(
    {
        "GOLD in GOLD_SILVER": [-0.008, 0.101],
        "SILVER in GOLD_SILVER": [-0.059, 0.121],
        "GOLD in GOLD_OIL": [-0.067, 0.099],
        "WTI in GOLD_OIL": [-0.048, 0.034],
        "SILVER in SILVER_OIL": [-0.073, 0.116],
        "WTI in SILVER_OIL": [-0.052, 0.032],
    },
    "index",
    columns=["d3", "d4"],
)


def section(reading: StudyReading) -> Section:
    tables = [
        ("Table 3, breaches of the leveraged books", _breaches(reading), _BREACHES, "Book", ".0f"),
        ("Tables 10 and 11, statistics of the tests", _tests(reading), _TESTS, "Book", ".2f"),
        ("Table 8, in-sample returns in percent", _moments(reading), _MOMENTS, "Book", ".2f"),
        ("Table 9, in-sample EGARCH margins", _margins(reading), _MARGINS, "Market", ".3f"),
        ("Table 9, in-sample DCC", _dynamics(reading), _DYNAMICS, "Book", ".3f"),
        ("Table 9, in-sample Gram-Charlier terms", _shapes(reading), _SHAPES, "Market", ".3f"),
    ]
    blocks: list[Block] = [
        block
        for title, ours, theirs, heading, form in tables
        for block in beside_published(title, ours.rename_axis(heading), theirs, form)
    ]
    if blocks:
        blocks += reading.caveats.notes(results.books(reading))
    return Section(
        "Beside the published figures",
        "The source has the funds GLD, SLV and USO, and the leveraged UGAZ, UCO and USLV. Its "
        "figures are matched to ours by the names of the books.",
        blocks or nothing("No book has the name, level and dates of one in the source."),
    )


def _like(
    published: pd.DataFrame, rows: pd.Series, columns: pd.Series, values: pd.Series
) -> pd.DataFrame:
    cells = pd.Series(values.to_numpy(float), pd.MultiIndex.from_arrays([rows, columns]))
    return in_shape_of(published, cells.unstack())


def _backtests(reading: StudyReading) -> pd.DataFrame:
    rows = results.backtests(reading)
    return rows if reading.tail_prob == _TAIL_PROB else rows[:0]


def _breaches(reading: StudyReading) -> pd.DataFrame:
    rows = _backtests(reading)
    return _like(_BREACHES, rows["symbol"], _joined(rows, "{model}, {period}"), rows["breaches"])


def _tests(reading: StudyReading) -> pd.DataFrame:
    tests = _backtests(reading).pipe(having, period=ALL_DAYS)
    pairs = results.comparisons(reading).pipe(having, score="exp", model=SNP, rival=HS)
    rows = pd.concat(
        [
            tests.assign(name=_joined(tests, "ES t-test, {model}"), statistic=tests["t"]),
            pairs[pairs["symbol"].isin(tests["symbol"])].assign(name=_DM),
        ]
    )
    return _like(_TESTS, rows["symbol"], rows["name"], rows["statistic"])


def _of_their_sample(reading: StudyReading, query: str) -> pd.DataFrame:
    names = [
        sample.name
        for sample in reading.settings.in_sample.samples
        if (f"{sample.first:%Y-%m}", f"{sample.last:%Y-%m}") == _SAMPLE
    ]
    rows = results.in_samples(reading, query)
    return rows[rows["sample"].isin(names[:1])]


def _moments(reading: StudyReading) -> pd.DataFrame:
    rows = _of_their_sample(reading, estimates.MOMENTS).melt("symbol", list(_MOMENTS))
    return _like(_MOMENTS, rows["symbol"], rows["variable"], rows["value"])


def _margins(reading: StudyReading) -> pd.DataFrame:
    rows = _of_their_sample(reading, estimates.MARGINS)
    return _like(_MARGINS, rows["symbol"], rows["name"], rows["value"])


def _dynamics(reading: StudyReading) -> pd.DataFrame:
    rows = _of_their_sample(reading, estimates.BOOK_ESTIMATES).query("member == symbol")
    return _like(_DYNAMICS, rows["symbol"], _joined(rows, "{model}, {parameter}"), rows["value"])


def _shapes(reading: StudyReading) -> pd.DataFrame:
    rows = _of_their_sample(reading, estimates.BOOK_ESTIMATES).pipe(having, model=SNP)
    return _like(_SHAPES, _joined(rows, "{member} in {symbol}"), rows["parameter"], rows["value"])


def _joined(rows: pd.DataFrame, form: str) -> pd.Series:
    return pd.Series([form.format(**row) for row in rows.to_dict("records")], rows.index, str)


def differences(reading: StudyReading) -> list[str]:
    if results.tested_days(reading).empty:
        return []
    return [_of_data(reading), _of_breaches(reading), _of_the_benchmark(reading), _OF_METHOD]


def _of_data(reading: StudyReading) -> str:
    if any(market.source != "sample" for market in reading.settings.markets):
        return "These are not the source's prices, which are Bloomberg's closes of six funds."
    return (
        "The source has the closes of funds, and these are roll-adjusted futures, which settle "
        "earlier in the day and hold other contracts. A synthetic fund also lacks the costs of a "
        "real one. The source's p-values imply 260 days a year, so it seems to keep holidays as "
        "days without a move. Here only trading days count."
    )


def _of_breaches(reading: StudyReading) -> str:
    ours = _breaches(reading)
    theirs = _BREACHES.reindex_like(ours).where(ours.notna())
    totals = [
        f"{model} has {ours[own].sum(axis=None):.0f} breaches here and "
        f"{theirs[own].sum(axis=None):.0f} in the source"
        for model in (HS, SNP)
        if (own := [name for name in ours if name.startswith(f"{model},")])
    ]
    if not totals:
        return ""
    return (
        f"Over the books and years of Table 3, {'; '.join(totals)}. A correct model has about six "
        "in a year, so single cells differ much by chance."
    )


def _of_the_benchmark(reading: StudyReading) -> str:
    tests = results.backtests(reading).pipe(having, period=ALL_DAYS, model=GAUSSIAN)
    ratios = results.es_ratios(reading).pipe(having, period=ALL_DAYS, model=SNP)["ratio"]
    if reading.tail_prob != _TAIL_PROB or tests.empty or ratios.empty:
        return ""
    return (
        "The source's Gaussian benchmark is not quoted above, because it looks wrongly scaled. It "
        "is breached on 21% to 39% of days, and no law of unit variance allows more than 20.7%. "
        f"Ours is breached on {tests['breaches'].sum() / tests['n'].sum():.1%}. The published "
        "ratios of SNP to Gaussian ES, 1.66 and 1.91, also exceed the 1.40 that a Gram-Charlier "
        f"density can give. Ours are at most {ratios.max():.2f}."
    )


_OF_METHOD = (
    "The source does not say how it gets a book's tail from those of its markets, so "
    f"{SNP} and {IMPLIED} are two readings of it. Here the margins are fitted by Gaussian "
    "quasi-likelihood for every DCC model, a book adds up simple returns, and the t-test divides "
    "each miss by ES without taking out the forecast mean. The source's Diebold-Mariano p-values "
    "are one-sided, so only its statistics are quoted."
)
