"""The catalogue of time-varying copulas, and their walk through time."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields
from typing import Any, Final

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from riskmodels.conventions import FitError
from riskmodels.dependence.gas import GasCopula, GasFit
from riskmodels.dependence.gas_gumbel import GasGumbelCopula, fit_gas_gumbel
from riskmodels.dependence.gas_student import GasStudentCopula, fit_gas_student
from riskmodels.dependence.pairs import ResidualPair
from riskmodels.dependence.ranks import UniformPair, degeneracy, paired, uniforms
from riskmodels.walk_forward import Refit

_CATALOGUE: Final[dict[str, tuple[type[GasCopula], Callable[[UniformPair], GasFit]]]] = {
    "gas-t": (GasStudentCopula, fit_gas_student),
    "gas-gumbel": (GasGumbelCopula, fit_gas_gumbel),
}
DYNAMIC_MODELS: Final = tuple(_CATALOGUE)

FitRow = Mapping[str, Any]
"""A fit as plain values. One that failed has a status and no parameters."""


def fit_dynamic_copula(
    x: ArrayLike, y: ArrayLike, model: str = "gas-t", *, uniform: bool = False
) -> GasFit:
    """Maximum likelihood on the ranks of paired residuals, oldest first, or `FitError`.

    With `uniform`, x and y are the PITs of fitted margins, and take the place of the ranks.
    """
    if model not in _CATALOGUE:
        raise ValueError(f"unknown dynamic copula {model!r}; choose from {list(DYNAMIC_MODELS)}")
    pair = paired(x, y, uniform)
    if reason := degeneracy(pair):
        raise FitError(reason)
    return _CATALOGUE[model][1](pair)


def fit_row(model: str, pair: ResidualPair, refit: Refit) -> FitRow:
    row = {"date": refit.date, "n": refit.stop - refit.start}
    try:
        fit = fit_dynamic_copula(*pair.take(refit.window), model)._asdict()
    except FitError as error:
        return row | {"status": str(error)}
    return row | vars(fit.pop("copula")) | fit


def out_of_sample_path(
    model: str, pair: ResidualPair, plan: Sequence[Refit], fits: Sequence[FitRow]
) -> pd.DataFrame:
    """A row for each close: the copula forecast for the next day, by the fit then in force.

    `log_score` is the day's log density under the forecast of the day before. Days after a window
    are ranked against that window.
    """
    family, _ = _CATALOGUE[model]
    paths, log_scores = [], np.full(len(pair.dates) + 1, np.nan)
    for refit, fit in zip(plan, fits, strict=True):
        path = {}
        if pd.notna(fit.get("alpha")):
            size = refit.stop - refit.start
            x, y = pair.take(slice(refit.start, refit.until + 1), size)
            copula = family(**{field.name: fit[field.name] for field in fields(family)})
            run = copula.run(uniforms(x, x[:size]), uniforms(y, y[:size]))
            ahead = run.to_numpy()[size : refit.until - refit.start + 1]
            path = dict(zip(run.columns, ahead.T, strict=True))
            log_scores[refit.stop : refit.until + 1] = path.pop("log_density")
        closes = {"date": pair.dates[refit.closes], "log_score": log_scores[refit.closes]}
        paths.append(
            pd.DataFrame(path | closes | {"fit_date": refit.date, "status": fit["status"]})
        )
    return pd.concat(paths, ignore_index=True) if paths else pd.DataFrame()
