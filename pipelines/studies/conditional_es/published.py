"""Our figures beside the source's."""

import pandas as pd

from pipelines.report.blocks import Section, level, nothing
from pipelines.studies.conditional_es import results
from pipelines.studies.conditional_es.history import loss_statistics
from pipelines.studies.frames import in_shape_of
from pipelines.studies.study import StudyReading
from pipelines.studies.tables import beside_published

BROAD = "TM_COMMODITY"
"""Ours in place of the S&P GSCI."""

CRISIS = "2007-12-01 to 2009-06-30"

_LAWS = ["skewt", "evt", "gh", "johnson", "mixture", "kernel"]
_WINDOWS, _LEVEL = 6637, 0.05

LOSSES = pd.DataFrame(
    [
        [-7.600, 18.431, -0.013, 1.233, 0.563, 12.143],
        [None, None, None, 1.923, None, None],
        [None, None, None, 0.871, None, None],
    ],
    [BROAD, "TM_ENERGY", "TM_LIVESTOCK"],
    ["Min", "Max", "Mean", "SD", "Skewness", "Kurtosis"],
)
_GARCH = pd.DataFrame(
    [[-0.024, -0.001, 0.005, 0.056, 0.943, 4.168, 9.489]],
    [BROAD],
    ["a0", "a1", "b0", "b1", "b2", "LB(5)", "LB(5) of squares"],
)
ES = pd.DataFrame.from_dict(
    {
        (BROAD, 0.05): [2.240, 2.264, 2.604, 2.110, 2.278, 2.278],
        ("TM_PRECIOUS_METALS", 0.05): [2.295, 2.360, 2.963, 2.098, 2.342, 2.375],
        ("TM_LIVESTOCK", 0.05): [2.166, 2.219, 2.279, 2.116, 2.196, 2.243],
        (BROAD, 0.01): [3.259, 3.259, 3.788, 2.805, 3.207, 3.240],
    },
    orient="index",
    columns=_LAWS,
).pipe(lambda frame: frame.set_axis(pd.MultiIndex.from_tuples(frame.index)))
MEAN = "Mean over series and tests"
_REJECTIONS = {
    f"{BROAD}, {results.UNDER}": [751, 693, 230, 882, 640, 591],
    f"{BROAD}, {results.OVER}": [80, 112, 644, 50, 133, 147],
    f"{BROAD}, {results.CLUSTERED}": [863, 859, 1232, 915, 878, 847],
    MEAN: [967, 979, 1523, 1071, 976, 964],
}
REJECTED = 100 / _WINDOWS * pd.DataFrame(_REJECTIONS, _LAWS).T

# The source's parameters are of losses in percent.
_AS_PUBLISHED = {
    "const": ("a0", -100),
    "ar": ("a1", 1),
    "omega": ("b0", 1e4),
    "alpha": ("b1", 1),
    "beta": ("b2", 1),
}
_TESTS = {"ljung_box_5": "LB(5)", "ljung_box_squares_5": "LB(5) of squares"}


def section(reading: StudyReading) -> Section:
    es = ES.rename(level, level=1)
    tables = [
        ("Table 2.1, in-sample. Daily losses in percent", loss_statistics(reading), LOSSES, ".3f"),
        ("Table B.2, in-sample. AR(1)-GARCH(1,1) of those losses", _garch(reading), _GARCH, ".3f"),
        ("Tables 2.2 and B.1, in-sample. ES of the residuals", _es(reading), es, ".3f"),
        ("Table 2.3. Windows that reject, in percent", _rejected(reading), REJECTED, ".1f"),
    ]
    blocks = []
    for title, ours, theirs, form in tables:
        shown = in_shape_of(theirs, ours)
        shown.index.names = ["Series", "Tail"][: shown.index.nlevels]
        blocks += beside_published(title, shown, theirs, form)
    return Section(
        "Beside the published figures",
        f"The source has the S&P GSCI and its sectors, 1983 to 2018. {BROAD} stands for the GSCI.",
        blocks or nothing(f"The published figures need the index {BROAD} and the filter garch."),
    )


def _garch(reading: StudyReading) -> pd.DataFrame:
    where = "model = 'garch' AND symbol = ?"
    fit = results.in_sample(reading, "in_sample_parameters", where, BROAD)
    tests = results.in_sample(reading, "in_sample_diagnostics", where, BROAD)
    found = dict(zip(fit["parameter"], fit["value"], strict=True))
    row = {name: unit * found[key] for key, (name, unit) in _AS_PUBLISHED.items() if key in found}
    row |= tests.set_index("test")["statistic"].rename(_TESTS).to_dict()
    return pd.DataFrame([row], [BROAD], dtype=float)


def _es(reading: StudyReading) -> pd.DataFrame:
    rows = results.in_sample(reading, "in_sample_tail_risk", "side = 'long' AND filter = 'garch'")
    rows["level"] = list(map(level, rows["tail_prob"]))
    return results.wide(rows, ["symbol", "level"], "tail", "standard_es")


def has_our_backtests(reading: StudyReading) -> bool:
    design = reading.settings.backtests.frozen
    return (design.filter, design.tail_probs[0]) == ("garch", _LEVEL)


def _rejected(reading: StudyReading) -> pd.DataFrame:
    if (windows := results.main_windows(reading)).empty or not has_our_backtests(reading):
        return pd.DataFrame()
    shares = results.rejected(windows)
    shares.index = [f"{symbol}, {kind}" for symbol, kind in shares.index]
    shares.loc[MEAN] = results.by_test(windows).mean()
    return shares
