"""European options on a future, by Black (1976). Every argument may be an array."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from riskmodels.conventions import FloatArray

CALL, PUT = 1.0, -1.0

_MOST_VOLATILITY, _HALVINGS = 16.0, 56
_TINY = 1e-300


class Greeks(NamedTuple):
    """Derivatives of one option's price, twice by the future's and once by volatility."""

    delta: FloatArray
    gamma: FloatArray
    vega: FloatArray


class Option(NamedTuple):
    sign: FloatArray
    """`CALL` or `PUT`."""
    strike: FloatArray
    years: FloatArray
    """To expiry."""
    rate: FloatArray
    """Continuously compounded."""

    def price(self, future: FloatArray, volatility: FloatArray) -> FloatArray:
        """At expiry, or on a future at or below zero, this is the intrinsic value."""
        d1, spread = self._d1(future, volatility)
        legs = future * ndtr(self.sign * d1) - self.strike * ndtr(self.sign * (d1 - spread))
        return self._discount * self.sign * legs

    def greeks(self, future: FloatArray, volatility: FloatArray) -> Greeks:
        d1, spread = self._d1(future, volatility)
        density = self._discount * np.exp(-(d1.clip(-40, 40) ** 2) / 2) / np.sqrt(2 * np.pi)
        is_alive = (self.years > 0) & (future > 0)
        return Greeks(
            self._discount * self.sign * ndtr(self.sign * d1),
            is_alive * density / np.maximum(future * spread, _TINY),
            is_alive * density * future * np.sqrt(self.years),
        )

    def implied_volatility(self, future: FloatArray, premium: FloatArray) -> FloatArray:
        """0 for a premium with no time value, and NaN for one that is out of reach."""
        # By bisection: scipy's solver would add a quarter of a second to the start of a what-if.
        low, step = np.zeros(np.broadcast(*self, future, premium).shape), _MOST_VOLATILITY
        for _ in range(_HALVINGS):
            step /= 2
            low += step * (self.price(future, low + step) < premium)
        return np.where(self.price(future, np.array(_MOST_VOLATILITY)) >= premium, low, np.nan)

    @property
    def _discount(self) -> FloatArray:
        return np.exp(-self.rate * self.years)

    def _d1(self, future: FloatArray, volatility: FloatArray) -> tuple[FloatArray, FloatArray]:
        spread = np.maximum(volatility * np.sqrt(self.years), 1e-100)
        return np.log(np.maximum(future, _TINY) / self.strike) / spread + spread / 2, spread
