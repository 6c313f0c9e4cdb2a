"""What every diagnostic test returns."""

import math
from typing import NamedTuple


class Diagnostic(NamedTuple):
    """A small p-value speaks against the hypothesis. Both are NaN if the sample allows no test."""

    statistic: float
    p_value: float


NOT_COMPUTABLE = Diagnostic(math.nan, math.nan)
