"""Regressions of momentum returns on factors: plain, and conditional on what was known before."""

from collections.abc import Iterator, Sequence
from typing import Literal

import numpy as np
import pandas as pd

from riskmodels.conventions import OK, FitError
from riskmodels.inference import regress
from riskmodels.momentum.evaluation import Row, by_leg, require_invested
from riskmodels.walk_forward import month_end_of, month_ends

SeriesKind = Literal["return", "price", "level"]
ALPHA = "alpha"
TESTED_LEGS = ("long", "long_short")

_VARYING = {
    "plain": (),
    "varying_alpha": ("alpha",),
    "varying_betas": ("betas",),
    "varying_both": ("alpha", "betas"),
}
_SPARE_MONTHS = 24
_LONGEST_CLOSURE = pd.Timedelta(days=10)
_VALUES = ("estimate", "standard_error", "t_statistic", "p_value")


def monthly_values(series: pd.Series, kind: SeriesKind) -> pd.Series:
    """A daily or monthly series at each month's last weekday, for the months it covers in full.

    Returns are compounded, prices give returns, and a level is the last one known. A series with
    one row a month speaks for that whole month, on whichever day it is dated.
    """
    series = series.dropna().sort_index()
    if series.empty:
        return series
    days = pd.DatetimeIndex(series.index)
    if days.to_period("M").is_unique:
        values = series.set_axis(month_end_of(days - pd.to_timedelta(days.day - 1, "D")))
    else:
        ends = month_end_of(days)
        if kind == "return":
            steps = days.to_series().diff()
            if steps.median() > pd.Timedelta(days=4):
                raise ValueError("returns must be daily or monthly, to add up to whole months")
            # A month with days missing would pass for a quiet one.
            previous = (ends - pd.offsets.BMonthEnd()).to_series(days)
            opens_late = ~ends.duplicated() & (days - previous > pd.Timedelta(days=5))
            has_hole = ends.duplicated() & (steps > _LONGEST_CLOSURE)
            closes_early = ~ends.duplicated("last") & (ends - days > pd.Timedelta(days=4))
            growth = (1 + series).mask(opens_late | has_hole | closes_early)
            values = growth.groupby(ends).prod(skipna=False) - 1
        else:
            values = series[ends - days < _LONGEST_CLOSURE].groupby(month_end_of).last()
        values = values[values.index <= days[-1]]
    if kind == "price" and not values.empty:
        prices = values.where(values > 0).reindex(month_ends(values.index[0], values.index[-1]))
        values = prices / prices.shift() - 1
    return values.dropna()


def factor_regressions(
    returns: pd.DataFrame,
    factors: pd.DataFrame,
    conditions: pd.DataFrame | None = None,
    legs: Sequence[str] = TESTED_LEGS,
    extremes: float | None = None,
) -> pd.DataFrame:
    """A row per strategy, leg, form and term, for the net returns of `run_momentum`.

    Factors and conditions have a row per month end. Conditions enter a month late and demeaned,
    and let alpha, the betas or both vary. All forms use the months that have every series. With
    `extremes`, they use only that share of them: half with the first factor's lowest values, and
    half with its highest.
    """
    known = factors.iloc[:, :0] if conditions is None else conditions
    known = known.set_axis(known.index + pd.offsets.BMonthEnd()) if known.shape[1] else known
    usable = factors.dropna().index.intersection(known.dropna().index)
    rows: list[Row] = []
    designs: dict[bytes, dict[str, pd.DataFrame]] = {}
    for strategy, leg, months in by_leg(returns, legs):
        shared = months[months.index.isin(usable)]
        if extremes is not None:
            shared = shared[_is_extreme(factors.iloc[:, 0].reindex(shared.index), extremes)]
        if (sample := shared.index.asi8.tobytes()) not in designs:
            designs[sample] = _designs(factors.reindex(shared.index), known.reindex(shared.index))
        for form, design in designs[sample].items():
            key = {"strategy": strategy, "leg": leg, "form": form, "n": len(shared)}
            rows += [key | row for row in _fit(shared, design)]
    return pd.DataFrame(rows)


def _is_extreme(values: pd.Series, share: float) -> pd.Series:
    rank, each_end = values.rank(method="first"), round(len(values) * share / 2)
    return (rank <= each_end) | (rank > len(values) - each_end)


def _designs(factors: pd.DataFrame, conditions: pd.DataFrame) -> dict[str, pd.DataFrame]:
    if conditions.columns.empty:
        return {"plain": factors}
    state = conditions - conditions.mean()
    terms = {
        "alpha": {f"{ALPHA} * {z}": state[z] for z in state},
        "betas": {f"{name} * {z}": factors[name] * state[z] for name in factors for z in state},
    }
    return {
        form: factors.assign(**{name: term for p in parts for name, term in terms[p].items()})
        for form, parts in _VARYING.items()
    }


def _fit(months: pd.DataFrame, design: pd.DataFrame) -> Iterator[Row]:
    terms = [ALPHA, *design.columns]
    try:
        if len(months) < (fewest := len(terms) + _SPARE_MONTHS):
            raise FitError(f"needs {fewest} months with every series")
        require_invested(months["markets"])
        fit = regress(months["net"], design)
    except FitError as error:
        empty = dict.fromkeys([*_VALUES, "residual_sd", "adjusted_r2", "information_ratio"], np.nan)
        yield from (empty | {"term": term, "status": str(error)} for term in terms)
        return
    whole = {
        "residual_sd": fit.residual_sd,
        "adjusted_r2": fit.adjusted_r2,
        "information_ratio": fit.estimate[0] / fit.residual_sd * 12**0.5,
        "status": OK,
    }
    for place, term in enumerate(terms):
        yield whole | {"term": term} | {name: getattr(fit, name)[place] for name in _VALUES}
