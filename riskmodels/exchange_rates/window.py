"""What one forecast may see, in the three forms that the models take it.

Scaling, imputation and components are fitted on the window's rows alone. Its last pair is the
predictors known a month ago and the return just ended.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Final, Literal, NamedTuple, get_args

import numpy as np
import pandas as pd

from riskmodels.conventions import FitError, FloatArray
from riskmodels.exchange_rates.blocks import Block, month_numbers
from riskmodels.statuses import LATE_PREDICTORS, NO_PREDICTORS, join_statuses
from riskmodels.walk_forward import trailing

Form = Literal["raw", "factors", "orthogonalised"]
FORMS: Final[tuple[Form, ...]] = get_args(Form)

SHORTEST: Final = 12
_MOST_MONTHS_LATE = 2
_LEAST_OBSERVED = 0.8
_OUTLIER_RANGES = 10
_NEGLIGIBLE = 1e-10


class ShortHistoryError(FitError):
    """The first window is not yet full."""


@dataclass(frozen=True)
class Windowing:
    months: int = 84
    expanding: bool = False
    """Whether the window keeps its first month, so that `months` is only its least length."""

    def __post_init__(self) -> None:
        if self.months < SHORTEST:
            raise ValueError(f"window must be at least {SHORTEST} months, not {self.months}")


class Column(NamedTuple):
    block: Block
    name: str


@dataclass(frozen=True)
class Design:
    x: FloatArray
    """Centred predictors, a row for each return in `y`."""
    y: FloatArray
    latest: FloatArray
    """The predictors from which the next return is forecast."""
    columns: Sequence[Column]


class Components(NamedTuple):
    loadings: FloatArray
    """A row of length one for each component, the largest first."""
    variance_shares: FloatArray


@dataclass(frozen=True)
class Standardised:
    """A block's usable series in standard deviations, with the window's mean in each gap."""

    block: Block
    series: pd.Index
    values: FloatArray
    """The window's rows, then the latest."""

    @cached_property
    def components(self) -> Components:
        """Those that have any variance. Each is signed so that its loadings' sum is positive."""
        from sklearn.decomposition import PCA

        fit = PCA(svd_solver="full").fit(self.values[:-1])
        kept = fit.explained_variance_ratio_ > _NEGLIGIBLE
        signs = np.where(fit.components_.sum(axis=1, keepdims=True) < -_NEGLIGIBLE, -1, 1)
        return Components((signs * fit.components_)[kept], fit.explained_variance_ratio_[kept])

    def in_form(self, form: Form) -> tuple[FloatArray, list[Column]]:
        if form == "raw":
            return self.values, [Column(self.block, name) for name in self.series.tolist()]
        loadings = self.components.loadings[: self.block.factors if form == "factors" else None]
        names = [Column(self.block, f"PC{n + 1}") for n in range(len(loadings))]
        return self.values @ loadings.T, names


@dataclass(frozen=True)
class Window:
    returns: pd.Series
    blocks: Sequence[Standardised]
    status: str

    def design(self, form: Form) -> Design:
        parts = [block.in_form(form) for block in self.blocks]
        values = np.hstack([np.empty((len(self.returns) + 1, 0)), *(part[0] for part in parts)])
        columns = [column for part in parts for column in part[1]]
        return Design(values[:-1], self.returns.to_numpy(float), values[-1], columns)


def window_at(
    returns: pd.Series, blocks: Sequence[Block], day: pd.Timestamp, windowing: Windowing
) -> Window:
    """`returns` are dated at month ends. Raises `FitError` where nothing can be forecast."""
    past = returns[:day].dropna()
    if len(past) < windowing.months:
        raise ShortHistoryError(f"needs {windowing.months} monthly returns")
    if past.index[-1] != day:
        raise FitError("the month has no return")
    # The month in which each return was to be forecast, and then this one.
    origins = np.append(month_numbers(past.index) - 1, month_numbers(past.index[-1:]))
    aligned = [_aligned(block, origins) for block in blocks]
    is_usable = np.ones(len(past), bool)
    for one in aligned:
        is_usable &= ~np.isnan(one.values[:-1]).all(axis=1)
    rows = np.flatnonzero(is_usable)
    if len(rows) < windowing.months:
        raise ShortHistoryError(
            f"needs {windowing.months} returns that follow every block's values"
        )
    if not windowing.expanding:
        rows = rows[trailing(past.index[rows], day, windowing.months)]
    scaled = [
        _standardised(block, one.series, one.values[[*rows, -1]])
        for block, one in zip(blocks, aligned, strict=True)
    ]
    late = [
        LATE_PREDICTORS.format(b.name)
        for b, one in zip(blocks, aligned, strict=True)
        if one.is_late
    ]
    return Window(past.iloc[rows], scaled, join_statuses(*late))


class _Aligned(NamedTuple):
    series: pd.Index
    values: FloatArray
    is_late: bool


def _aligned(block: Block, origins: np.ndarray) -> _Aligned:
    """Past rows lag their origins by as much as the latest known month lags this one."""
    month = origins[-1]
    if (known := block.known_in(month)) is None:
        raise ShortHistoryError(f"needs values of {block.name}")
    if month - known.released > _MOST_MONTHS_LATE:
        raise FitError(NO_PREDICTORS.format(block.name))
    values = known.rows(origins - (month - known.last_month))
    return _Aligned(known.series, values, known.released < month)


def _standardised(block: Block, series: pd.Index, values: FloatArray) -> Standardised:
    is_observed = np.mean(~np.isnan(values[:-1]), axis=0) >= _LEAST_OBSERVED
    series, values = series[is_observed], _without_outliers(values[:, is_observed])
    mean, spread = np.nanmean(values[:-1], axis=0), np.nanstd(values[:-1], axis=0)
    varies = spread > _NEGLIGIBLE * np.abs(mean)
    if not varies.any():
        raise FitError(f"every series of {block.name} is constant or has too many gaps")
    scores = np.nan_to_num((values - mean)[:, varies] / spread[varies])
    return Standardised(block, series[varies], np.ascontiguousarray(scores))


def _without_outliers(values: FloatArray) -> FloatArray:
    """FRED-MD's own rule: a value over ten interquartile ranges from the median is missing."""
    lower, median, upper = pd.DataFrame(values[:-1]).quantile([0.25, 0.5, 0.75]).to_numpy()
    is_outlier = (np.abs(values - median) > _OUTLIER_RANGES * (upper - lower)) & (upper > lower)
    return np.where(is_outlier, np.nan, values)
