"""One refit's returns, with the margins that several models share."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from riskmodels.conventions import OK, FitError, FloatArray, IntArray, seed_from
from riskmodels.dcc import SnpDcc
from riskmodels.distributions import SkewedT
from riskmodels.forecasting.filtering import FILTERS, fit_window
from riskmodels.forecasting.history import ReturnHistory
from riskmodels.statuses import join_statuses
from riskmodels.walk_forward import Refit, Schedule, refits

Filters = tuple[tuple[str, str], ...]
"""Markets, each with the name of its volatility filter."""


@dataclass(frozen=True, eq=False)
class Margins:
    """A column for each market. Row t of `mean` and `sigma` is the forecast for row t of `z`."""

    mean: FloatArray
    sigma: FloatArray
    z: FloatArray
    parameters: list[Mapping[str, float]]
    status: str


class EstimationWindow:
    """A window of simple returns and the days after it. Row 0 serves only as a lag.

    So whatever is forecast at the close of row t of the returns is in row t of its path, and
    `fitted` picks the window out of residuals.
    """

    def __init__(self, returns: pd.DataFrame, window: int, copula_filters: Filters = ()) -> None:
        self.returns, self.window = returns, window
        self._copula_filters = {
            market: name for market, name in copula_filters if market in returns
        }
        self.fitted = slice(window - 1)
        self.date: pd.Timestamp = returns.index[window - 1]

    def seed(self, row: int) -> int:
        return seed_from(*self.returns.columns, self.returns.index[row].date())

    @cached_property
    def garch(self) -> Margins:
        return self.margins("garch")

    @cached_property
    def copula_margins(self) -> Margins:
        return self.margins("garch", self._copula_filters) if self._copula_filters else self.garch

    @cached_property
    def egarch(self) -> Margins:
        return self.margins("egarch")

    @cached_property
    def snp_dcc(self) -> SnpDcc:
        return SnpDcc.fit(self.egarch.z[self.fitted])

    @cached_property
    def skewed_t(self) -> list[SkewedT]:
        return [SkewedT.fit(np.ascontiguousarray(z)) for z in self.copula_margins.z[self.fitted].T]

    @cached_property
    def uniforms(self) -> FloatArray:
        pairs = zip(self.skewed_t, self.copula_margins.z.T, strict=True)
        return np.column_stack([law.cdf(z) for law, z in pairs])

    def margins(self, filter_name: str, by_market: Mapping[str, str] | None = None) -> Margins:
        refit = Refit(self.date, 0, self.window, len(self.returns))
        paths, parameters, doubts = [], [], []
        for market, returns in self.returns.items():
            history = ReturnHistory.of(returns)
            fit = fit_window((by_market or {}).get(market, filter_name), history, refit)
            if fit.fitted_filter is None:
                raise FitError(f"{market}: {fit.status}")
            path = FILTERS[fit.fitted_filter].run(fit.parameters, history.returns)
            paths.append((path.mu[1:], path.sigma[1:], path.standardise(history.returns)[1:]))
            parameters.append(fit.parameters)
            doubts += [f"{market}: {fit.status}"] * (fit.status != OK)
        mean, sigma, z = map(np.column_stack, zip(*paths, strict=True))
        return Margins(mean, sigma, z, parameters, join_statuses(*doubts))


def samples(
    history: pd.DataFrame,
    rows: IntArray,
    window: int,
    schedule: Schedule,
    copula_filters: Filters = (),
) -> Iterator[tuple[EstimationWindow, dict[int, int]]]:
    """The refits in force at these rows of history. Each maps positions in `rows` to its own."""
    for refit in refits(history.index, window, schedule):
        served = np.flatnonzero((rows >= refit.stop - 1) & (rows < refit.until))
        if served.size:
            seen = history.iloc[refit.start : rows[served].max() + 1]
            sample = EstimationWindow(seen, window, copula_filters)
            yield (
                sample,
                dict(zip(served.tolist(), (rows[served] - refit.start).tolist(), strict=True)),
            )
