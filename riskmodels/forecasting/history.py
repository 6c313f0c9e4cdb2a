"""What a market's models are fitted on."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from riskmodels.conventions import FloatArray
from riskmodels.walk_forward import Refit


@dataclass(frozen=True)
class ReturnHistory:
    """The days with a usable log return, oldest first."""

    dates: pd.DatetimeIndex
    returns: FloatArray
    ranges: FloatArray
    """ln(high / low); NaN where it is unknown."""

    @classmethod
    def of(cls, returns: pd.Series, ranges: pd.Series | None = None) -> Self:
        usable = returns.dropna()
        widths = np.nan * usable if ranges is None else ranges.reindex(usable.index)
        return cls(usable.index, usable.to_numpy(float), widths.where(widths > 0).to_numpy(float))

    def __len__(self) -> int:
        return len(self.returns)

    @cached_property
    def days(self) -> np.ndarray:
        """The dates on the local calendar, as NumPy days, which are far quicker to slice."""
        return self.dates.tz_localize(None).to_numpy().astype("datetime64[D]")

    def following(self, refit: Refit) -> FloatArray:
        """The return that came after each close of a refit; NaN after the last row."""
        following = self.returns[refit.stop : refit.until + 1]
        return following if refit.until < len(self) else np.append(following, np.nan)
