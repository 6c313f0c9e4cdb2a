"""Goodness of fit: a correct law turns returns into uniform values."""

import math
from collections.abc import Sequence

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
    return goodness_of_each_fit([pits])[0]


def goodness_of_each_fit(samples: Sequence[ArrayLike]) -> list[dict[str, Diagnostic]]:
    """Samples of one size are tested together, since most of SciPy's cost is per call."""
    ordered = [np.sort(known_values(pits)) for pits in samples]
    if any(u.size and (u[0] < 0 or u[-1] > 1) for u in ordered):
        raise ValueError("PITs lie in [0, 1]; pass `law.cdf(z)`, not the residuals z")
    sizes = {u.size for u in ordered}
    by_size = {n: iter(_test_rows(np.stack([u for u in ordered if u.size == n]))) for n in sizes}
    return [next(by_size[u.size]) for u in ordered]


def _test_rows(ascending: FloatArray) -> list[dict[str, Diagnostic]]:
    if ascending.shape[1] < _MIN_SIZE:
        return [dict.fromkeys(_TESTS, NOT_COMPUTABLE) for _ in ascending]
    from scipy import stats

    results = [
        test(ascending, lambda u: u, axis=1) for test in (stats.ks_1samp, stats.cramervonmises)
    ]
    by_test = [map(Diagnostic, r.statistic.tolist(), r.pvalue.tolist()) for r in results]
    by_row = zip(*by_test, map(_anderson_darling, ascending), strict=True)
    return [dict(zip(_TESTS, tests, strict=True)) for tests in by_row]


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
