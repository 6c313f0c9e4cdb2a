"""Collects each model's forecasts refit by refit, and lays them out as a frame."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from riskmodels.conventions import OK, SIDES, FloatArray
from riskmodels.forecasting.base import RefitForecasts
from riskmodels.frames import long_frame
from riskmodels.statuses import NO_RISK, RETURN_NOT_USABLE, join_statuses
from riskmodels.walk_forward import Refit


class ModelForecasts:
    """One model's forecasts, by the row of the last usable return."""

    def __init__(self, rows: int, levels: int) -> None:
        self.risk = np.full((rows, 2, len(SIDES), levels), np.nan)
        self.pit = np.full(rows + 1, np.nan)
        self.status = np.empty((rows, len(SIDES), levels), dtype=object)
        self.status.fill(OK)  # `np.full` would make a new string for each cell.
        self.served = np.zeros(rows, bool)
        self.parameters: list[tuple[pd.Timestamp, str, float]] = []

    def add(self, refit: Refit, forecasts: RefitForecasts) -> None:
        closes = refit.closes
        self.served[closes] = True
        self.risk[closes] = forecasts.risk
        self.pit[refit.stop : refit.until + 1] = forecasts.next_pit
        if forecasts.status != OK:
            self.status[closes] = forecasts.status
        for cells, remark in forecasts.cautions:
            _remark(self.status[closes], cells, remark)
        self.parameters += [(refit.date, *item) for item in forecasts.parameters.items()]


def risk_frame(
    collected: Mapping[str, ModelForecasts],
    as_of: pd.Series,
    usable: pd.DatetimeIndex,
    levels: FloatArray,
) -> pd.DataFrame:
    """A row for each day of `as_of`. A day without a usable return carries the last forecast."""
    rows = usable.searchsorted(as_of.index, side="right") - 1
    var, es = np.array([own.risk[rows] for own in collected.values()]).transpose(2, 0, 3, 4, 1)
    status = np.array([own.status[rows] for own in collected.values()]).transpose(0, 2, 3, 1)
    served = np.array([own.served[rows] for own in collected.values()])[:, None, None, :]
    sound = (var > 0) & (es >= var) & np.isfinite(es)
    _remark(status, served & ~sound & ((status == OK) | ~np.isnan(var)), NO_RISK)
    _remark(status, served & as_of.isna().to_numpy(), RETURN_NOT_USABLE)
    frame = long_frame(
        {"model": list(collected), "side": SIDES, "tail_prob": levels, "date": as_of.index},
        var=np.where(sound, var, np.nan),
        es=np.where(sound, es, np.nan),
        status=status,
    )
    return frame[np.broadcast_to(served, var.shape).ravel()].reset_index(drop=True)


def _remark(status: np.ndarray, cells: np.ndarray, remark: str) -> None:
    if cells.any():
        cells = np.broadcast_to(cells, status.shape)
        status[cells] = [join_statuses(earlier, remark) for earlier in status[cells]]
