"""Choosing a rule's tuning parameters by forward-only validation."""

import math

import numpy as np

from riskmodels.combination.sample import TrainingSet
from riskmodels.combination.weights import Choice, CombinationRule, repaired
from riskmodels.conventions import FitError

FEWEST_CANDIDATES, MOST_CANDIDATES = 4, 200

_FOLDS = ((0.5, 0.75), (0.75, 1.0))
_TIE = 1e-9


def sharpnesses(count: int) -> list[Choice]:
    return [{"sharpness": value} for value in _log_spaced(1e-5, 100, count)]


def penalties(count: int) -> list[Choice]:
    return [{"penalty": value} for value in _log_spaced(100, 1e-5, count)]


def selections(count: int) -> list[Choice]:
    return [{"selection": value} for value in _log_spaced(1e-4, 0.1, count)]


def penalty_pairs(count: int) -> list[Choice]:
    """A nearly square grid of at most `count` points."""
    rows = math.isqrt(count)
    return [
        {**selection, "penalty": penalty}
        for penalty in _log_spaced(100, 0.01, rows)
        for selection in selections(count // rows)
    ]


def _log_spaced(first: float, last: float, count: int) -> list[float]:
    """Rounded, so that every machine tries the same values."""
    return [float(f"{value:.3g}") for value in np.geomspace(first, last, count)]


def tune(rule: CombinationRule, sample: TrainingSet) -> Choice:
    """The candidate that best forecasts the last two quarters, each from what came before it."""
    folds = [sample.split(first, last) for first, last in _FOLDS]
    scores = np.array([_validation_loss(rule, choice, folds) for choice in rule.candidates])
    if np.isinf(scores).all():
        raise FitError("no candidate could be validated")
    return rule.candidates[int(np.argmax(scores <= scores.min() + _TIE))]


def is_at_edge(rule: CombinationRule, parameter: str, value: float) -> bool:
    tried = [choice[parameter] for choice in rule.candidates]
    return value in (min(tried), max(tried))


def _validation_loss(
    rule: CombinationRule, choice: Choice, folds: list[tuple[TrainingSet, TrainingSet]]
) -> float:
    total = 0.0
    for past, ahead in folds:
        try:
            combiner = rule.fit(past, **choice)
        except FitError:
            return np.inf
        var, es, _, _ = repaired(combiner(ahead.var, ahead.es), ahead.var, ahead.es)
        total += ahead.score(var, es) / len(folds)
    return total
