"""One-day forecasts carried to longer horizons, each by the window that ends on its date."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from numbers import Integral

import numpy as np
import pandas as pd

from riskmodels.conventions import SIDES, FloatArray, IntArray, checked_tail_probs
from riskmodels.horizons.scaling import LONGEST_HORIZON, Windows, scaled_risk, week_risk
from riskmodels.statuses import failed, join_statuses
from riskmodels.walk_forward import require_sound_returns, trailing

PastGains = Callable[[pd.Timestamp], FloatArray]
"""The daily gains that a day's position would have made over the window up to that day."""

_SHORTEST_WINDOW = 50
_GAINS_PER_BATCH = 100_000
_SQUARE_ROOT_USED = failed("scaling", "a short or flat window", "the square-root rule")


def forecast_horizons(
    returns: pd.Series, one_day: pd.DataFrame, horizons: Sequence[int], *, window: int = 1000
) -> pd.DataFrame:
    """VaR and ES of the next `horizons` trading days, from a frame that `forecast_risk` gives.

    `returns` are daily log returns by date, and a NaN is skipped. Each row of `one_day` gets a row
    for each `horizon`, with the square-root rule's figures in `square_root_var` and
    `square_root_es`. A row dated D uses returns up to D, and the forecasts of the week up to D.
    """
    require_sound_returns(returns)
    return scale_forecasts(one_day, past_returns(returns, window), horizons, window)


def past_returns(returns: pd.Series, window: int) -> PastGains:
    usable = returns.dropna()
    return partial(_trailing_returns, usable.index, usable.to_numpy(float), window)


def _trailing_returns(
    dates: pd.DatetimeIndex, returns: FloatArray, window: int, day: pd.Timestamp
) -> FloatArray:
    return returns[trailing(dates, day, window)]


def scale_forecasts(
    one_day: pd.DataFrame, past_gains: PastGains, horizons: Sequence[int], window: int
) -> pd.DataFrame:
    _require_sound(horizons, window)
    scaled = np.full((len(horizons), len(one_day), 2), np.nan)
    for rows in one_day.groupby("model").indices.values():
        scaled[:, rows] = _scaled(one_day.iloc[rows], past_gains, horizons, window)
    frames = [_with_square_root(one_day, *pair) for pair in zip(horizons, scaled, strict=True)]
    return pd.concat(frames, ignore_index=True)


def _scaled(
    one_day: pd.DataFrame, past_gains: PastGains, horizons: Sequence[int], window: int
) -> FloatArray:
    """One model's VaR and ES by horizon and row; NaN where the window cannot serve."""
    day, days = pd.factorize(one_day["date"], sort=True)
    level, levels = pd.factorize(one_day["tail_prob"])
    side, tail_probs = pd.Index(SIDES).get_indexer(one_day["side"]), checked_tail_probs(levels)
    if (side < 0).any():
        raise ValueError("side must be 'long' or 'short' in every row")
    risk = np.full((len(days), 2, len(SIDES), len(levels)), np.nan)
    risk[day, :, side, level] = one_day[["var", "es"]].to_numpy(float)
    usual, volatility = np.full(risk.shape, np.nan), np.full(len(days), np.nan)
    shapes = np.full((len(horizons), len(days), 1, len(SIDES), 1), np.nan)
    wanted = np.unique(day[one_day["var"].notna().to_numpy()])
    for served, windows in _windows(past_gains, days, wanted, window):
        usual[served], volatility[served] = windows.usual_risk(tail_probs), windows.next_volatility
        for shape, horizon in zip(shapes, horizons, strict=True):
            shape[served] = windows.shape(horizon)[:, None, :, None]
    week = week_risk(risk, volatility, days)
    scaled = [scaled_risk(risk, week, usual, *own) for own in zip(shapes, horizons, strict=True)]
    return np.array([own[day, :, side, level] for own in scaled])


def _windows(
    past_gains: PastGains, days: pd.DatetimeIndex, wanted: IntArray, window: int
) -> Iterator[tuple[list[int], Windows]]:
    """In batches: the places in `days` whose windows can serve, and those windows."""
    for batch in np.array_split(wanted, len(wanted) * window // _GAINS_PER_BATCH + 1):
        found = {at: past_gains(day) for at, day in zip(batch, days[batch], strict=True)}
        if served := [at for at, own in found.items() if len(own) == window and np.ptp(own) > 0]:
            yield served, Windows(np.array([found[at] for at in served]))


def _with_square_root(one_day: pd.DataFrame, horizon: int, scaled: FloatArray) -> pd.DataFrame:
    rule = np.sqrt(horizon) * one_day[["var", "es"]].to_numpy(float)
    unserved = np.isnan(scaled[:, 0]) & ~np.isnan(rule[:, 0])
    var, es = np.where(unserved[:, None], rule, scaled).T
    status = one_day["status"].to_numpy(object, copy=True)
    status[unserved] = [join_statuses(earlier, _SQUARE_ROOT_USED) for earlier in status[unserved]]
    beside = {"square_root_var": rule[:, 0], "square_root_es": rule[:, 1]}
    return one_day.assign(horizon=horizon, var=var, es=es, status=status, **beside)


def _require_sound(horizons: Sequence[int], window: int) -> None:
    listed = list(horizons) if np.ndim(horizons) == 1 else []
    sound = {days for days in listed if isinstance(days, Integral) and 2 <= days <= LONGEST_HORIZON}
    if not 0 < len(sound) == len(listed):
        raise ValueError(
            f"list horizons as whole days from 2 to {LONGEST_HORIZON}, each once, such as [5, 10]; "
            f"got {horizons!r}"
        )
    if window < _SHORTEST_WINDOW:
        raise ValueError(f"window must be at least {_SHORTEST_WINDOW} days; got {window}")
