"""Any set of models walked forward over one market, sharing each filter's fits."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from riskmodels.conventions import OK, SIDES, FitError, FloatArray
from riskmodels.forecasting.catalogue import find_model
from riskmodels.forecasting.filtering import Filtered, WindowFit, fit_window
from riskmodels.forecasting.models import Model, Step
from riskmodels.frames import long_frame
from riskmodels.walk_forward import Refit, Schedule, refits

DEFAULT_TAIL_PROBS = (0.01, 0.025, 0.05)

_UNSOUND = "the model gives no positive, finite risk"
_CARRIED = "the day's return is not usable"

FitLookup = Callable[[str, Refit], WindowFit]


@dataclass(frozen=True)
class RollingForecasts:
    risk: pd.DataFrame
    """Columns model, side, tail_prob, date, var, es and status. `date` is the as-of date."""
    pits: pd.DataFrame
    """Columns model, date and pit. `date` is that of the return."""
    parameters: pd.DataFrame
    """Columns model, date, parameter and value. `date` is that of the refit."""


def forecast_risk(
    returns: pd.Series,
    models: str | Sequence[str] = "headline",
    *,
    window: int = 1000,
    refit: Schedule = "weekly",
    tail_probs: Sequence[float] = DEFAULT_TAIL_PROBS,
) -> pd.DataFrame:
    """Out-of-sample VaR and ES from daily log returns in fractions, indexed by date.

    A row dated D is for the next trading day and uses returns up to D. A NaN return is skipped.
    """
    if (usable := returns.count()) < window:
        raise ValueError(f"{usable} returns cannot fill a window of {window}; shorten the window")
    if np.isinf(returns).any():
        raise ValueError("some returns are infinite; set them to NaN to skip them")
    names = [models] if isinstance(models, str) else models
    return roll_forward(returns.astype(float), names, window, refit, tail_probs).risk


def roll_forward(
    returns: pd.Series,
    names: Sequence[str],
    window: int,
    schedule: Schedule,
    tail_probs: Sequence[float],
    since: date | None = None,
    stored_fit: FitLookup | None = None,
) -> RollingForecasts:
    """Forecast from `since` on (and a little before), with filter fits looked up or made here."""
    usable = returns.dropna()
    values, levels = usable.to_numpy(), np.array(tail_probs, dtype=float)
    models = {name: find_model(name) for name in names}
    tracks = {model: _Track(len(values), len(levels)) for model in models.values()}
    filter_names = {model.filter_name for model in tracks if model.filter_name}
    plan = refits(usable.index, window, schedule, since)
    for refit in plan:
        fits = {
            name: stored_fit(name, refit) if stored_fit else fit_window(name, values[refit.window])
            for name in filter_names
        }
        filtered = {name: Filtered.run(fit, values, refit) for name, fit in fits.items()}
        step = Step(values, refit, levels, filtered)
        for model, track in tracks.items():
            track.add(model, step, fits[model.filter_name].status if model.filter_name else OK)

    as_of = returns[plan[0].date :] if plan else returns.iloc[:0]
    named = {name: tracks[model] for name, model in models.items()}
    first = plan[0].stop if plan else len(values)
    pits = np.array([track.pit[first:-1] for track in named.values()])
    parameters = [(name, *row) for name, track in named.items() for row in track.parameters]
    return RollingForecasts(
        _risk_frame(named, as_of, usable.index, levels),
        long_frame({"model": list(named), "date": usable.index[first:]}, pit=pits).dropna(),
        pd.DataFrame(parameters, columns=["model", "date", "parameter", "value"]),
    )


class _Track:
    """One model's forecasts, by the row of the last usable return."""

    def __init__(self, rows: int, levels: int) -> None:
        self.risk = np.full((rows, 2, len(SIDES), levels), np.nan)
        self.pit = np.full(rows + 1, np.nan)
        self.status = np.full(rows, OK, dtype=object)
        self.parameters: list[tuple[pd.Timestamp, str, float]] = []

    def add(self, model: Model, step: Step, filter_status: str) -> None:
        refit = step.refit
        try:
            block = model.forecast(step)
        except FitError as error:
            self.status[refit.closes] = _join(filter_status, str(error))
            return
        self.risk[refit.closes] = block.risk
        self.pit[refit.stop : refit.until + 1] = block.next_pit
        self.status[refit.closes] = _join(filter_status, block.status)
        self.parameters += [(refit.date, *item) for item in block.parameters.items()]


def _risk_frame(
    tracks: Mapping[str, _Track], as_of: pd.Series, usable: pd.DatetimeIndex, levels: FloatArray
) -> pd.DataFrame:
    rows = usable.searchsorted(as_of.index, side="right") - 1
    var, es = np.array([track.risk[rows] for track in tracks.values()]).transpose(2, 0, 3, 4, 1)
    status = np.array([track.status[rows] for track in tracks.values()])[:, None, None, :]
    status = np.broadcast_to(status, var.shape).copy()
    sound = (var > 0) & (es >= var) & np.isfinite(es)
    unexplained = ~sound & ((status == OK) | ~np.isnan(var))
    carried = np.broadcast_to(as_of.isna().to_numpy(), var.shape)
    for cells, reason in ((unexplained, _UNSOUND), (carried, _CARRIED)):
        status[cells] = [_join(earlier, reason) for earlier in status[cells]]
    return long_frame(
        {"model": list(tracks), "side": SIDES, "tail_prob": levels, "date": as_of.index},
        var=np.where(sound, var, np.nan),
        es=np.where(sound, es, np.nan),
        status=status,
    )


def _join(*statuses: str) -> str:
    return "; ".join(status for status in statuses if status != OK) or OK
