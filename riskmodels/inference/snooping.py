"""Whether the best of many strategies beats a benchmark by more than the search explains."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from riskmodels.conventions import FitError

Bootstrap = Literal["stationary", "circular"]
SNOOPING_TESTS = ("reality_check", "spa")
_FEWEST_BLOCKS = 4
_FEWEST_PERIODS = 24


@dataclass(frozen=True)
class SnoopingTest:
    best: str
    """The strategy with the highest mean return."""
    advantage: float
    """Its mean return less the benchmark's, per period."""
    p_values: dict[str, float]
    """Of White's (2000) reality_check and of Hansen's (2005) consistent spa."""


def snooping_tests(
    returns: pd.DataFrame,
    benchmark: ArrayLike = 0.0,
    block: int = 6,
    draws: int = 5000,
    bootstrap: Bootstrap = "stationary",
    seed: int = 0,
) -> SnoopingTest:
    """The null is that no column of `returns` has a higher mean than the benchmark.

    Pass every strategy that was tried. Raises `FitError` where no test exists.
    """
    gains = returns.sub(np.broadcast_to(benchmark, len(returns)), axis=0)
    if not np.isfinite(gains.to_numpy(float)).all():
        raise ValueError("returns must be finite; keep the periods that all strategies share")
    if len(gains) < (fewest := max(_FEWEST_BLOCKS * block, _FEWEST_PERIODS)):
        raise FitError(f"needs {fewest} periods")
    # A copy of the benchmark cannot beat it, and has no variance to studentise by.
    gains = gains.loc[:, gains.abs().max() > 1e-14]
    if gains.empty:
        raise FitError("no strategy differs from the benchmark")

    from arch.bootstrap import SPA

    def p_value(studentize: bool, centring: str) -> float:
        losses = -gains.to_numpy()
        test = SPA(np.zeros(len(gains)), losses, block, draws, bootstrap, studentize, seed=seed)
        test.compute()
        return float(test.pvalues[centring])

    means = gains.mean()
    # Hansen's statistic stops at zero, which every draw reaches.
    spa = p_value(True, "consistent") if means.max() > 0 else 1.0
    p_values = dict(zip(SNOOPING_TESTS, (p_value(False, "upper"), spa), strict=True))
    return SnoopingTest(str(means.idxmax()), float(means.max()), p_values)
