"""Which estimator of ES comes closest on simulated losses."""

from collections import defaultdict

import pandas as pd

from pipelines.report import charts
from pipelines.report.blocks import Block, Note, Section, choose, level
from pipelines.studies.frames import like_the_first
from pipelines.studies.markets import sample_markets
from pipelines.studies.study import Study, StudyReading
from pipelines.studies.tables import beside_published, table
from pipelines.words import listed
from riskmodels.estimators.catalogue import CLASSIC, ESTIMATORS

_SETTINGS = """\
# docs/estimators.md has every setting.

start = 2020-01-02

[operations]
groups = ["estimators"]

[[estimators]]
name = "Basel"
sizes = [252]
tail_probs = [0.025]
samples = 100_000

[[estimators]]
name = "Grid"
sizes = [21, 126, 252, 504, 1008]
tail_probs = [0.05, 0.025, 0.01]
samples = {samples:_}
{variations}
# Every project has a market, though this study reads no price."""
_VARIATION = '\n[[estimators]]\nname = "{0} = {1}"\n{0} = {1}\nsamples = {2:_}\n'
_QUICK_VARIATIONS = [("pot_share", 0.05), ("pot_share", 0.15), ("trimming", 0.05), ("seed", 1)]
_FULL_VARIATIONS = [
    *[("pot_share", 0.08), ("pot_share", 0.12), ("trimming", 0.1)],
    *[("rank_bandwidth", 0.005), ("rank_bandwidth", 0.02), ("loss_bandwidth", 0.35)],
]

_LAWS = {
    "a": "skewness 1, kurtosis 5",
    "b": "skewness 1, kurtosis 60",
    "c": "skewness -1, kurtosis 5",
    "d": "skewness -1, kurtosis 60",
    "e": "normal",
}
_AVERAGE = "f"
_MEASURES = {"mape": "MAPE %", "mpe": "MPE %", "rsd": "RSD %", "mean": "Mean estimate"}
_AVERAGES = [name for name in ESTIMATORS if name not in (*CLASSIC, "EMP")]
_BASEL = "n == 252 and tail_prob == 0.025"
_FEWEST_EXCESSES = 10

# Table 1.1 of the source.
_PUBLISHED = pd.DataFrame(
    {
        "Mean estimate, a": [2.33, 3.05, 2.95, 3.06, 2.95, 2.93, 2.76, 2.63, 3.03, 3.19],
        "MAPE %, a": [24.28, 11.40, 10.71, 10.22, 10.72, 10.82, 12.96, 15.58, 10.67, 21.23],
        "MAPE %, b": [26.23, 19.69, 15.55, 14.93, 15.56, 15.61, 17.90, 21.28, 15.20, 24.90],
        "MAPE %, e": [4.17, 6.82, 7.04, 6.75, 7.04, 7.15, 8.61, 10.44, 6.99, 19.98],
        "RSD %, e": [5.22, 8.61, 8.45, 8.36, 8.44, 8.38, 8.34, 8.24, 8.73, 46.07],
    },
    pd.Index(CLASSIC, name="Estimator"),
)
_PUBLISHED_MAPES = ["MAPE %, a", "MAPE %, b", "MAPE %, e"]
_SAMPLES = 100_000
_CLOSE = 0.15  # Points of MAPE, which is what simulation noise allows at that many samples.


def _settings(is_full: bool) -> str:
    samples = _SAMPLES if is_full else 10_000
    varied = _QUICK_VARIATIONS + _FULL_VARIATIONS * is_full
    variations = "".join(_VARIATION.format(key, value, samples) for key, value in varied)
    return _SETTINGS.format(samples=samples, variations=variations) + sample_markets(["GOLD"])


def _scores(reading: StudyReading) -> pd.DataFrame:
    """In percent, in the order of the settings, with the plain mean over laws as a sixth."""
    return reading.frame(
        f"""
        SELECT experiment, coalesce(setting, '{_AVERAGE}') AS setting, n, tail_prob, estimator,
            avg(true_es) AS true_es, sum(undefined)::INTEGER AS undefined,
            CASE WHEN count(mean) = count(*) THEN avg(mean) END AS mean,
            CASE WHEN count(mean) = count(*) THEN 100 * avg(COLUMNS('^(mape|mpe|rsd)$')) END,
            100 * max(mape_se) AS mape_se
        FROM estimator_scores
        GROUP BY experiment, n, tail_prob, estimator, ROLLUP (setting)
        ORDER BY list_position(?, experiment), n, tail_prob DESC, 2, list_position(?, estimator)
        """,
        [one.name for one in reading.settings.estimators],
        list(ESTIMATORS),
    )


def _first_case(scores: pd.DataFrame) -> pd.DataFrame:
    return like_the_first(scores, "experiment", "n", "tail_prob")


