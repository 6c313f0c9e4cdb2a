"""The sources' figures, with losses made positive, and ours beside them."""

from collections.abc import Mapping
from typing import NamedTuple

import pandas as pd

from pipelines.report.blocks import Block, Section, nothing
from pipelines.studies.protection.design import FIRST_ARTICLE, MULTI_ASSET, ONE_INDEX, STOCKS
from pipelines.studies.protection.scores import HEADINGS, days_of, read_scores, shown
from pipelines.studies.study import StudyReading
from pipelines.studies.tables import beside_published
from pipelines.words import counted


class _Case(NamedTuple):
    strategy: str
    model: str | None = None
    """By default the entry's own, as is the floor."""
    floor: float | None = None


class _Quoted(NamedTuple):
    title: str
    """With a place for our dates."""
    entries: str
    """A pattern for the names of the entries of [[protection]] whose mean stands beside it."""
    design: str
    columns: list[str]
    rows: Mapping[str, tuple[_Case, tuple[float, ...]]]


_HELD = _Case("buy-and-hold")
_PATH = ["annual_return", "annual_volatility", "sharpe", "max_drawdown", "calmar", "participation"]
_CASH_RETURN = 2.13
_CRASH = pd.Timestamp("1987-10-19")

_MAIN = _Quoted(
    "The multi-asset portfolio's path, {} (1996 to 2017)",
    MULTI_ASSET,
    "path",
    _PATH,
    {
        "Buy-and-hold": (_HELD, (6.36, 7.73, 0.55, 31.80, 0.20, 100)),
        "ES target, hs": (_Case("es-target", "hs"), (5.50, 6.33, 0.53, 25.82, 0.21, 87.4)),
        "ES target, min-loss": (
            _Case("es-target", "combo-min-loss"),
            (5.92, 6.60, 0.57, 21.39, 0.28, 95.3),
        ),
        "CPPI": (_Case("cppi"), (4.64, 4.23, 0.59, 9.92, 0.47, 58.9)),
        "DPPI, hs": (_Case("dppi", "hs"), (5.80, 5.83, 0.63, 13.91, 0.42, 83.5)),
        "DPPI, min-loss": (_Case("dppi", "combo-min-loss"), (6.04, 6.22, 0.63, 14.60, 0.41, 88.8)),
    },
)
_ROLLING = _Quoted(
    "Its rolling years, {} (1996 to 2017)",
    MULTI_ASSET,
    "rolling",
    ["omega", "es"],
    {
        "Buy-and-hold": (_HELD, (4.81, 28.56)),
        "ES target": (_Case("es-target"), (5.25, 18.41)),
        "DPPI": (_Case("dppi"), (5.51, 8.40)),
    },
)
_RIVALS = _Quoted(
    "Other kinds of insurance, {} (2003 to 2016)",
    FIRST_ARTICLE,
    "path",
    ["annual_return", "max_drawdown"],
    {
        "Buy-and-hold": (_HELD, (3.89, 27.16)),
        "Stop-loss": (_Case("stop-loss"), (3.65, 14.49)),
        "Synthetic put": (_Case("synthetic-put"), (3.89, 14.28)),
        "DPPI": (_Case("dppi"), (3.98, 10.43)),
        "Ratchet": (_Case("ratchet"), (3.45, 8.82)),
    },
)
_BOOTSTRAP = _Quoted(
    "The S&P 500's bootstrapped years, drawn from {}",
    STOCKS,
    "bootstrap",
    ["annual_return", "es", "participation"],
    {
        "Buy-and-hold": (_HELD, (10.49, 43.83)),
        "DPPI, floor 85%": (_Case("dppi", floor=0.85), (8.71, 16.83)),
        "DPPI, floor 95%": (_Case("dppi", floor=0.95), (6.45, 7.85)),
        "ES-matched mix, floor 85%": (_Case("es-matched", floor=0.85), (6.43, 15.00, 39)),
    },
)
_INDICES = _Quoted(
    "The mean of the equity indices, {} (12 indices, 1999 to 2021)",
    f"{ONE_INDEX}.*",
    "path",
    _PATH,
    {
        "Buy-and-hold": (_HELD, (5.70, 21.37, 0.19, 66.94, 0.09, 100)),
        "ES target, pe-average": (
            _Case("es-target", "combo-pe-average"),
            (5.11, 16.69, 0.21, 56.35, 0.10, 92.6),
        ),
    },
)


def _rows(scores: pd.DataFrame, quoted: _Quoted) -> pd.DataFrame:
    is_named = scores["protection"].astype(str).str.fullmatch(quoted.entries)
    return scores[is_named & (scores["design"] == quoted.design) & (scores["status"] == "ok")]


