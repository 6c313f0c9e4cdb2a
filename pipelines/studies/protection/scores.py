"""The scores of protection_comparisons: by risk model, by portfolio and by level."""

import pandas as pd

from pipelines.report.blocks import Block, Note, Section, choose, level, nothing
from pipelines.studies.study import StudyReading
from pipelines.studies.tables import table
from pipelines.words import counted
from riskmodels.protection.comparison import BOOTSTRAP_MODEL, NO_MODEL
from riskmodels.protection.volatility import DAYS_IN_YEAR

DESIGNS = {"path": "historical path", "rolling": "rolling years", "bootstrap": "bootstrapped years"}
HEADINGS = {
    "annual_return": "Return %",
    "annual_volatility": "SD %",
    "sharpe": "Sharpe",
    "max_drawdown": "Drawdown %",
    "calmar": "Calmar",
    "sortino": "Sortino",
    "omega": "Omega",
    "es": "ES %",
    "return_to_es": "Return / ES",
    "participation": "Participation %",
    "daily_turnover": "Turnover % a day",
    "premium": "Premium %",
    "below_floor": "Years below floor %",
    "worst_shortfall": "Worst shortfall %",
    "share_locked": "Days locked %",
}
_PANELS = {"Return and risk": list(HEADINGS)[:9], "Trading and the floor": list(HEADINGS)[9:]}
_RANKINGS = {"path": "calmar", "rolling": "omega"}
_ORDER = ["buy-and-hold", "cash", "es-matched", "cppi", "stop-loss", "es-target", "dppi"]
_SCORES = f"""
    SELECT *, annual_return / if(es > 0, es, NULL) AS return_to_es,
        turnover / {DAYS_IN_YEAR} AS daily_turnover
    FROM protection_comparisons
    ORDER BY list_position(?, protection), list_position(?, strategy), strategy, model
"""
_ADD_COMPARE = "No entry of [[protection]] has been compared. Add compare = {} to one."


def read_scores(reading: StudyReading) -> pd.DataFrame:
    """`at_own_level` marks the rows with an entry's own target and floor."""
    entries = {entry.label: entry for entry in reading.settings.protection}
    rows = reading.frame(_SCORES, list(entries), _ORDER)
    rows = rows[rows["protection"].isin(list(entries))]

    def own(setting: str) -> pd.Series:
        return rows["protection"].map({name: getattr(e, setting) for name, e in entries.items()})

    is_own = (rows["es_target"] == own("es_target")) & (rows["floor"] == own("floor"))
    return rows.assign(at_own_level=is_own)


def shown(rows: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    """Under their headings, and in those units."""
    headings = [HEADINGS[name] for name in columns]
    return rows[columns].set_axis(headings, axis=1) * [100 if "%" in h else 1 for h in headings]


def days_of(rows: pd.DataFrame) -> str:
    return f"{rows['first_date'].min():%Y-%m-%d} to {rows['date'].max():%Y-%m-%d}"


def _by_case(rows: pd.DataFrame) -> pd.DataFrame:
    models = rows["model"].replace({NO_MODEL: "", BOOTSTRAP_MODEL: "GARCH, rerun"})
    return rows.assign(Strategy=rows["strategy"], **{"Risk model": models}).set_index(
        ["Strategy", "Risk model"]
    )


def _panels(name: str, design: str, rows: pd.DataFrame) -> list[Block]:
    if (scored := rows[rows["status"] == "ok"]).empty:
        return nothing(f"There are no {DESIGNS[design]}: {rows['status'].iloc[0]}.")
    periods = counted(int(scored["n"].max()), "day" if design == "path" else "year")
    blocks: list[Block] = []
    for panel, columns in _PANELS.items():
        title = f"{panel}: {name}, {DESIGNS[design]} ({periods}, {days_of(rows)})"
        blocks += table(title, shown(_by_case(scored), columns))
    gaps = (
        scored[scored["missing_forecasts"].fillna(0) > 0]
        .groupby("model")["missing_forecasts"]
        .max()
    )
    words = "{} has no forecast on {}, on which the position is kept."
    return blocks + [Note(words.format(model, counted(int(n), "day"))) for model, n in gaps.items()]


def by_model(reading: StudyReading) -> Section:
    scores = read_scores(reading)
    options = {
        f"{name}: {DESIGNS[design]}": _panels(str(name), design, rows[rows["design"] == design])
        for name, rows in scores[scores["at_own_level"]].groupby("protection", sort=False)
        for design in DESIGNS
    }
    return Section(
        "Each strategy by risk model",
        "Figures are after costs. ES is of a day on the historical path, and otherwise of a year; "
        "the drawdown is then the mean of each year's. The premium is the return given up against "
        "buy-and-hold.",
        choose("Portfolio and design", options, _ADD_COMPARE),
    )


def _rankings(rows: pd.DataFrame, across: str, title: str) -> list[Block]:
    """The best figure of each column is marked."""
    blocks: list[Block] = []
    for design, measure in _RANKINGS.items():
        own = _by_case(rows[rows["design"] == design])
        wide = own.pivot_table(measure, own.index.names, across, sort=False)
        wide = wide.reindex(columns=rows[across].unique()).dropna(axis=1, how="all")
        blocks += table(
            f"{HEADINGS[measure]}, {DESIGNS[design]}: {title}", wide, best=wide == wide.max()
        )
    return blocks


def peers(scores: pd.DataFrame) -> pd.DataFrame:
    """The entries that end when the first one does, each at its own level."""
    return scores[scores["at_own_level"] & scores["date"].isin(scores["date"][:1])]


def by_portfolio(reading: StudyReading) -> Section | None:
    rows = peers(read_scores(reading))
    if rows["protection"].nunique() < 2:
        return None
    return Section(
        "Across portfolios",
        "Calmar is the return over the worst drawdown, and Omega the gains over the losses. The "
        "highest of each column is marked, which is hindsight and no test.",
        _rankings(rows[rows["strategy"] != "cash"], "protection", days_of(rows)),
    )


def by_level(reading: StudyReading) -> Section | None:
    if (scores := read_scores(reading)).empty:
        return None
    options = {}
    for name, rows in scores.groupby("protection", sort=False):
        for column, words in {"es_target": "ES targets", "floor": "floors"}.items():
            if rows[column].nunique() > 1:
                own = rows[rows.groupby("strategy")[column].transform("nunique") > 1]
                own = own.sort_values(column, kind="stable")
                labelled = own.assign(level=own[column].map(level))
                options[f"{name}: {words}"] = _rankings(labelled, "level", f"{name}, {words}")
    return Section(
        "Across targets and floors",
        "A lower target or a higher floor protects more. The highest of each column is marked.",
        choose("Grid", options, "Set compare.es_targets or compare.floors in [[protection]]."),
    )
