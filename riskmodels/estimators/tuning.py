"""The constants that some estimators leave to their user."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    pot_share: float = 0.1
    """The share of the sample to which POT fits its Pareto law."""
    trimming: float = 0.07
    """How much of the far tail J1 and J2 leave out."""
    rank_bandwidth: float | None = None
    """K2's bandwidth over ranks, as a probability. Default: the normal reference rule."""
    loss_bandwidth: float | None = None
    """K1's and K2's bandwidth over losses, in standard deviations. Default: the same number."""

    def __post_init__(self) -> None:
        if not 0 < self.pot_share <= 0.5:
            raise ValueError(f"pot_share lies in (0, 0.5], such as 0.1; got {self.pot_share}")
        if not 0 <= self.trimming <= 0.1:
            raise ValueError(f"trimming lies in [0, 0.1], such as 0.07; got {self.trimming}")
        for bandwidth in (self.rank_bandwidth, self.loss_bandwidth):
            if bandwidth is not None and not 0 < bandwidth < math.inf:
                raise ValueError(f"a bandwidth is positive, such as 0.01; got {bandwidth}")
