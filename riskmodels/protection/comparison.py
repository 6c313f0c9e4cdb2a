"""The rules under several risk models, targets and floors, all on the same days."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from riskmodels.frames import stack
from riskmodels.protection.scoring import Trial, trials, with_premiums
from riskmodels.protection.terms import Terms

NO_MODEL = "none"
BOOTSTRAP_MODEL = "bootstrap-garch"
_BINS_IN_A_DEVIATION = 5
_NARROWEST_BIN = 0.0001
_DEFAULT_TERMS = Terms()


class Comparison(NamedTuple):
    scores: pd.DataFrame
    """design, strategy, model, es_target and floor, and the measures of `score_protection`."""
    densities: pd.DataFrame
    """design, strategy, lower, upper and share: the periods' returns under `terms`, in bins."""


def compare_protection(
    market: pd.DataFrame,
    forecasts: pd.DataFrame,
    terms: Terms = _DEFAULT_TERMS,
    es_targets: Sequence[float] = (),
    floors: Sequence[float] = (),
    paths: int = 5000,
    block: float = 15,
    seed: int = 0,
) -> Comparison:
    """Score each rule of a `protected_market` under each column of `forecasts`, a model's ES.

    A rule is also scored at each of the `es_targets` or `floors` that it depends on. The densities
    are those of the market's own ES.
    """
    forecasts = forecasts.reindex(market.index).where(lambda es: np.isfinite(es) & (es > 0))
    levels = {replace(terms, es_target=target): "es_target" for target in es_targets}
    levels |= {replace(terms, floor=floor): "floor" for floor in floors}
    scores, densities = {}, {}
    for design, trial in trials(market, terms, paths, block, seed).items():
        models = {BOOTSTRAP_MODEL: trial} if design == "bootstrap" else _by_model(trial, forecasts)
        frames = [
            own.score(asked, names).assign(
                model=model, es_target=asked.es_target, floor=asked.floor
            )
            for model, own in [(NO_MODEL, trial), *models.items()]
            for asked, level in (levels | {terms: None}).items()
            if (names := _names(trial, model != NO_MODEL, level))
        ]
        scores[design] = with_premiums(pd.concat(frames, ignore_index=True))
        if trial.paths is not None:
            densities[design] = _densities(trial, terms)
    found = stack(scores, "design")
    return Comparison(
        found.assign(missing_forecasts=found["model"].map(forecasts.isna().sum()).astype("Int64")),
        stack(densities, "design"),
    )


def _by_model(trial: Trial, forecasts: pd.DataFrame) -> dict[str, Trial]:
    return {
        str(model): replace(trial, paths=trial.paths and trial.paths.with_forecasts(es))
        for model, es in forecasts.items()
    }


def _names(trial: Trial, needs_forecast: bool, level: str | None) -> list[str]:
    """The rules that depend on this level, or without one all, which do or do not use a model."""
    return [
        name
        for name, rule in trial.rules.items()
        if bool(rule and rule.needs_forecast) == needs_forecast
        and level in (None, rule and rule.level)
    ]


def _densities(trial: Trial, terms: Terms) -> pd.DataFrame:
    """All rules share bins of a round width. Empty ones have no row."""
    earned = trial.returns(terms)
    width = max(float(f"{earned['buy-and-hold'].std() / _BINS_IN_A_DEVIATION:.0e}"), _NARROWEST_BIN)
    frames = {}
    for name, returns in earned.items():
        bins, counts = np.unique(np.floor(returns / width), return_counts=True)
        lower, upper = (np.round(edge * width, 9) for edge in (bins, bins + 1))
        frames[name] = pd.DataFrame(
            {"lower": lower, "upper": upper, "share": counts / counts.sum()}
        )
    return stack(frames, "strategy")
