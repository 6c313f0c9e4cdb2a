"""Student quantiles of a window's ranks, for any degrees of freedom that a fit may try.

The quantile function is the main cost of a t copula. But all windows of one length share their
ranks, and each quantile is smooth in 1 / nu, so one Chebyshev table serves every fit.
"""

from functools import lru_cache
from typing import Final

import numpy as np
from numpy.polynomial import chebyshev
from scipy import special

from riskmodels.conventions import FloatArray
from riskmodels.dependence.ranks import UniformPair

MIN_NU: Final = 2.1
MAX_NU: Final = 100.0

_TERMS: Final = 20
_MIDDLE: Final = (1 / MIN_NU + 1 / MAX_NU) / 2
_HALF_WIDTH: Final = (1 / MIN_NU - 1 / MAX_NU) / 2


def student_scores(pair: UniformPair, nu: float) -> FloatArray:
    """The t quantiles of u and v, as two rows, to about twelve digits within the bounds on nu."""
    position = complex((1 / nu - _MIDDLE) / _HALF_WIDTH)  # a difference step may cross a bound
    polynomials = np.cos(np.arange(_TERMS) * np.arccos(position)).real
    return pair.scores(lambda grid: np.einsum("i,ij", polynomials, _table(grid.tobytes())))


@lru_cache(maxsize=8)
def _table(grid: bytes) -> FloatArray:
    probabilities = np.frombuffer(grid)
    return chebyshev.chebinterpolate(
        lambda nodes: special.stdtrit(1 / (_MIDDLE + _HALF_WIDTH * nodes[:, None]), probabilities),
        _TERMS - 1,
    )
