"""The five loss distributions of the study. Each has mean 0 and variance 1."""

import math
from collections.abc import Callable
from typing import Final

import numpy as np

from riskmodels.conventions import FloatArray
from riskmodels.distributions import Normal, SkewedT

SETTINGS: Final[dict[str, SkewedT | Normal]] = {
    "a": SkewedT(nu=10.1389, lam=0.4784),  # skewness 1, kurtosis 5
    "b": SkewedT(nu=4.1242, lam=0.1575),  # skewness 1, kurtosis 60
    "c": SkewedT(nu=10.1389, lam=-0.4784),
    "d": SkewedT(nu=4.1242, lam=-0.1575),
    "e": Normal(),
}


def true_es(setting: str, tail_prob: float) -> float:
    # The law is that of the loss, so the risk lies in its right tail.
    return float(SETTINGS[setting].tail_risk(tail_prob, "short").es)


def sampler(setting: str, seed: int) -> Callable[[tuple[int, int]], FloatArray]:
    """Draws losses in a given shape. The stream is the same however it is cut into calls."""
    law = SETTINGS[setting]
    sizes, halves = np.random.default_rng([seed, ord(setting)]).spawn(2)
    if isinstance(law, Normal):
        return sizes.standard_normal

    # Stretching the halves of a Student t is far quicker than inverting the cdf.
    nu, lam = law.nu, law.lam
    mode = float(law.quantile((1 - lam) / 2))
    spread = math.sqrt((nu - 2) / nu * (1 + mode**2) / (1 + 3 * lam**2))

    def draw(shape: tuple[int, int]) -> FloatArray:
        stretch = np.where(halves.random(shape) < (1 + lam) / 2, 1 + lam, lam - 1)
        return mode + spread * stretch * np.abs(sizes.standard_t(nu, shape))

    return draw
