"""The moments of a sample."""

import math

from riskmodels.conventions import FloatArray


def standardised(sample: FloatArray) -> FloatArray:
    centred = sample - sample.mean()
    return centred / math.sqrt(centred @ centred / sample.size)


def skewness_and_kurtosis(sample: FloatArray) -> tuple[float, float]:
    """With divisor n. The kurtosis of the normal law is 3."""
    z = standardised(sample)
    squares = z * z
    return float(squares @ z) / z.size, float(squares @ squares) / z.size
