"""What a series of returns, residuals or PITs looks like. Every function skips NaN values."""

from riskmodels.diagnostics.result import Diagnostic
from riskmodels.diagnostics.serial import arch_lm, ljung_box
from riskmodels.diagnostics.shape import describe, jarque_bera
from riskmodels.diagnostics.uniformity import goodness_of_fit

__all__ = ["Diagnostic", "arch_lm", "describe", "goodness_of_fit", "jarque_bera", "ljung_box"]
