"""DCC with Gram-Charlier tails (Del Brio, Niguez and Perote 2011)."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from riskmodels._lbfgs import STEP
from riskmodels.conventions import OK, FloatArray
from riskmodels.dcc._search import BOUNDS, dynamics_at, point_of, search
from riskmodels.dcc.dynamics import Dynamics, checked_panel
from riskmodels.dcc.normal import NormalDcc
from riskmodels.distributions import GramCharlier

# A pair (d3, d4) is searched as a place along the edge of the positive region, and a lean from
# its axis towards that edge. Both stop just short of where the density touches zero.
_PLACE_BOUNDS, _LEAN_BOUNDS = (0.1, 0.57), (-0.99, 0.99)
_START = (0.35, 0.0)


@dataclass(frozen=True, eq=False)
class SnpDcc:
    """The normal density of `x = R^(-1/2) z`, times the mean of `1 + d3 He3(x) + d4 He4(x)`.

    The root is the symmetric one, so the order of the markets does not matter. Each market has
    its own `d3` and `d4`; because of the mean, they are not those of its margin. Log-likelihoods
    are gains over independent normal markets, and the fit never scores below `NormalDcc` or below
    its own constant form.
    """

    dynamics: Dynamics
    d3: FloatArray
    d4: FloatArray
    log_likelihood: float = np.nan
    constant_log_likelihood: float = np.nan
    status: str = OK

    @classmethod
    def fit(cls, shocks: ArrayLike) -> Self:
        """Estimate from this window alone, or raise `FitError`."""
        window = checked_panel(shocks)
        constant, normal = Dynamics.constant(window), NormalDcc.fit(window)

        def profile(point: FloatArray) -> tuple[float, FloatArray]:
            shape, value = _best_shape(*_parts(dynamics_at(constant, *point), window))
            # At the best shape, the slope is the same whether or not the shape follows.
            nearby = [dynamics_at(constant, *moved) for moved in point + STEP * np.eye(2)]
            values = [_log_density(*_parts(dynamics, window), shape).sum() for dynamics in nearby]
            return value, (np.array(values) - value) / STEP

        start = point_of(normal.dynamics) if normal.dynamics.a else (1.0, 3.0)
        point, _, status = search(profile, start, BOUNDS, with_gradient=True, tolerance=1e-6)
        rivals = [constant, normal.dynamics, *[dynamics_at(constant, *point)] * bool(point[0])]
        shapes, values = zip(*(_best_shape(*_parts(one, window)) for one in rivals), strict=True)
        best = int(np.argmax(np.round(values, 9)))
        d3, d4 = shapes[best].reshape(2, -1)
        return cls(rivals[best], d3, d4, values[best], values[0], status)

    @property
    def parameters(self) -> dict[str, float]:
        return {"a": self.dynamics.a, "b": self.dynamics.b}

    def correlations(self, shocks: ArrayLike) -> FloatArray:
        """Element t is the forecast for `shocks[t]`, and the last is for the day after them."""
        return self.dynamics.correlations(shocks)

    def log_density(self, shocks: ArrayLike) -> FloatArray:
        """Each day's gain over independent normals, under the forecast of the day before."""
        parts = _parts(self.dynamics, checked_panel(shocks))
        return _log_density(*parts, np.concatenate([self.d3, self.d4]))

    def implied_law(self, exposures: ArrayLike, correlation: ArrayLike) -> GramCharlier:
        """The exact law of a standardised portfolio, given each weight times its volatility.

        It tends to the normal as markets are added, whatever their tails. A law fitted to the
        portfolio's own residuals does not.
        """
        values, vectors = np.linalg.eigh(np.asarray(correlation, dtype=float))
        loads = vectors @ (np.sqrt(values) * (np.asarray(exposures) @ vectors))
        loads /= np.linalg.norm(loads)
        return GramCharlier(float(np.mean(self.d3 * loads**3)), float(np.mean(self.d4 * loads**4)))


def shape_scores(fit: SnpDcc, shocks: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Each day's log density, and its slope in every `d3` and then every `d4`."""
    (normal, terms), shape = _parts(fit.dynamics, shocks), np.concatenate([fit.d3, fit.d4])
    return _log_density(normal, terms, shape), terms / (1 + terms @ shape)[:, None]


def _parts(dynamics: Dynamics, shocks: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The normal log density, and the Hermite terms that `d3` and `d4` multiply."""
    values, vectors = np.linalg.eigh(dynamics.correlations(shocks)[:-1])
    x = np.einsum("tij,tj->ti", vectors, np.einsum("tij,ti->tj", vectors, shocks) / np.sqrt(values))
    square = x * x
    terms = np.hstack([x * (square - 3), square * (square - 6) + 3]) / x.shape[1]
    return -0.5 * (np.log(values) + square - shocks**2).sum(axis=1), terms


def _log_density(normal: FloatArray, terms: FloatArray, shape: FloatArray) -> FloatArray:
    return normal + np.log1p(terms @ shape)


def _best_shape(normal: FloatArray, terms: FloatArray) -> tuple[FloatArray, float]:
    """Every `d3`, then every `d4`; and the log-likelihood there."""
    size = terms.shape[1] // 2

    def shape_at(place: np.ndarray, lean: FloatArray) -> np.ndarray:
        square = place * place
        scale = place * square / (1 - 3 * square + 9 * square**2 + 9 * square**3)
        return np.array([4 * lean * (1 - 3 * square), 3 * place * (1 - square)]) * scale

    def gain(point: FloatArray) -> tuple[float, FloatArray]:
        place, lean = point.reshape(2, size)
        # A tiny imaginary step gives the derivative along with the value.
        stepped = shape_at(place + 1e-20j, lean)
        factor = 1 + terms @ stepped.real.ravel()
        slope = ((1 / factor) @ terms).reshape(2, size)
        by_place = (slope * stepped.imag).sum(axis=0) * 1e20
        by_lean = slope[0] * shape_at(place, np.ones(size))[0]
        return float(np.log(factor).sum()), np.concatenate([by_place, by_lean])

    bounds = [_PLACE_BOUNDS] * size + [_LEAN_BOUNDS] * size
    point, value, _ = search(gain, np.repeat(_START, size), bounds, with_gradient=True)
    shape = shape_at(*point.reshape(2, size)).ravel() * (value > 0)
    return shape, float(_log_density(normal, terms, shape).sum())
