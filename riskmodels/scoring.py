"""The daily losses by which forecasts are scored; lower is better."""

import numpy as np

from riskmodels.conventions import FloatArray


def fz0_loss(loss: FloatArray, var: FloatArray, es: FloatArray, tail_prob: float) -> FloatArray:
    """The loss of Patton, Ziegel and Chen (2019), which scores VaR and ES together.

    A change of units shifts it, so only differences mean anything.
    """
    return (var + np.maximum(loss - var, 0) / tail_prob) / es + np.log(es) - 1


def tick_loss(loss: FloatArray, var: FloatArray, tail_prob: float) -> FloatArray:
    return ((loss > var) - tail_prob) * (loss - var)
