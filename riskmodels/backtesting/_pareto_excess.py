"""The law of a loss beyond VaR, where a test needs one and the record gives only VaR and ES.

The excess is generalised Pareto with mean `es - var`, so each day keeps its own VaR and ES exactly.
Only the shape is assumed.
"""

from typing import Final

import numpy as np

from riskmodels.conventions import FloatArray

# The 2.5% tail of t(5) has about this spread for its mean. A normal tail has less.
LOSS_SHAPE: Final = 0.15
UNIFORM_SHAPE: Final = -1.0


def unit_excess(exponential: FloatArray, shape: float) -> FloatArray:
    """Standard exponential draws turned into excesses of mean one."""
    return (1 - shape) / shape * np.expm1(shape * exponential)


def unit_moments(shape: float) -> tuple[float, float]:
    """The mean square and the mean cube of an excess of mean one."""
    square = 2 * (1 - shape) / (1 - 2 * shape)
    return square, square * 3 * (1 - shape) / (1 - 3 * shape)
