"""The rules. Each turns what is known at a close into the share of wealth to put at risk."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from riskmodels.conventions import FloatArray
from riskmodels.protection.paths import Paths, is_scaled
from riskmodels.protection.terms import Terms
from riskmodels.protection.volatility import DAYS_IN_YEAR


@dataclass(frozen=True)
class ExposureRule:
    target: Callable[[Paths, Terms], FloatArray | float]
    """The exposure wanted at each close. NaN keeps the position."""
    on_cushion: bool = False
    """Whether the target is a multiple of the cushion above the floor, and not of wealth."""
    ratchets: bool = False
    """Whether the floor follows the period's highest wealth."""
    needs_forecast: bool = False
    level: Literal["es_target", "floor"] | None = None
    """The term that says how much it protects."""
    is_scaled: bool = False
    """Whether it holds the volatility-targeted asset, so that the scale caps its exposure."""


def constant_mix(share: float) -> ExposureRule:
    return ExposureRule(lambda paths, terms: share)


def _es_target(paths: Paths, terms: Terms) -> FloatArray:
    return terms.es_target / paths.es


def _dynamic_multiplier(paths: Paths, terms: Terms) -> FloatArray:
    return terms.cushion_at_risk / paths.es


def _synthetic_put(paths: Paths, terms: Terms) -> FloatArray:
    """The risky share of a Black-Scholes protective put (Rubinstein and Leland, 1981)."""
    normal_es = math.exp(-(ndtri(terms.tail_prob) ** 2) / 2) / math.sqrt(math.tau) / terms.tail_prob
    spread = paths.es / normal_es * np.sqrt(DAYS_IN_YEAR * paths.years_left)
    price, strike = paths.price_since_reset(), terms.floor * paths.discount
    with np.errstate(divide="ignore"):
        d1 = np.log(price / strike) / spread + spread / 2
    risky = price * ndtr(d1)
    return risky / (risky + strike * ndtr(spread - d1))


def _insurance(multiplier: Callable[[Paths, Terms], FloatArray | float]) -> ExposureRule:
    return ExposureRule(multiplier, on_cushion=True, level="floor")


_DPPI = replace(_insurance(_dynamic_multiplier), needs_forecast=True)

RULES: Mapping[str, ExposureRule] = {
    "buy-and-hold": constant_mix(1.0),
    "cash": constant_mix(0.0),
    "es-target": ExposureRule(_es_target, needs_forecast=True, level="es_target"),
    "cppi": _insurance(lambda paths, terms: terms.multiplier),
    "dppi": _DPPI,
    "ratchet": replace(_DPPI, ratchets=True),
    "stop-loss": _insurance(lambda paths, terms: math.inf),
    "synthetic-put": ExposureRule(_synthetic_put, needs_forecast=True, level="floor"),
}

_SCALED_RULES: Mapping[str, ExposureRule] = {
    "vol-target": ExposureRule(lambda paths, terms: paths.scale),
    "vol-cppi": _insurance(lambda paths, terms: terms.multiplier * paths.scale),
    # The scale lowers the ES by as much as the holding, so it is left only as a cap.
    "vol-dppi": _DPPI,
}


def rules_for(market: pd.DataFrame) -> dict[str, ExposureRule]:
    scaled = _SCALED_RULES if is_scaled(market) else {}
    return dict(RULES) | {name: replace(rule, is_scaled=True) for name, rule in scaled.items()}
