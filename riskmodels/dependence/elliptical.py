"""What the normal and Student copulas share."""

import math
from abc import abstractmethod
from dataclasses import dataclass
from typing import Final

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from riskmodels.conventions import FloatArray
from riskmodels.dependence.base import Copula, checked_uniforms

MAX_RHO: Final = 0.9999

_ANGLES: Final = 64


@dataclass(frozen=True)
class EllipticalCopula(Copula):
    rho: float

    def __post_init__(self) -> None:
        if not -1 < self.rho < 1:
            raise ValueError(f"rho lies strictly between -1 and 1; got {self.rho}")

    @property
    def parameters(self) -> dict[str, float]:
        return dict(vars(self))

    @property
    def kendall_tau(self) -> float:
        return 2 / math.pi * math.asin(self.rho)

    @abstractmethod
    def _quantile(self, u: FloatArray) -> FloatArray: ...

    @abstractmethod
    def _beyond(self, squared_radius: FloatArray) -> FloatArray:
        """The chance that an uncorrelated pair of scores lies further than this from the centre."""

    def cdf(self, u: ArrayLike, v: ArrayLike) -> FloatArray:
        """Integrated over asin(rho) from the nearer case of perfect dependence (Genz 2004)."""
        u, v = checked_uniforms(u, v)
        x, y = self._quantile(u)[..., None], self._quantile(v)[..., None]
        nodes, weights = special.roots_sh_legendre(_ANGLES)
        perfect = np.minimum(u, v) if self.rho >= 0 else np.maximum(u + v - 1, 0)
        start = math.pi / 2 if self.rho >= 0 else -math.pi / 2
        width = math.asin(self.rho) - start
        angles = start + width * nodes
        radii = ((x - y * np.sin(angles)) / np.cos(angles)) ** 2 + y**2
        return perfect + width / (2 * math.pi) * (self._beyond(radii) @ weights)

    def _correlated_normals(self, size: int, rng: np.random.Generator) -> FloatArray:
        first, noise = rng.standard_normal((2, size))
        return np.stack([first, self.rho * first + math.sqrt(1 - self.rho**2) * noise])
