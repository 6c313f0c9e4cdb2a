"""The daily losses by which forecasts are scored; lower is better."""

from collections.abc import Callable, Mapping

import numpy as np
from scipy.special import expit

from riskmodels.conventions import FloatArray

_PERCENT = 100


def fz0_loss(loss: FloatArray, var: FloatArray, es: FloatArray, tail_prob: float) -> FloatArray:
    """The loss of Patton, Ziegel and Chen (2019), which scores VaR and ES together.

    A change of units shifts it, so only differences mean anything.
    """
    return (var + np.maximum(loss - var, 0) / tail_prob) / es + np.log(es) - 1


def exp_loss(loss: FloatArray, var: FloatArray, es: FloatArray, tail_prob: float) -> FloatArray:
    """The joint loss of Fissler, Ziegel and Gneiting (2016) with exponential weights.

    It depends on units, so fractions are scored as percent. Where ES is large the weight vanishes,
    and only VaR is scored.
    """
    weight = np.exp(-_PERCENT * es)
    return _joint_loss(loss, var, es, tail_prob, weight) - weight


def logistic_loss(
    loss: FloatArray, var: FloatArray, es: FloatArray, tail_prob: float
) -> FloatArray:
    """As `exp_loss`, with logistic weights."""
    scaled = -_PERCENT * es
    return _joint_loss(loss, var, es, tail_prob, expit(scaled)) - np.logaddexp(0, scaled)


def _joint_loss(
    loss: FloatArray, var: FloatArray, es: FloatArray, tail_prob: float, weight: FloatArray
) -> FloatArray:
    shortfall = var + np.maximum(loss - var, 0) / tail_prob - es
    return _PERCENT * (tick_loss(loss, var, tail_prob) + weight * shortfall)


def tick_loss(loss: FloatArray, var: FloatArray, tail_prob: float) -> FloatArray:
    return ((loss > var) - tail_prob) * (loss - var)


JOINT_LOSSES: Mapping[str, Callable[[FloatArray, FloatArray, FloatArray, float], FloatArray]] = {
    "fz0": fz0_loss,
    "exp": exp_loss,
    "logistic": logistic_loss,
}
