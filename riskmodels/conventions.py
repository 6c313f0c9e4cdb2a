"""The vocabulary that every model shares.

Returns, volatility, VaR and ES are fractions. VaR and ES are positive losses with `es >= var`.
A tail probability is 0.025, never 0.975 or 2.5. A status is `OK` or a short reason.
"""

import zlib
from collections.abc import Mapping
from difflib import get_close_matches
from typing import Final, Literal, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.int64]
BoolArray = NDArray[np.bool_]

Side = Literal["long", "short"]
SIDES: Final[tuple[Side, ...]] = ("long", "short")

OK: Final = "ok"

QUIET_DAYS = 9
"""Calendar days without a price after which a market no longer counts as trading."""

DEFAULT_TAIL_PROBS = (0.01, 0.025, 0.05)
REGULATORY_TAIL_PROB = 0.025
"""Basel's level for ES. Where one level is shown or compared, it is the nearest to this."""

_Entry = TypeVar("_Entry")


class FitError(ValueError):
    """A model cannot be fitted to this sample. The message is short enough to be a status."""


def loss_sign(side: Side) -> float:
    """What a return is multiplied by to give the loss of this side."""
    if side not in SIDES:
        raise ValueError(f"side must be 'long' or 'short', not {side!r}")
    return -1.0 if side == "long" else 1.0


def checked_tail_probs(tail_probs: ArrayLike) -> FloatArray:
    """One tail probability or several, as an array. `ValueError` for any outside (0, 0.5]."""
    levels = np.asarray(tail_probs, dtype=float)
    # For a handful of levels a loop is quicker than NumPy.
    for level in levels.ravel().tolist():
        if not 0 < level <= 0.5:
            raise ValueError(
                f"{level:g} is no tail probability; tail_prob lies in (0, 0.5], so write 0.025 for "
                "the 97.5% level"
            )
    return levels


def look_up(catalogue: Mapping[str, _Entry], name: str, kind: str, cutoff: float = 0.6) -> _Entry:
    """`ValueError` with the nearest name, or with all if none is as alike as `cutoff`."""
    if name not in catalogue:
        nearest = get_close_matches(name.lower(), catalogue, n=1, cutoff=cutoff)
        hint = f"did you mean {nearest[0]!r}?" if nearest else f"choose from {', '.join(catalogue)}"
        raise ValueError(f"unknown {kind} {name!r}; {hint}")
    return catalogue[name]


def seed_from(*labels: object) -> int:
    """A seed that names what is simulated, so that no result depends on the order of a run."""
    return zlib.crc32(" ".join(map(str, labels)).encode())


def risk_name(measure: str, tail_prob: float) -> str:
    """As a desk says it: '99% VaR' for var at 0.01, and '97.5% ES' for es at 0.025."""
    return f"{100 * (1 - tail_prob):.10g}% {'VaR' if measure == 'var' else 'ES'}"
