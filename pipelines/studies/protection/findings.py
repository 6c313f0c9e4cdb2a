"""The answer, from the first entry of [[protection]] that has been compared, and its peers."""

import pandas as pd

from pipelines.studies.protection.scores import days_of, peers, read_scores
from pipelines.studies.study import StudyReading

_HELD, _RULES = "buy-and-hold", ["es-target", "dppi"]


def findings(reading: StudyReading) -> list[str]:
    paths = read_scores(reading).query("design == 'path' and status == 'ok'")
    if (rows := peers(paths)).empty:
        return []
    first = rows[rows["protection"] == rows["protection"].iloc[0]]
    return [
        _saved_and_cost(first),
        *_across_models(first),
        *_across_portfolios(rows),
        *_scaled(paths),
    ]


def _saved_and_cost(rows: pd.DataFrame) -> str:
    own = rows[rows["is_own_model"]].set_index("strategy")
    held, target, dppi, cppi = (own.loc[name] for name in (_HELD, *_RULES, "cppi"))
    return (
        f"From {days_of(rows)}, holding {held['protection']} returned {held['annual_return']:.1%} "
        f"a year, with a worst drawdown of {held['max_drawdown']:.1%}. On the forecasts of "
        f"{target['model']}, ES targeting returned {target['annual_return']:.1%} with a drawdown "
        f"of {target['max_drawdown']:.1%}, and DPPI {dppi['annual_return']:.1%} with "
        f"{dppi['max_drawdown']:.1%}. CPPI, which needs no forecast, returned "
        f"{cppi['annual_return']:.1%} with {cppi['max_drawdown']:.1%}."
    )


def _across_models(rows: pd.DataFrame) -> list[str]:
    target, dppi = (
        rows[rows["strategy"] == rule].set_index("model")["max_drawdown"] for rule in _RULES
    )
    if len(target) < 2:
        return []
    return [
        f"Across {len(target)} risk models, ES targeting's drawdown runs from {target.min():.1%} "
        f"({target.idxmin()}) to {target.max():.1%} ({target.idxmax()}), and DPPI's from "
        f"{dppi.min():.1%} ({dppi.idxmin()}) to {dppi.max():.1%} ({dppi.idxmax()}). Each drawdown "
        "is one episode, so this ranks no model."
    ]


def _across_portfolios(rows: pd.DataFrame) -> list[str]:
    calmar = rows[rows["is_own_model"]].pivot(
        index="protection", columns="strategy", values="calmar"
    )
    if len(calmar) < 2:
        return []
    target, dppi = ((calmar[rule] > calmar[_HELD]).sum() or "none" for rule in _RULES)
    return [
        f"Of {len(calmar)} portfolios, ES targeting earned more per unit of drawdown than "
        f"buy-and-hold in {target}, and DPPI in {dppi}."
    ]


def _scaled(paths: pd.DataFrame) -> list[str]:
    own = paths[paths["is_own_model"] & paths["at_own_level"]]
    if (scaled := own[own["strategy"] == "vol-dppi"]).empty:
        return []
    rows = own[own["protection"] == scaled["protection"].iloc[0]].set_index("strategy")
    plain, targeted = rows.loc["dppi"], rows.loc["vol-dppi"]
    return [
        f"For {plain['protection']}, from {days_of(rows)}, targeting the asset's volatility first "
        f"takes DPPI's return from {plain['annual_return']:.1%} to "
        f"{targeted['annual_return']:.1%}, and its drawdown from {plain['max_drawdown']:.1%} to "
        f"{targeted['max_drawdown']:.1%}."
    ]
