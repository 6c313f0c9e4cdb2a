"""The GAS t copula of two markets, in the terms of the DCC models that serve any number."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from riskmodels.conventions import FitError, FloatArray
from riskmodels.dependence.dynamic import fit_dynamic_copula
from riskmodels.dependence.gas import GasCopula
from riskmodels.dependence.ranks import UniformPair


@dataclass(frozen=True)
class StudentGas:
    """Uniforms have a row for each day and a column for each of the two markets."""

    copula: GasCopula
    log_likelihood: float
    constant_log_likelihood: float
    status: str

    @classmethod
    def fit(cls, uniforms: FloatArray) -> Self:
        # Pairwise correlations need not make a positive definite matrix, and share no nu.
        if (markets := uniforms.shape[1]) != 2:
            raise FitError(f"it is for two markets, not {markets}: use t-copula-dcc")
        u, v = uniforms.T
        return cls(*fit_dynamic_copula(u, v, "gas-t", uniform=True))

    @property
    def parameters(self) -> dict[str, float]:
        return dict(vars(self.copula))

    def correlations(self, uniforms: FloatArray) -> FloatArray:
        """Element t is the forecast for `uniforms[t]`, and the last is for the day after them."""
        pair = UniformPair(*uniforms.T)
        rho = self.copula.run(pair.u, pair.v)["rho"].to_numpy()
        return np.where(np.eye(2, dtype=bool), 1.0, rho[:, None, None])
