"""The sample smoothed with a normal kernel."""

import math
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from riskmodels.conventions import FloatArray
from riskmodels.distributions._checks import checked_sample
from riskmodels.distributions._normal_mixture import NormalMixture


class Kernel(NormalMixture):
    """A normal law with deviation `bandwidth` around each value, at any location and scale.

    Smoothing adds `bandwidth**2` to the variance, 7% at 1,000 values, and this is not undone.
    """

    def __init__(self, values: ArrayLike, bandwidth: float) -> None:
        if not 0 < bandwidth < math.inf:
            raise ValueError(f"bandwidth must be positive and finite; got {bandwidth}")
        centres = np.sort(checked_sample(values, min_size=2))
        self.bandwidth = float(bandwidth)
        n = centres.size
        super().__init__(np.full(n, 1 / n), centres, np.full(n, self.bandwidth))

    @classmethod
    def fit(cls, sample: FloatArray) -> Self:
        """The bandwidth follows Silverman's rule for a normal reference."""
        values = checked_sample(sample, min_size=2)
        return cls(values, (4 / (3 * values.size)) ** 0.2 * values.std(ddof=1))

    @property
    def parameters(self) -> dict[str, float]:
        return {"bandwidth": self.bandwidth}

    def mirrored(self) -> "Kernel":
        return Kernel(-self._means, self.bandwidth)

    def _rough_quantile(self, p: FloatArray) -> FloatArray:
        nearest = self._means[(p * self._means.size).astype(int)]
        return nearest + 0.1 * self.bandwidth * ndtri(p)
