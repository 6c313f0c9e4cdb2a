"""NumPy's mean and variance of one series, bit for bit, for code that runs at every refit.

On a window of 1,000 days NumPy's own spend longer on their arguments than on the sum.
"""

import numpy as np

from riskmodels.conventions import FloatArray


def mean_of(values: FloatArray) -> float:
    return np.add.reduce(values) / len(values)


def variance_of(values: FloatArray) -> float:
    """With divisor n."""
    centred = values - mean_of(values)
    return mean_of(centred * centred)
