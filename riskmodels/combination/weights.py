"""Linear combinations, and the terms in which a rule is declared."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from riskmodels.conventions import FloatArray

Choice = Mapping[str, float]
"""Values for a rule's tuning parameters."""

Combiner = Callable[[FloatArray, FloatArray], tuple[FloatArray, FloatArray]]
"""One VaR and ES for each row, from the members' VaR and ES with a column for each."""


@dataclass(frozen=True)
class Weights:
    var: FloatArray
    es: FloatArray
    spaced: bool = False
    """Whether `es` weighs the members' gaps between ES and VaR, to be added to the combined VaR."""

    @classmethod
    def proportional(cls, shares: np.ndarray) -> "Weights":
        weights = shares / shares.sum()
        return cls(weights, weights)

    def __call__(self, var: FloatArray, es: FloatArray) -> tuple[FloatArray, FloatArray]:
        combined = _dot(var, self.var)
        if self.spaced:
            return combined, combined + _dot(es - var, self.es)
        return combined, _dot(es, self.es)


def _dot(values: FloatArray, weights: FloatArray) -> FloatArray:
    """Weights may be one vector, or one for each row."""
    return values @ weights if weights.ndim == 1 else np.einsum("ij,ij->i", values, weights)


def repaired(
    combined: tuple[FloatArray, FloatArray], var: FloatArray, es: FloatArray
) -> tuple[FloatArray, FloatArray, np.ndarray, np.ndarray]:
    """The VaR and ES to issue, then where the members' mean stood in and where ES was raised.

    Free weights can give a VaR below zero, and separate weights an ES below VaR.
    """
    own_var, own_es = combined
    unsound = ~((own_var > 0) & np.isfinite(own_var) & np.isfinite(own_es))
    own_var = np.where(unsound, var.mean(axis=1), own_var)
    own_es = np.where(unsound, es.mean(axis=1), own_es)
    return own_var, np.maximum(own_es, own_var), unsound, own_es < own_var * (1 - 1e-12)


@dataclass(frozen=True)
class CombinationRule:
    fit: Callable[..., Combiner]
    """Takes a `TrainingSet` with no gaps, and one of the candidates as keywords."""
    candidates: Sequence[Choice] = ({},)
    """A tie in validation goes to the earlier."""
    learns: bool = True
    spaced: bool = False
    is_costly: bool = False
    retune_years: int = 1
    grid: Callable[[int], Sequence[Choice]] | None = None
    """At most so many candidates, over the range of `candidates`. None if nothing is tuned."""
