"""Models that forecast VaR and ES directly, with no volatility filter and no law for the body."""

from riskmodels.direct.base import DirectFit, DirectModel
from riskmodels.direct.care import Care
from riskmodels.direct.caviar import Caviar, CaviarEvt
from riskmodels.direct.gas_one_factor import GasHybrid, GasOneFactor
from riskmodels.direct.gas_two_factor import GasTwoFactor

__all__ = [
    "Care",
    "Caviar",
    "CaviarEvt",
    "DirectFit",
    "DirectModel",
    "GasHybrid",
    "GasOneFactor",
    "GasTwoFactor",
]
