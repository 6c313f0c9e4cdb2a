"""What every model is given beside its window, and what it gives back."""

from dataclasses import dataclass

from riskmodels.conventions import OK, FloatArray


@dataclass(frozen=True)
class Effort:
    """The size of the two models that draw random numbers."""

    trees: int = 500
    networks: int = 100


@dataclass(frozen=True)
class Fit:
    forecast: float
    penalty: float | None = None
    selected: FloatArray | None = None
    """The coefficients, of a model that sets some to zero."""
    status: str = OK
