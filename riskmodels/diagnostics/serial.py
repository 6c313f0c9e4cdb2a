"""Whether a series, or its size, can be predicted from its own past."""

from numbers import Integral

from numpy.typing import ArrayLike

from riskmodels.diagnostics._sample import known_values, varies
from riskmodels.diagnostics.result import NOT_COMPUTABLE, Diagnostic
from riskmodels.distributions.moments import standardised


def ljung_box(sample: ArrayLike, lags: int) -> Diagnostic:
    """Are the first `lags` autocorrelations zero? Pass squares to ask the same of volatility.

    The degrees of freedom are `lags`, with no deduction for fitted parameters.
    """
    _check_lags(lags)
    values = known_values(sample)
    if values.size <= lags + 1 or not varies(values):
        return NOT_COMPUTABLE
    from statsmodels.stats.diagnostic import acorr_ljungbox

    return Diagnostic(*acorr_ljungbox(values, lags=[lags]).iloc[0].tolist())


def arch_lm(sample: ArrayLike, lags: int) -> Diagnostic:
    """Engle's test: do `lags` past squared deviations from the mean predict the next one?"""
    _check_lags(lags)
    values = known_values(sample)
    if values.size <= 2 * lags + 1 or not varies(values):
        return NOT_COMPUTABLE
    squares = standardised(values) ** 2
    if not varies(squares[lags:]):
        return NOT_COMPUTABLE
    from statsmodels.stats.diagnostic import acorr_lm

    result = acorr_lm(squares, nlags=lags, result_object=True)
    return Diagnostic(float(result.lm), float(result.lmpval))


def _check_lags(lags: int) -> None:
    if not (isinstance(lags, Integral) and lags >= 1):
        raise ValueError(f"lags is a whole number of at least 1, such as 5; got {lags!r}")