def _ours(rows: pd.DataFrame, quoted: _Quoted) -> pd.DataFrame:
    def mean(case: _Case) -> pd.Series:
        model = rows["is_own_model"] if case.model is None else rows["model"] == case.model
        level = rows["at_own_level"] if case.floor is None else rows["floor"] == case.floor
        return shown(
            rows[model & level & (rows["strategy"] == case.strategy)], quoted.columns
        ).mean()

    found = pd.DataFrame({name: mean(case) for name, (case, _) in quoted.rows.items()})
    return found.T.rename_axis("Strategy")


def _theirs(quoted: _Quoted) -> pd.DataFrame:
    figures = [figures for _, figures in quoted.rows.values()]
    return pd.DataFrame(figures, list(quoted.rows), [HEADINGS[name] for name in quoted.columns])


def section(reading: StudyReading) -> Section:
    scores = read_scores(reading)
    blocks: list[Block] = []
    for quoted in (_MAIN, _ROLLING, _RIVALS, _BOOTSTRAP, _INDICES):
        if not (rows := _rows(scores, quoted)).empty:
            title = quoted.title.format(days_of(rows))
            blocks += beside_published(title, _ours(rows, quoted), _theirs(quoted))
    return Section(
        "Beside the published figures",
        "Returns are a year's, after costs. The source's are in brackets, and include interest on "
        "cash.",
        blocks
        or nothing(f"These need an entry of [[protection]] named {MULTI_ASSET}, with compare."),
    )


def differences(reading: StudyReading) -> list[str]:
    scores = read_scores(reading)
    entry = next((e for e in reading.settings.protection if e.label == MULTI_ASSET), None)
    futures = all(market.is_futures for market in reading.settings.markets)
    lacks_interest = futures and reading.settings.cash is None
    found = []
    if entry and not (rows := _rows(scores, _MAIN)).empty:
        found += _of_cash(_ours(rows, _MAIN)) * lacks_interest
        if entry.symbol not in reading.books:
            found.append(
                "The source synchronises its markets' closes, which raises its forecasts of risk "
                "by about 15%, and combines nine models with a copula among them. Here the "
                "portfolio is forecast as one series, with neither."
            )
        found.append(
            "The source does not say how it turns an ES into DPPI's multiplier. Its footnote "
            "suggests that a day as bad as the ES costs a quarter of the cushion; here "
            f"cushion_at_risk is {entry.cushion_at_risk:g}. Its CPPI multiplier of 8 does not "
            "follow from its own rule, which would use hindsight; here it is a setting, "
            f"{entry.multiplier:g}."
        )
    if not (rows := _rows(scores, _ROLLING)).empty:
        found.append(_of_rolling_years(rows))
    if not _rows(scores, _RIVALS).empty:
        found.append(
            "For the other kinds of insurance, our portfolio and floor need not be the article's, "
            "so compare only the order of the strategies."
        )
    if not (rows := _rows(scores, _BOOTSTRAP)).empty and rows["first_date"].min() > _CRASH:
        found.append(
            "The source's S&P 500 includes October 1987, when one day erased a cushion of over "
            "25%. Ours starts later, so its bootstrap cannot draw that day."
        )
    return found


def _of_cash(ours: pd.DataFrame) -> list[str]:
    theirs = _theirs(_MAIN)
    return [
        "No cash rate is set, and the sample has none, so our futures earn their return in "
        f"excess of cash. Net of its {_CASH_RETURN}% on cash, the source's portfolio earned "
        f"{theirs.loc['Buy-and-hold', 'Return %'] - _CASH_RETURN:.2f}% a year, and ours earns "
        f"{ours.loc['Buy-and-hold', 'Return %']:.2f}%. Interest also lifts Calmar and Omega, and "
        "discounts the floor, which widens the cushion. Without it CPPI's participation is "
        f"{ours.loc['CPPI', 'Participation %']:.0f}%, against the source's "
        f"{theirs.loc['CPPI', 'Participation %']:.0f}%. To include it, name a file of rates in "
        "[cash]."
    ]


def _of_rolling_years(rows: pd.DataFrame) -> str:
    ours = _ours(rows, _ROLLING)
    held, targeted = ours["Omega"][["Buy-and-hold", "ES target"]]
    omega = (
        f" ES targeting takes Omega from {held:.2f} to {targeted:.2f} here, and from 4.81 to 5.25 "
        "there."
    )
    return (
        f"Each of our {counted(int(rows['n'].max()), 'rolling year')} has one floor, and DPPI's "
        f"yearly ES is {ours.loc['DPPI', 'ES %']:.1f}%, against the source's 8.4%. Even its "
        "CPPI has 7.9%, where one fixed floor would hold it near 5%, which suggests a reset within "
        "the year."
        + (omega if pd.notna(held + targeted) else "")  # Without a losing year there is no Omega.
        + " The years overlap, so such figures rest on few episodes."
    )