def _case(n: int, tail_prob: float) -> str:
    return f"{n:,} losses at {level(tail_prob)}"


def _wide(scores: pd.DataFrame, columns: str, measure: str) -> pd.DataFrame:
    wide = scores.pivot_table(measure, "estimator", columns, sort=False, dropna=False)
    return wide.rename_axis("Estimator")


def _ours(scores: pd.DataFrame) -> pd.DataFrame:
    """In the shape of the published table. Empty unless some experiment has its case."""
    if (basel := _first_case(scores.query(_BASEL))).empty:
        return pd.DataFrame()
    wide = [_wide(basel, "setting", key).add_prefix(f"{name}, ") for key, name in _MEASURES.items()]
    return pd.concat(wide, axis=1).reindex_like(_PUBLISHED)


def _findings(reading: StudyReading) -> list[str]:
    if (first := _first_case(_scores(reading))).empty:
        return []
    mean = first[first["setting"] == _AVERAGE].set_index("estimator")
    ranked = mean.loc[list(CLASSIC), "mape"].dropna().sort_values()
    averages = mean.loc[_AVERAGES, "mape"].dropna().sort_values()
    case = _case(*first[["n", "tail_prob"]].astype(object).iloc[0])
    found = [
        f"On samples of {case}, {ranked.index[0]} has the smallest mean absolute error of the ten "
        f"classic estimators: {ranked.iloc[0]:.1f}% of the true ES, averaged over the five laws. "
        f"{ranked.index[-1]} has the largest, {ranked.iloc[-1]:.1f}%. The exact ES of the sample, "
        f"EMP, has {mean['mape']['EMP']:.1f}%, with a bias of {mean['mpe']['EMP']:+.1f}%."
    ]
    if not averages.empty:
        found.append(
            f"The best average of estimators is {averages.index[0]}, with "
            f"{averages.iloc[0]:.1f}%, against {mean['mape']['H1']:.1f}% for H1 alone."
        )
    return found


def _design(reading: StudyReading) -> list[str]:
    laws, names = listed(f"{name} ({law})" for name, law in _LAWS.items()), defaultdict(list)
    for one in reading.settings.estimators:
        levels = listed(map(level, one.tail_probs))
        names[f"{one.samples:,} samples of {listed(one.sizes)} losses, at {levels}"].append(
            one.name
        )
    runs = " ".join(f"{listed(own)}: {case}." for case, own in names.items())
    return [
        f"Losses are independent draws with mean 0 and variance 1, from Hansen's skewed t or the "
        f"normal law: {laws}. Column {_AVERAGE} is the plain mean of those five. Every estimator "
        "sees the same samples. No market's prices are used.",
        runs or "There is no experiment. Add an entry [[estimators]] to the settings.",
        "ND assumes a normal law, and POT fits a Pareto tail. H to H3 average the largest losses, "
        "J1 and J2 leave out the very largest, and K1 and K2 smooth with a kernel. EMP is the "
        "exact ES of the sample. MV and C1 to C7 average several of them.",
    ]


def _published(reading: StudyReading) -> Section:
    blocks = beside_published("Table 1.1", _ours(_scores(reading)), _PUBLISHED)
    return Section(
        "Beside the published figures",
        "Samples of 252 losses, at 2.5%. The letter names the law.",
        blocks or [Note("No experiment has 252 losses at 0.025, as the source's table has.")],
    )


def _differences(reading: StudyReading) -> list[str]:
    if (ours := _ours(_scores(reading))).empty:
        return []
    name = _scores(reading).query(_BASEL)["experiment"].iloc[0]
    fewer = [
        one for one in reading.settings.estimators if one.name == name and one.samples < _SAMPLES
    ]
    gaps = (ours - _PUBLISHED)[_PUBLISHED_MAPES].abs().max(axis=1, skipna=False)
    close, far = gaps.index[gaps <= _CLOSE], gaps[~(gaps <= _CLOSE)].dropna()
    reasons = {
        "K": "The source gives no formula for the bandwidths of K1 and K2, and K2 depends heavily "
        "on them.",
        "P": "POT explodes as its fitted shape nears 1, so a few samples decide its error. Fits "
        "that have no finite ES are counted here, and not scored.",
    }
    return [
        f"The mean absolute error is within {_CLOSE} points of every published one for "
        f"{listed(close, 10)}. It is further off for "
        f"{listed((f'{name} (by up to {gap:.1f})' for name, gap in far.items()), 10)}.",
        *(
            f"{name} has {one.samples:,} samples and the source {_SAMPLES:,}, so much of a gap may "
            "be simulation noise."
            for one in fewer
        ),
        *(reason for letter, reason in reasons.items() if any(n[0] == letter for n in far.index)),
        "The source reports gains from averaging estimators. They appear when the members are "
        "computed on different samples, which no user has, so here all share one. H1 adds a term "
        "to H without shrinking it, which offsets the bias of H on these laws and need not on "
        "others.",
    ]


