"""Historical simulation that forgets (Boudoukh, Richardson and Whitelaw 1998)."""

from typing import Self

from riskmodels.conventions import FloatArray
from riskmodels.distributions.empirical import Empirical


class AgeWeighted(Empirical):
    """The sample with weights that halve every 69 days. The newest value alone weighs 1%."""

    options = ("decay",)

    @classmethod
    def fit(cls, sample: FloatArray, decay: float = 0.99) -> Self:
        return super().fit(sample, decay)
