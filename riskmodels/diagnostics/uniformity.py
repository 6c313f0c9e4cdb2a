"""Goodness of fit: a correct law turns returns into uniform values."""

import math

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike

from riskmodels.conventions import FloatArray
from riskmodels.diagnostics._sample import known_values
from riskmodels.diagnostics.result import NOT_COMPUTABLE, Diagnostic

_TESTS = ("kolmogorov_smirnov", "cramer_von_mises", "anderson_darling")
_MIN_SIZE = 5
_EDGE = 2.0**-53  # the gap between 1 and the number below it

# The limiting law of the Anderson-Darling statistic (Marsaglia and Marsaglia 2004).
_BELOW_TWO = (2.00012, 0.247105, -0.0649821, 0.0347962, -0.011672, 0.00168691)
_ABOVE_TWO = (1.0776, -2.30695, 0.43424, -0.082433, 0.008056, -0.0003146)
_FAR = 8.0  # from here on the first term of the tail's expansion is closer


def goodness_of_fit(pits: ArrayLike) -> dict[str, Diagnostic]:
    """Three tests of probability integral transforms against the uniform law, by name.

    Anderson-Darling weighs the tails most. The p-values suit out-of-sample PITs: on the sample
    that a law was fitted to, they are too high.
    """
    u = np.sort(known_values(pits))
    if ((u < 0) | (u > 1)).any():
        raise ValueError("PITs lie in [0, 1]; pass `law.cdf(z)`, not the residuals z")
    if u.size < _MIN_SIZE:
        return dict.fromkeys(_TESTS, NOT_COMPUTABLE)
    from scipy import stats

    results = stats.kstest(u, "uniform"), stats.cramervonmises(u, "uniform")
    tests = [Diagnostic(float(result.statistic), float(result.pvalue)) for result in results]
    return dict(zip(_TESTS, [*tests, _anderson_darling(u)], strict=True))


def _anderson_darling(ascending: FloatArray) -> Diagnostic:
    """SciPy's version estimates the law's parameters. A PIT of 0 or 1 counts as nearly so."""
    u, n = ascending.clip(_EDGE, 1 - _EDGE), ascending.size
    statistic = float(-n - np.arange(1, 2 * n, 2) @ (np.log(u) + np.log1p(-u[::-1])) / n)
    return Diagnostic(statistic, _anderson_darling_p_value(statistic))


def _anderson_darling_p_value(a: float) -> float:
    if a < 2:
        return 1 - math.exp(-1.2337141 / a) / math.sqrt(a) * float(polyval(a, _BELOW_TWO))
    if a < _FAR:
        return -math.expm1(-math.exp(polyval(a, _ABOVE_TWO)))
    return math.sqrt(3) * math.erfc(math.sqrt(a))
