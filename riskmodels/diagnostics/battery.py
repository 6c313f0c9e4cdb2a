"""The tests that are run together on returns and on residuals."""

from riskmodels.conventions import FloatArray
from riskmodels.diagnostics.result import Diagnostic
from riskmodels.diagnostics.serial import arch_lm, ljung_box
from riskmodels.diagnostics.shape import jarque_bera

_LAGS = (5, 20)


def normality_and_serial_tests(values: FloatArray) -> dict[str, Diagnostic]:
    tests = {"jarque_bera": jarque_bera(values), "arch_lm_5": arch_lm(values, 5)}
    return tests | ljung_box_tests(values)


def ljung_box_tests(values: FloatArray) -> dict[str, Diagnostic]:
    tests = {}
    for lags in _LAGS:
        tests[f"ljung_box_{lags}"] = ljung_box(values, lags)
        tests[f"ljung_box_squares_{lags}"] = ljung_box(values**2, lags)
    return tests
