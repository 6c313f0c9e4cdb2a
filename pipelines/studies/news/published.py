"""The source's figures, for 2001 to 2017 and before costs, and ours beside them."""

import numpy as np
import pandas as pd

from pipelines.report.blocks import Section
from pipelines.studies.frames import having
from pipelines.studies.news.results import SINGLE, latest, t_hurdles
from pipelines.studies.news.simulated import is_simulated
from pipelines.studies.study import StudyReading
from pipelines.studies.tables import table
from riskmodels.momentum.factors import ALPHA

_BEST = "wSENT_td_3"
_STOCKS = 5350
_FACTORS = {"SENT_1": (3.81, 1.07, 4.42), _BEST: (4.74, 1.26, 5.18), "SENTMOM": (2.71, None, 4.00)}
_REGIONS = {"US": 2.70, "Japan": 0.18, "Europe": 6.73, "Emerging markets": 10.02}
_MIXES = {"equal": (1.20, 1.31), "minimum_variance": (1.72, 2.14), "risk_parity": (1.69, 1.97)}

_Pairs = dict[str, tuple[float, float | None]]
"""By name, our figure and the published one."""


def _one(rows: pd.DataFrame, column: str, **key: object) -> float:
    found = having(rows, **key)[column]
    return float(found.iloc[0]) if len(found) else np.nan


def _factors(sorts: pd.DataFrame, hurdles: pd.Series) -> _Pairs:
    pairs: _Pairs = {}
    plain = sorts.query("region == 'all' and lag == 0")
    for name, (earned, sharpe, t) in _FACTORS.items():
        pairs[f"{name}: return % a year"] = (
            100 * _one(plain, "annual_return", indicator=name),
            earned,
        )
        if sharpe:
            pairs[f"{name}: Sharpe"] = _one(plain, "sharpe", indicator=name), sharpe
        pairs[f"{name}: t"] = _one(plain, "t_statistic", indicator=name), t
    pairs["Lowest t hurdle for the number tried"] = hurdles.min(), 2.71
    pairs["Highest t hurdle"] = hurdles.max(), 3.13
    return pairs


def _of_the_best(sorts: pd.DataFrame, fits: pd.DataFrame) -> _Pairs:
    def earned(region: str, lag: int) -> float:
        return 100 * _one(sorts, "annual_return", indicator=_BEST, region=region, lag=lag)

    def fitted(column: str, term: str = ALPHA) -> float:
        return _one(fits, column, indicator=_BEST, term=term)

    regions = dict.fromkeys([*_REGIONS, *sorts["region"][sorts["region"] != "all"]])
    return {
        "Alpha % a month": (100 * fitted("estimate"), 0.31),
        "t of alpha": (fitted("t_statistic"), 5.57),
        "Loading on momentum": (fitted("estimate", "momentum"), 0.22),
        "Adjusted R\N{SUPERSCRIPT TWO} %": (100 * fitted("adjusted_r2"), 67),
        "Return % a year, signal 3 months old": (earned("all", 3), 1.62),
    } | {f"Return % a year, {name}": (earned(name, 0), _REGIONS.get(name)) for name in regions}


def _mixes(mixes: pd.DataFrame) -> _Pairs:
    def ours(column: str, strategy: str) -> float:
        return _one(mixes, column, indicator=_BEST, strategy=strategy)

    pairs: _Pairs = {}
    for strategy, (without, with_news) in _MIXES.items():
        name = f"{strategy.replace('_', ' ').capitalize()} mix: Sharpe"
        pairs[f"{name} without news"] = ours("benchmark_sharpe", strategy), without
        pairs[f"{name} with it"] = ours("sharpe", strategy), with_news
    return pairs | {
        "Timing: information ratio": (ours("information_ratio", "timing"), 0.59),
        "Timing: the same after costs": (ours("net_information_ratio", "timing"), 0.39),
    }


def section(reading: StudyReading) -> Section | None:
    if (sorts := latest(reading, "news_performance").query("weighting == 'equal'")).empty:
        return None
    tables = {
        "Long-short factors": _factors(sorts, t_hurdles(reading).drop(SINGLE, errors="ignore")),
        f"{_BEST}, the source's best": _of_the_best(sorts, latest(reading, "news_regressions")),
        f"{_BEST} among other factors": _mixes(latest(reading, "news_mix_performance")),
    }
    columns = (
        ["Ours, simulated", "Published, real"] if is_simulated(reading) else ["Ours", "Published"]
    )
    frames = {
        title: pd.DataFrame(pairs.values(), pd.Index(pairs, name="Figure"), columns, dtype=float)
        for title, pairs in tables.items()
    }
    return Section(
        "Our figures beside the published ones",
        "The source's are for 2001 to 2017, and its mixes from 2007. Ours is blank where the "
        "settings of [news] leave out the indicator, lag or mix, or no region has that name.",
        [block for title, frame in frames.items() for block in table(title, frame)],
    )


def differences(reading: StudyReading) -> list[str]:
    [(stocks, months)] = reading.rows("SELECT max(stocks), max(n) FROM news_factor_scores")
    if stocks is None:
        return []
    if is_simulated(reading):
        data = (
            "The two columns cannot be compared. In the simulation, the link from news to returns "
            "is whatever was planted there, so agreement would be chance. The source used "
            f"RavenPack's licensed events on about {_STOCKS:,} real stocks a month."
        )
    else:
        data = (
            f"The source used RavenPack's events on about {_STOCKS:,} stocks a month for 17 years. "
            f"Here a sort averages at most {stocks:,.0f}, over {months} months. Scores made after "
            "the event, and stocks chosen because they survived, flatter any feed."
        )
    return [
        data,
        "The source picked its best factor in sample, and its benchmarks include value and "
        "quality, which need accounts. It gives neither its CUSUM settings nor its costs, so "
        "SENTMOM and the net figures rest on our own choices.",
    ]
