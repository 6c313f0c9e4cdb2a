"""What the windows hold: the components' loadings, and how well least squares fits in sample."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from riskmodels.conventions import OK, FitError
from riskmodels.exchange_rates.blocks import Block
from riskmodels.exchange_rates.window import Design, Form, Window, Windowing, window_at
from riskmodels.frames import long_frame


def component_loadings(
    days: pd.DatetimeIndex, returns: pd.Series, blocks: Sequence[Block], windowing: Windowing
) -> pd.DataFrame:
    """Of the components that the form 'factors' takes, in each month's window."""
    frames = []
    for day, window in _windows(days, returns, blocks, windowing):
        for one in window.blocks:
            loadings, shares = (part[: one.block.factors] for part in one.components)
            axes = {"component": range(1, len(shares) + 1), "series": one.series}
            rows = long_frame(axes, loading=loadings, variance_share=shares[:, None])
            frames.append(rows.assign(block=one.block.name, date=day))
    return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame()


def in_sample_fits(
    days: pd.DatetimeIndex,
    returns: pd.Series,
    blocks: Sequence[Block],
    forms: Sequence[Form],
    least_months: int,
) -> pd.DataFrame:
    """One regression on all the months up to each date, for each form."""
    return pd.DataFrame(
        {"form": form, "date": day} | _fit(window.design(form))
        for day, window in _windows(days, returns, blocks, Windowing(least_months, expanding=True))
        for form in forms
    )


def _windows(
    days: pd.DatetimeIndex, returns: pd.Series, blocks: Sequence[Block], windowing: Windowing
) -> Iterator[tuple[pd.Timestamp, Window]]:
    for day in days:
        with suppress(FitError):  # The forecasts keep the reason.
            yield day, window_at(returns, blocks, day, windowing)


def _fit(design: Design) -> dict[str, object]:
    y, (n, size) = design.y - design.y.mean(), design.x.shape
    coefficients, _, rank, _ = np.linalg.lstsq(design.x, y, rcond=1e-6)
    row = {"n": n, "predictors": size, "r2": np.nan, "adjusted_r2": np.nan}
    if np.ptp(y) == 0:
        return row | {"status": "the returns never vary"}
    if rank >= n - 1:
        return row | {"status": "needs more months than predictors"}
    unexplained = np.sum((y - design.x @ coefficients) ** 2) / np.sum(y**2)
    adjusted = 1 - unexplained * (n - 1) / (n - 1 - rank)
    return row | {"r2": 1 - unexplained, "adjusted_r2": adjusted, "status": OK}
