"""The moments of a sample, and whether they are those of a normal law."""

import math

from numpy.typing import ArrayLike

from riskmodels.diagnostics._sample import known_values, varies
from riskmodels.diagnostics.result import NOT_COMPUTABLE, Diagnostic
from riskmodels.distributions.moments import skewness_and_kurtosis

_MIN_SIZE = 4  # below this, kurtosis is the same for every sample


def describe(sample: ArrayLike) -> dict[str, float]:
    """n, mean, sd, min, max, skewness and kurtosis; NaN where the sample does not define one.

    `sd` has divisor n - 1, skewness and kurtosis divisor n. A normal law has kurtosis 3.
    """
    values = known_values(sample)
    n = values.size
    skewness, kurtosis = skewness_and_kurtosis(values) if varies(values) else (math.nan, math.nan)
    return {
        "n": n,
        "mean": float(values.mean()) if n else math.nan,
        "sd": float(values.std(ddof=1)) if n > 1 else math.nan,
        "min": float(values.min()) if n else math.nan,
        "max": float(values.max()) if n else math.nan,
        "skewness": skewness,
        "kurtosis": kurtosis,
    }


def jarque_bera(sample: ArrayLike) -> Diagnostic:
    """Are skewness and kurtosis those of a normal law? The p-value is asymptotic."""
    values = known_values(sample)
    if values.size < _MIN_SIZE or not varies(values):
        return NOT_COMPUTABLE
    from scipy import stats

    return Diagnostic(*map(float, stats.jarque_bera(values)))
