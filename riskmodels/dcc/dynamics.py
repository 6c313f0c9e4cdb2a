"""Scalar DCC (Engle 2002), with the asymmetric term of Cappiello, Engle and Sheppard (2006)."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from riskmodels.conventions import FitError, FloatArray
from riskmodels.dcc._recursion import determinants_and_distances, matrix_path

_FEWEST_DAYS = 50
_LEAST_EIGENVALUE = 1e-6


@dataclass(frozen=True, eq=False)
class Dynamics:
    """With shocks `e` and their negative parts `n`, and from `Q[0] = target`:

        Q[t + 1] = (1 - a - b) target - g fall_target + a e e' + g n n' + b Q[t]

    Each Q, scaled to a unit diagonal, is a correlation matrix. `a = g = 0` holds it constant.
    """

    target: FloatArray
    """The mean of `e e'`."""
    a: float = 0.0
    b: float = 0.0
    g: float = 0.0
    fall_target: FloatArray | float = 0.0
    """The mean of `n n'`."""

    def __post_init__(self) -> None:
        if min(self.a, self.b, self.g) < 0 or not np.linalg.eigvalsh(self._intercept)[0] > 0:
            raise ValueError(
                "a, b and g must not be negative, and (1 - a - b) target - g fall_target must be "
                f"positive definite; got a = {self.a}, b = {self.b}, g = {self.g}"
            )

    @classmethod
    def constant(cls, shocks: FloatArray) -> Self:
        """The window's targets, with no dynamics yet. `FitError` if they are singular."""
        days, size = shocks.shape
        if days < (needed := max(_FEWEST_DAYS, 2 * size)):
            raise FitError(f"sample of {days}, needs {needed}")
        target, falls = shocks.T @ shocks / days, np.minimum(shocks, 0)
        if not target.diagonal().all():
            raise FitError("a market never moves")
        if np.linalg.eigvalsh(_unit_diagonal(target))[0] < _LEAST_EIGENVALUE:
            raise FitError("one market is a copy or a blend of the others")
        return cls(target, fall_target=falls.T @ falls / days)

    def correlations(self, shocks: ArrayLike) -> FloatArray:
        """One matrix more than there are days: element t is the forecast for `shocks[t]`."""
        return _unit_diagonal(self._path(checked_panel(shocks, len(self.target))))

    def _measure(self, shocks: FloatArray) -> FloatArray:
        """Two rows: each day's `ln |R|`, and its `e' R^-1 e`."""
        out = np.empty((2, len(shocks)))
        determinants_and_distances(self._path(shocks), shocks, out)
        return out

    def _path(self, shocks: FloatArray) -> FloatArray:
        a, b, g = map(float, (self.a, self.b, self.g))
        return matrix_path(shocks, self.target, self._intercept, a, b, g)

    @property
    def _intercept(self) -> FloatArray:
        return (1 - self.a - self.b) * np.asarray(self.target) - self.g * self.fall_target


def checked_panel(values: ArrayLike, size: int | None = None) -> FloatArray:
    panel = np.array(values, dtype=float, order="C")
    if panel.ndim != 2 or not panel.shape[1] or size not in (None, panel.shape[1]):
        raise ValueError(f"give a row for each day and a column for each market; got {panel.shape}")
    if not np.isfinite(panel).all():
        raise ValueError("values must be finite; keep only the days that all markets share")
    return panel


def _unit_diagonal(matrices: FloatArray) -> FloatArray:
    scale = 1 / np.sqrt(np.einsum("...ii->...i", matrices))
    return matrices * (scale[..., :, None] * scale[..., None, :])
