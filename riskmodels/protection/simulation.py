"""Runs a rule day by day, since its exposure depends on the wealth that it has made so far."""

from typing import NamedTuple

import numpy as np

from riskmodels._kernels import njit
from riskmodels.conventions import BoolArray, FloatArray
from riskmodels.protection.paths import Paths
from riskmodels.protection.rules import ExposureRule
from riskmodels.protection.terms import Terms


class Trajectory(NamedTuple):
    """Each has the shape of the paths."""

    exposure: FloatArray
    """The risky share of wealth after the close's trade."""
    turnover: FloatArray
    wealth: FloatArray
    """At the close, before its trade. It starts at 1."""
    floor: FloatArray
    """The wealth wanted when the period ends."""
    locked: FloatArray
    """1 once the period's cushion is gone, else 0."""
    net: FloatArray
    """The return from this close to the next, after costs."""


def simulate(rule: ExposureRule, paths: Paths, terms: Terms) -> Trajectory:
    cap = paths.scale if rule.is_scaled else 1.0
    given = (rule.target(paths, terms), cap, paths.risky, paths.cash, paths.discount)
    targets, caps, risky, cash, discount = (_laid_out(x, paths.risky.shape) for x in given)
    results = np.zeros((len(Trajectory._fields), *risky.shape))
    _step(
        targets,
        caps,
        risky,
        cash,
        discount,
        paths.resets,
        rule.on_cushion,
        rule.ratchets,
        float(terms.floor),
        float(terms.band),
        float(terms.cost),
        bool(terms.delay),
        results,
    )
    return Trajectory(*results)


def _laid_out(values: FloatArray | float, shape: tuple[int, ...]) -> FloatArray:
    """One memory layout means one compilation."""
    whole = values if np.shape(values) == shape else np.broadcast_to(values, shape)
    return np.require(whole, float, ["C", "W"])


@njit(cache=True, nogil=True)
def _step(
    targets: FloatArray,
    caps: FloatArray,
    risky: FloatArray,
    cash: FloatArray,
    discount: FloatArray,
    resets: BoolArray,
    on_cushion: bool,
    ratchets: bool,
    floor_share: float,
    band: float,
    cost: float,
    delayed: bool,
    results: FloatArray,
) -> None:
    for path in range(risky.shape[0]):
        wealth, drifted, floor, locked, pending = 1.0, 0.0, 0.0, False, 0.0
        for day in range(risky.shape[1]):
            if resets[day]:
                floor, locked = floor_share * wealth, False
            elif ratchets:
                floor = max(floor, floor_share * wealth)
            cap = caps[path, day]
            target = np.nan if np.isnan(cap) else targets[path, day]
            if on_cushion:
                cushion = wealth - floor * discount[path, day]
                locked = locked or cushion <= 0
                target = 0.0 if locked else target * cushion / wealth
            if target > cap:
                target = cap
            if delayed:
                target, pending = pending, target
            # An exit is always made, or a stub within the band would go on losing.
            trades = target == 0 or abs(target - drifted) > band
            exposure = (target if trades else drifted) if wealth > 0 else 0.0
            turnover = abs(exposure - drifted)
            invested = exposure * (1 + risky[path, day])
            growth = invested + (1 - exposure) * (1 + cash[path, day])
            net = (1 - cost * turnover) * growth - 1 if wealth > 0 else 0.0
            for field, value in enumerate((exposure, turnover, wealth, floor, 1.0 * locked, net)):
                results[field, path, day] = value
            wealth = max(wealth * (1 + net), 0.0)
            drifted = invested / growth if wealth > 0 else 0.0
