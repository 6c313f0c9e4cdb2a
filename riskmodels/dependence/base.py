"""What every bivariate copula provides."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from riskmodels.conventions import FloatArray

# Rounding can put a draw on 0 or 1, where a quantile function is infinite.
_EDGE = 2.0**-53


def checked_uniforms(u: ArrayLike, v: ArrayLike) -> tuple[FloatArray, FloatArray]:
    u, v = np.asarray(u, dtype=float), np.asarray(v, dtype=float)
    if not (np.all((u > 0) & (u < 1)) and np.all((v > 0) & (v < 1))):
        raise ValueError("u and v lie strictly between 0 and 1; use rank / (n + 1)")
    return u, v


class TailDependence(NamedTuple):
    """The chance of an extreme in one variable given one in the other, in the limit, by corner."""

    lower: float = 0.0
    upper: float = 0.0
    lower_upper: float = 0.0  # the first variable low while the second is high
    upper_lower: float = 0.0


class Copula(ABC):
    """The joint law of two uniform variables, u and v."""

    @property
    @abstractmethod
    def parameters(self) -> dict[str, float]:
        """The values that a fit estimates, under their textbook names."""

    @property
    @abstractmethod
    def kendall_tau(self) -> float: ...

    @property
    @abstractmethod
    def tail_dependence(self) -> TailDependence: ...

    @abstractmethod
    def _log_density(self, u: FloatArray, v: FloatArray) -> FloatArray: ...

    @abstractmethod
    def _draw(self, size: int, rng: np.random.Generator) -> tuple[FloatArray, FloatArray]: ...

    def log_density(self, u: ArrayLike, v: ArrayLike) -> FloatArray:
        return self._log_density(*checked_uniforms(u, v))

    def sample(self, size: int, seed: int | np.random.Generator) -> FloatArray:
        """`size` rows of (u, v), strictly inside the unit square."""
        draws = np.column_stack(self._draw(size, np.random.default_rng(seed)))
        return np.clip(draws, _EDGE, 1 - _EDGE)


class Estimate(NamedTuple):
    """A family's maximum-likelihood member. The status names any bound that it sits on."""

    copula: Copula
    log_likelihood: float
    status: str
    naive_errors: tuple[float, ...] = ()
    """In the order of the copula's parameters. An estimate on a bound has none."""
