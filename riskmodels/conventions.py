"""The vocabulary that every model shares.

Returns, volatility, VaR and ES are fractions. VaR and ES are positive losses with `es >= var`.
A tail probability is 0.025, never 0.975 or 2.5. A status is `OK` or a short reason.
"""

from typing import Final, Literal

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.int64]
BoolArray = NDArray[np.bool_]

Side = Literal["long", "short"]
SIDES: Final[tuple[Side, ...]] = ("long", "short")

OK: Final = "ok"


class FitError(ValueError):
    """A model cannot be fitted to this sample. The message is short enough to be a status."""


def loss_sign(side: Side) -> float:
    """What a return is multiplied by to give the loss of this side."""
    if side not in SIDES:
        raise ValueError(f"side must be 'long' or 'short', not {side!r}")
    return -1.0 if side == "long" else 1.0
