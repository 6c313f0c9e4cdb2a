"""The whole number of lots of one instrument that leaves a book the least ES."""

from collections.abc import Callable
from functools import cache

import numpy as np

from riskmodels.books.exposures import Exposures
from riskmodels.books.headline import DayRisk
from riskmodels.books.scenarios import ScenarioSet
from riskmodels.conventions import FitError, FloatArray
from riskmodels.statuses import NO_POSITIONS

# At this many times the unhedged deviation, the hedge's own risk outweighs any gain from it.
_REACH = 2.0
_GRID, _RIPPLE = 9, 12


def best_hedge(
    exposures: Exposures, one_lot: FloatArray, scenarios: ScenarioSet, tail_prob: float
) -> int:
    """`one_lot` is what a lot adds to the quantities. Of equal hedges, the smallest is given."""
    unhedged = DayRisk(exposures, scenarios, np.array([tail_prob]))

    @cache
    def es(lots: int) -> float:
        hedged = unhedged.with_quantities(exposures.quantities + lots * one_lot)
        try:
            found = hedged.es()[0]
        except FitError as error:
            return 0.0 if str(error) == NO_POSITIONS else np.inf
        return float(found) if np.isfinite(found) else np.inf

    unit_gains = exposures.unit_gains(scenarios.factors, np.expm1(scenarios.scaled))
    book, lot = unit_gains @ exposures.net, unit_gains @ exposures.with_quantities(one_lot).net
    if not lot.std():
        return 0
    least_variance = -np.cov(book, lot)[0, 1] / lot.var(ddof=1)
    reach = _REACH * (book + least_variance * lot).std() / lot.std() + 1
    found = _least(es, round(least_variance - reach), round(least_variance + reach))
    return min(found, 0, key=lambda lots: (es(lots), abs(lots)))


def _least(cost: Callable[[int], float], low: int, high: int) -> int:
    """On ever finer grids. ES is convex in the lots but for small ripples, which a grid misses."""
    while True:
        grid = sorted(set(np.linspace(low, high, _GRID).round().astype(int).tolist()))
        best = min(grid, key=lambda lots: (cost(lots), abs(lots)))
        if high - low < _GRID:
            break
        # Ripples span a few lots, so a coarse grid need not look beyond its neighbours.
        step = max((high - low) // (_GRID - 1) + 1, min((high - low) // 4, _RIPPLE), _GRID // 2)
        low, high = best - step, best + step
    while cost(neighbour := min(best - 1, best + 1, key=cost)) < cost(best):
        best = neighbour
    return best
