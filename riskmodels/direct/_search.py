"""The one search that every direct model uses: differential evolution within a box.

It needs no gradient and steps over jumps. A generation is scored in one call, which lets a
compiled recursion advance several candidates with each instruction. The moves are drawn once from
a fixed seed, so a result depends on the objective alone. SciPy's version spends longer on each
generation's bookkeeping than these recursions spend on scoring it.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from riskmodels.conventions import BoolArray, FloatArray, IntArray

_POPULATION = 64
_ELITE_SHARE = 0.15
_CROSSOVER = 0.9
_STEPS = (0.3, 0.9)


class _Moves(NamedTuple):
    """One generation's random choices, with a column for each candidate."""

    leader_rank: IntArray
    first: IntArray
    second: IntArray
    step: FloatArray
    changed: BoolArray


def minimise(
    objective: Callable[[FloatArray], FloatArray],
    bounds: Sequence[tuple[float, float]],
    start: Sequence[float],
    generations: int,
) -> FloatArray:
    """The best point found, as a column; it is no worse than `start`.

    `objective` takes a row for each parameter and a column for each candidate.
    """
    low, high = np.array(bounds, dtype=float).T[:, :, None]
    spread, plan = _random_choices(len(bounds), _POPULATION, generations)
    points = low + (high - low) * spread
    points[:, 0] = start
    values = objective(points)
    for moves in plan:
        leaders = points.take(values.argsort(kind="stable")[moves.leader_rank], axis=1)
        difference = points.take(moves.first, axis=1) - points.take(moves.second, axis=1)
        trials = points + moves.changed * moves.step * (leaders - points + difference)
        # Stopping halfway to a bound keeps the population from collapsing onto it.
        trials = np.minimum(np.maximum(trials, (points + low) / 2), (points + high) / 2)
        trial_values = objective(trials)
        better = trial_values <= values
        np.copyto(points, trials, where=better)
        np.copyto(values, trial_values, where=better)
    return points[:, [values.argmin()]]


@cache
def _random_choices(
    size: int, population: int, generations: int
) -> tuple[FloatArray, list[_Moves]]:
    generator = np.random.default_rng(0)
    spread = generator.random((size, population))
    return spread, [
        _Moves(
            generator.integers(round(_ELITE_SHARE * population), size=population),
            generator.permutation(population),
            generator.permutation(population),
            generator.uniform(*_STEPS, population),
            generator.random((size, population)) < _CROSSOVER,
        )
        for _ in range(generations)
    ]