def _first_tables(reading: StudyReading) -> Section | None:
    if (first := _first_case(_scores(reading))).empty:
        return None
    options = {}
    for measure, name in _MEASURES.items():
        wide = _wide(first, "setting", measure)
        truth = first.groupby("setting")["true_es"].first()
        distance = (wide - truth if measure == "mean" else wide).abs()
        if measure == "mean":
            wide.loc["True ES"] = truth
        options[name] = table(name, wide, best=distance.round(6).rank(method="min") <= 3)
    errors = first[first["setting"] != _AVERAGE]
    options["Standard error"] = table("Of MAPE, in points", _wide(errors, "setting", "mape_se"))
    undefined = _wide(errors, "setting", "undefined").astype(int)
    options["Undefined"] = table("Samples without an estimate", undefined)
    return Section(
        f"Every estimator, on {_case(*first[['n', 'tail_prob']].astype(object).iloc[0])}",
        "MAPE is the mean absolute error, MPE the bias, and RSD the spread. The best three in each "
        "column are marked.",
        choose("Measure", options, "", prints_all=True),
    )


def _grid(reading: StudyReading) -> Section | None:
    scores, options = _scores(reading), {}
    for one in reading.settings.estimators:
        own = scores[scores["experiment"] == one.name]
        if len(one.sizes) * len(one.tail_probs) == 1 or own.empty:
            continue
        own = own.assign(case=list(map(_case, own["n"], own["tail_prob"])))
        few = [n for n in one.sizes if n * one.pot_share < _FEWEST_EXCESSES]
        warning = f"With {listed(few)} losses POT has under ten excesses: do not rely on it."
        for setting in (_AVERAGE, *_LAWS):
            blocks: list[Block] = [Note(warning)] * bool(few)
            for measure in ("mape", "mpe", "rsd"):
                wide = _wide(own[own["setting"] == setting], "case", measure)
                wide = wide.T.rename_axis(index="Sample")
                best = wide.abs().round(6).rank(axis=1, method="min") == 1
                blocks += table(_MEASURES[measure], wide, ".1f", best)
            options[f"{one.name}: {_LAWS.get(setting, 'the mean of the five')}"] = blocks
    guide = "The best in each row is marked. A dash means that the estimator is undefined there."
    return (
        Section("By sample size and level", guide, choose("Law", options, "")) if options else None
    )


def _profiles(reading: StudyReading) -> Section | None:
    shares = reading.frame(
        """
        SELECT experiment, n, tail_prob, setting, ratio, estimator, avg(share) AS share
        FROM estimator_profiles
        GROUP BY experiment, n, tail_prob, ratio, estimator, ROLLUP (setting)
        QUALIFY list_position($1, experiment)
            = min(list_position($1, experiment)) OVER (PARTITION BY n, tail_prob)
        ORDER BY list_position($1, experiment), n, tail_prob DESC, setting NULLS FIRST, ratio
        """,
        [one.name for one in reading.settings.estimators],
    )
    axes = charts.axis("Times the smallest error", ".1f"), charts.axis("Share of samples", ".1%")
    options = {}
    for (n, tail_prob, law), own in shares.groupby(
        ["n", "tail_prob", "setting"], sort=False, dropna=False
    ):
        name = f"{_case(n, tail_prob)}: {_LAWS.get(law, 'all five laws')}"
        curves = own.pivot(index="ratio", columns="estimator", values="share")[list(CLASSIC)]
        options[name] = [charts.curves(name, curves, *axes)]
    guide = "How often each is within a multiple of the best of these ten. Higher is better."
    return Section("Performance profiles", guide, choose("Case", options, "")) if options else None


def _variations(reading: StudyReading) -> Section | None:
    scores = _scores(reading)
    same = like_the_first(scores, "n", "tail_prob").query("setting == @_AVERAGE")
    if same["experiment"].nunique() < 2:
        return None
    return Section(
        "Other constants and seeds",
        "Each column is an experiment on the first case. Fewer samples add noise of their own.",
        table("MAPE %, the mean of the five laws", _wide(same, "experiment", "mape")),
    )


STUDY = Study(
    title="Estimators of expected shortfall",
    question="Which estimator comes closest to the true ES, given one sample of losses?",
    source="The estimators and the design are those of Mehlitz (2021), chapter 1.",
    settings=_settings,
    left_out="The quick design has a tenth of the samples outside the first case, so close "
    "rankings there are noise, and it varies fewer constants.",
    findings=_findings,
    design=_design,
    sections={
        "Published": _published,
        "Estimators": _first_tables,
        "Grid": _grid,
        "Profiles": _profiles,
        "Variations": _variations,
    },
    differences=_differences,
)
