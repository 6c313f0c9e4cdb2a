"""Peaks over threshold: generalised Pareto tails on an empirical body (McNeil and Frey 2000)."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import boxcox, inv_boxcox

from riskmodels.conventions import FitError, FloatArray
from riskmodels.distributions._checks import checked_probabilities, sorted_sample
from riskmodels.distributions._pareto_likelihood import fit_pareto
from riskmodels.distributions.base import Law
from riskmodels.distributions.empirical import Empirical

_USUAL_SHARE = 0.1
_MIN_EXCESSES = 10


@dataclass(frozen=True)
class ParetoTail:
    """One tail, with outwards as positive: `share` of all values lie beyond `threshold`."""

    threshold: float
    share: float
    xi: float
    scale: float

    @classmethod
    def fit(cls, ascending: FloatArray, name: str, share: float = _USUAL_SHARE) -> Self:
        count = math.floor(round(ascending.size * share, 9))
        threshold = float(ascending[-count - 1])
        # Values tied with the threshold stay in the body: an excess of 0 has no finite likelihood.
        excesses = ascending[ascending.searchsorted(threshold, "right") :] - threshold
        distinct = np.count_nonzero(excesses[1:] != excesses[:-1]) + bool(excesses.size)
        if distinct < _MIN_EXCESSES:
            raise FitError(f"{name} tail: {distinct} distinct excesses, needs {_MIN_EXCESSES}")
        xi, scale = fit_pareto(excesses)
        if xi >= 1:
            raise FitError(f"{name} tail: xi is {xi:.2f}, ES needs it below 1")
        if xi == -1 and excesses[-1] == excesses[-2]:
            ties = np.count_nonzero(excesses == excesses[-1])
            raise FitError(f"{name} tail: {ties} values tie at its end point")
        return cls(threshold, excesses.size / ascending.size, xi, scale)

    def probability_beyond(self, level: FloatArray) -> FloatArray:
        excess = np.maximum(level - self.threshold, 0) / self.scale
        end_point = -1 / self.xi if self.xi < 0 else np.inf
        return np.where(excess >= end_point, 0.0, self.share * inv_boxcox(-excess, -self.xi))

    def excess(self, p: FloatArray) -> FloatArray:
        """How far the level passed with probability `p` lies beyond the threshold, if at all."""
        return -self.scale * boxcox(np.minimum(p / self.share, 1), -self.xi)

    def mean_overshoot(self, p: FloatArray) -> FloatArray:
        """What the worst `p` of outcomes add, on average, to the threshold plus `excess(p)`."""
        inside = np.minimum(p, self.share)
        return inside / p * self.scale * (inside / self.share) ** -self.xi / (1 - self.xi)

    def outside(
        self, body: FloatArray, body_mean: FloatArray, p: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """The body's lower quantile and the mean below it, carried out into this tail."""
        excess = self.excess(p)
        return body - excess, body_mean - excess - self.mean_overshoot(p)


@dataclass(frozen=True, eq=False)
class ParetoTails(Law):
    """A generalised Pareto law for the worst 10% of each tail, and the sample itself in between.

    Build it with `fit`. A tail with `xi < 0` has an end point, beyond which the cdf is 0 or 1.
    """

    _lower: ParetoTail
    _body: Empirical  # the sample with both tails moved onto their thresholds
    _upper: ParetoTail

    options = ("pot_share",)

    @classmethod
    def fit(cls, sample: FloatArray, pot_share: float = _USUAL_SHARE) -> Self:
        """`pot_share` of the sample lies in each tail."""
        if not 0 < pot_share < 0.5:
            raise ValueError(f"pot_share lies in (0, 0.5), such as 0.1; got {pot_share}")
        values = sorted_sample(sample, math.ceil(_MIN_EXCESSES / pot_share))
        lower = ParetoTail.fit(-values[::-1], "lower", pot_share)
        upper = ParetoTail.fit(values, "upper", pot_share)
        if -lower.threshold == upper.threshold:
            raise FitError("all values between the tails are equal")
        return cls(
            lower, Empirical._of_sorted(values.clip(-lower.threshold, upper.threshold)), upper
        )

    @property
    def parameters(self) -> dict[str, float]:
        return {
            "lower_threshold": -self._lower.threshold,
            "lower_xi": self._lower.xi,
            "lower_scale": self._lower.scale,
            "upper_threshold": self._upper.threshold,
            "upper_xi": self._upper.xi,
            "upper_scale": self._upper.scale,
        }

    def cdf(self, x: ArrayLike) -> FloatArray:
        x = np.asarray(x, dtype=float)
        lower, upper = self._lower, self._upper
        probability = self._body.cdf(x)
        if np.count_nonzero(above := x >= upper.threshold):
            probability = np.where(above, 1 - upper.probability_beyond(x), probability)
        if np.count_nonzero(below := -x >= lower.threshold):
            probability = np.where(below, lower.probability_beyond(-x), probability)
        return probability

    def quantile(self, p: ArrayLike) -> FloatArray:
        p = checked_probabilities(p)
        return self._body.quantile(p) - self._lower.excess(p) + self._upper.excess(1 - p)

    def mirrored(self) -> "ParetoTails":
        return ParetoTails(self._upper, self._body.mirrored(), self._lower)

    def _lower_tail(self, p: FloatArray) -> tuple[FloatArray, FloatArray]:
        return self._lower.outside(*self._body._lower_tail(np.maximum(p, self._lower.share)), p)

    def _both_tails(self, p: FloatArray) -> FloatArray:
        if self._lower.share != self._upper.share:
            return super()._both_tails(p)
        tails = self._body._both_tails(np.maximum(p, self._lower.share))
        for side, tail in enumerate((self._lower, self._upper)):
            tails[0, side], tails[1, side] = tail.outside(tails[0, side], tails[1, side], p)
        return tails
