"""Any set of models walked forward over one market, sharing each filter's fits."""

import warnings
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from riskmodels.conventions import DEFAULT_TAIL_PROBS, FitError, FloatArray
from riskmodels.forecasting.base import Model, RefitForecasts, RefitInputs
from riskmodels.forecasting.catalogue import MODELS
from riskmodels.forecasting.collecting import ModelForecasts, risk_frame
from riskmodels.forecasting.filtering import Filtered, Options, WindowFit, applies, fit_window
from riskmodels.forecasting.history import ReturnHistory
from riskmodels.forecasting.simple_returns import in_simple_returns
from riskmodels.forecasting.variants import Variant, find_variant
from riskmodels.frames import long_frame
from riskmodels.series.slips import slip_in_returns
from riskmodels.walk_forward import (
    SCHEDULES,
    Expanding,
    Refit,
    Schedule,
    refits,
    require_sound_returns,
)

StoredFits = Mapping[str, Mapping[pd.Timestamp, WindowFit]]
"""By a filter's label and refit date."""

# One model runs through this many before the next has its turn, so its code stays in the
# processor's cache. The filters' paths are kept for as long.
_REFITS_AT_A_TIME = 64


@dataclass(frozen=True)
class RollingForecasts:
    risk: pd.DataFrame
    """Columns model, side, tail_prob, date, var, es and status. `date` is the as-of date."""
    pits: pd.DataFrame
    """Columns model, date and pit. `date` is that of the return."""
    parameters: pd.DataFrame
    """Columns model, date, parameter and value. `date` is that of the refit."""
    simple_risk: pd.DataFrame
    """The rows of `risk` from models that ask for it, in simple returns."""


class _Walk(NamedTuple):
    window: int
    schedule: Schedule
    expanding: Expanding | None


class _Run(NamedTuple):
    """A model with the labels of its filters' fits. Names that agree in these share forecasts."""

    model: Model
    labels: tuple[str, ...]


def forecast_risk(
    returns: pd.Series,
    models: str | Sequence[str] = "headline",
    *,
    window: int = 1000,
    refit: Schedule = "weekly",
    costly_refit: Schedule | None = None,
    tail_probs: Sequence[float] = DEFAULT_TAIL_PROBS,
    ranges: pd.Series | None = None,
    variants: Mapping[str, Variant] | None = None,
) -> pd.DataFrame:
    """Out-of-sample VaR and ES from daily log returns in fractions, indexed by date.

    A row dated D is for the next trading day and uses returns up to D. A NaN return is skipped.
    Direct models follow `costly_refit`, by default monthly. Range-based filters need `ranges`,
    each day's ln(high / low). `models` may name any of the `variants`. Those with the option
    `simple_returns` add the columns `simple_var` and `simple_es`.
    """
    if taken := sorted(set(variants or ()) & set(MODELS)):
        raise ValueError(f"{taken[0]!r} is a model of the catalogue; give the variant another name")
    require_sound_returns(returns)
    if slip := slip_in_returns(returns.to_numpy(float, na_value=np.nan)):
        warnings.warn(f"returns: {slip}", stacklevel=2)
    names = [models] if isinstance(models, str) else list(models)
    chosen = {name: find_variant(name, variants) for name in names}
    for variant in chosen.values():
        _require_full_window(returns, variant, window)
    schedules = {
        name: variant.refit or schedule_of(variant.model, refit, costly_refit)
        for name, variant in chosen.items()
    }
    found = roll_forward(returns, ranges, schedules, window, tail_probs, variants=chosen)
    risk, simple = found.risk, found.simple_risk
    if missing := sorted(set(names) - set(risk["model"].unique())):
        raise ValueError(f"{missing[0]} needs `ranges`, each day's ln(high / low), on most days")
    return risk if simple.empty else risk.join(simple[["var", "es"]].add_prefix("simple_"))


def _require_full_window(returns: pd.Series, variant: Variant, window: int) -> None:
    first = variant.expanding.first_row(returns.index) if variant.expanding else 0
    if (usable := returns.iloc[first:].count()) < (needed := variant.first_window(window)):
        raise ValueError(f"{usable} returns cannot fill a window of {needed}; shorten the window")


def schedule_of(model: Model, refit: Schedule, costly_refit: Schedule | None) -> Schedule:
    if not model.is_costly:
        return refit
    return costly_refit or max(refit, "monthly", key=SCHEDULES.index)


def roll_forward(
    returns: pd.Series,
    ranges: pd.Series | None,
    schedules: Mapping[str, Schedule],
    window: int | Mapping[str, int],
    tail_probs: Sequence[float],
    since: date | None = None,
    stored: StoredFits | None = None,
    variants: Mapping[str, Variant] | None = None,
) -> RollingForecasts:
    """Forecast with each named model, from a little before `since`.

    Filters are fitted here unless their fits are `stored`. `window` may differ by name.
    """
    history, levels = ReturnHistory.of(returns, ranges), np.array(tail_probs, dtype=float)
    named: dict[str, ModelForecasts] = {}
    walks: dict[_Walk, dict[_Run, ModelForecasts]] = defaultdict(dict)
    for name, schedule in schedules.items():
        variant = find_variant(name, variants)
        days = window[name] if isinstance(window, Mapping) else variant.first_window(window)
        due = walks[_Walk(days, schedule, variant.expanding)]
        run = _Run(variant.model, tuple(variant.filter_labels.values()))
        named[name] = due.setdefault(run, ModelForecasts(len(history), len(levels)))
    first = len(history)
    for walk, due in walks.items():
        plan = refits(history.dates, walk.window, walk.schedule, since, walk.expanding)
        for start in range(0, len(plan), _REFITS_AT_A_TIME):
            _forecast_refits(due, history, plan[start : start + _REFITS_AT_A_TIME], levels, stored)
        if plan:
            first = min(first, plan[0].stop - 1)

    dates = history.dates[first:]
    as_of = returns[dates[0] :] if len(dates) else returns.iloc[:0]
    pits = np.array([own.pit[first:-1] for own in named.values()])
    parameters = [(name, *row) for name, own in named.items() for row in own.parameters]
    risk = risk_frame(named, as_of, history.dates, levels)
    simple = [name for name in named if find_variant(name, variants).model.simple_returns]
    return RollingForecasts(
        risk,
        long_frame({"model": list(named), "date": dates}, pit=pits).dropna(),
        pd.DataFrame(parameters, columns=["model", "date", "parameter", "value"]),
        in_simple_returns(risk[risk["model"].isin(simple)]) if simple else risk[:0],
    )


def _forecast_refits(
    collected: Mapping[_Run, ModelForecasts],
    history: ReturnHistory,
    plan: Sequence[Refit],
    levels: FloatArray,
    stored: StoredFits | None,
) -> None:
    paths: dict[tuple[str, Options, int], Filtered] = {}

    def filtered(run: _Run, refit: Refit, name: str) -> Filtered:
        label, options = run.labels[run.model.filter_names.index(name)], run.model.filter_options
        if (key := (label, options, refit.stop)) not in paths:
            fit = (
                fit_window(name, history, refit, options)
                if stored is None
                else stored[label][refit.date]
            )
            paths[key] = Filtered.run(fit, history, refit)
        return paths[key]

    for run, own in collected.items():
        names = run.model.filter_names
        for refit in plan:
            if all(applies(name, history, refit) for name in names):
                inputs = RefitInputs(history, refit, levels, partial(filtered, run, refit))
                try:
                    own.add(refit, run.model.forecast(inputs))
                except FitError as error:
                    own.add(refit, RefitForecasts(np.array(np.nan), status=str(error)))
