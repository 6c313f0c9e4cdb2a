"""Whether a set of benchmark factors leaves another return anything to add."""

from typing import Final, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from riskmodels.conventions import FloatArray
from riskmodels.inference.regression import Regression, regress

SPANNING_TESTS: Final = ("grs", "gmm", "f1", "f2")


class Spanning(NamedTuple):
    fit: Regression
    tests: dict[str, tuple[float, float]]
    """Each test's statistic and p-value."""


def spanning_tests(returns: ArrayLike, factors: ArrayLike) -> Spanning:
    """Raises `FitError` where no test exists.

    Three test that alpha is zero. For one return, the test of Gibbons, Ross and Shanken (1989) is
    Kan and Zhou's (2012) F1; `gmm` is the Wald test with Newey-West errors. Their F2 takes alpha
    for zero, and tests that the betas sum to one.
    """
    from scipy.stats import chi2, f

    fit = regress(returns, factors)
    y = np.asarray(returns, dtype=float)
    x = np.asarray(factors, dtype=float).reshape(len(y), -1)
    spare = len(y) - x.shape[1]
    free, no_alpha = fit.residual_sd**2 * (spare - 1), _unexplained(y, x)
    spanned = _unexplained(y - x[:, 0], x[:, 1:] - x[:, :1])
    f1, f2 = (spare - 1) * (no_alpha / free - 1), spare * (spanned / no_alpha - 1)
    wald, of_alpha = fit.t_statistic[0] ** 2, (f1, f.sf(f1, 1, spare - 1))
    results = (of_alpha, (wald, chi2.sf(wald, 1)), of_alpha, (f2, f.sf(f2, 1, spare)))
    return Spanning(fit, dict(zip(SPANNING_TESTS, results, strict=True)))


def _unexplained(y: FloatArray, x: FloatArray) -> float:
    return float(np.sum((y - x @ np.linalg.lstsq(x, y)[0]) ** 2))
