"""Refits the models at each month end, and forecasts the month to come."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from riskmodels.conventions import FitError, look_up, seed_from
from riskmodels.exchange_rates.blocks import Block, by_month_end
from riskmodels.exchange_rates.catalogue import LINEAR_MODELS, MEAN, MODELS
from riskmodels.exchange_rates.fit import Effort, Fit
from riskmodels.exchange_rates.window import (
    FORMS,
    Design,
    Form,
    ShortHistoryError,
    Windowing,
    window_at,
)
from riskmodels.statuses import join_statuses
from riskmodels.walk_forward import month_ends, require_sound_returns

_KEY = ["model", "form", "date"]
_FORECASTS = [*_KEY, "forecast", "n", "predictors", "penalty", "status"]
_SELECTIONS = [*_KEY, "block", "predictor", "coefficient"]

Row = dict[str, Any]


@dataclass(frozen=True)
class Forecasts:
    """Long frames. A row dated at one month end is for the return up to the next."""

    forecasts: pd.DataFrame
    """Columns model, form, date, forecast, n, predictors, penalty and status."""
    selections: pd.DataFrame
    """Columns model, form, date, block, predictor and coefficient, where that is not zero."""
    shortfall: str | None = None
    """What the last month end lacked, if its window was not yet full."""


def forecast_exchange_rate(
    returns: pd.Series,
    blocks: Sequence[Block],
    models: Sequence[str] = LINEAR_MODELS,
    forms: Sequence[Form] = ("raw",),
    window: int = Windowing.months,
    expanding: bool = False,
    first: date | None = None,
) -> Forecasts:
    """From monthly log returns, at each month end from `first` on that has a full window."""
    returns = by_month_end(returns)
    require_sound_returns(returns)
    for model, form in (variants := list(product(models, forms))):
        look_up(MODELS, model, "model")
        look_up(dict.fromkeys(FORMS), form, "form")
        if not blocks and model != MEAN:
            raise ValueError(f"{model} needs predictors; pass at least one block")
    days = month_ends(first or returns.index[0], returns.index[-1])
    return forecast_on(days, returns, blocks, variants, Windowing(window, expanding), Effort())


def forecast_on(
    days: pd.DatetimeIndex,
    returns: pd.Series,
    blocks: Sequence[Block],
    variants: Sequence[tuple[str, Form]],
    windowing: Windowing,
    effort: Effort,
) -> Forecasts:
    """`variants` are pairs of a model and a form. Seeds come from the date and `returns.name`."""
    forecasts: list[Row] = []
    selections: list[Row] = []
    shortfall = None
    for day in days:
        keys = [{"model": model, "form": form, "date": day} for model, form in variants]
        shortfall = None
        try:
            window = window_at(returns, blocks, day, windowing)
        except ShortHistoryError as error:
            shortfall = str(error)
            continue
        except FitError as error:
            forecasts += [key | {"status": str(error)} for key in keys]
            continue
        designs = {form: window.design(form) for form in {form for _, form in variants}}
        for key in keys:
            design = designs[key["form"]]
            fit = _fit(key["model"], design, effort, seed_from(returns.name, day.date()))
            forecasts.append(key | _described(fit, design, window.status))
            selections += [key | row for row in _selected(fit, design)]
    numbers = dict.fromkeys(["forecast", "n", "predictors", "penalty"], float)
    return Forecasts(
        pd.DataFrame(forecasts, columns=_FORECASTS).astype(numbers),
        pd.DataFrame(selections, columns=_SELECTIONS),
        shortfall,
    )


def _fit(model: str, design: Design, effort: Effort, seed: int) -> Fit:
    if np.ptp(design.y) == 0:
        return Fit(np.nan, status="the returns never vary")
    try:
        return MODELS[model](design, effort, seed)
    except (FitError, np.linalg.LinAlgError) as error:
        return Fit(np.nan, status=str(error))


def _described(fit: Fit, design: Design, status: str) -> Row:
    return {
        "forecast": fit.forecast,
        "n": len(design.y),
        "predictors": len(design.columns),
        "penalty": fit.penalty,
        "status": join_statuses(status, fit.status),
    }


def _selected(fit: Fit, design: Design) -> Iterator[Row]:
    if fit.selected is not None:
        for position in np.flatnonzero(fit.selected).tolist():
            block, name = design.columns[position]
            yield {"block": block.name, "predictor": name, "coefficient": fit.selected[position]}
