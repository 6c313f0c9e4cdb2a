"""The fit that GARCH, GJR, EGARCH and APARCH share."""

import math
import warnings
from abc import abstractmethod
from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from riskmodels.conventions import OK, FitError, FloatArray
from riskmodels.statuses import SECOND_TRY
from riskmodels.volatility._garch_search import search
from riskmodels.volatility._recursion import gaussian_log_likelihood
from riskmodels.volatility._window import checked_returns, checked_window
from riskmodels.volatility.base import FilterFit, FilterPath, VolatilityFilter

_SHORTEST_WINDOW = 50
_COLLAPSED = 0.01  # of the window's standard deviation


class AutoregressiveFilter(VolatilityFilter):
    """An AR(1) mean and a variance recursion, fitted to the window scaled to unit variance.

    A point is (const, ar, omega, alpha, ...), in the order of `arch`.
    """

    _ARCH_PROCESS: ClassVar[tuple[str, int]]
    """The same recursion in `arch`, for the second try: its class, and its asymmetric terms."""

    @property
    def estimated(self) -> tuple[str, ...]:
        name, asymmetric_terms = self._ARCH_PROCESS
        of_variance = ("omega", "alpha", *("gamma",) * asymmetric_terms, "beta")
        return ("const", *("ar",) * self._lags, *of_variance, *("delta",) * (name == "APARCH"))

    def fit(self, returns: FloatArray, ranges: FloatArray | None = None) -> FilterFit:
        window, mean, variance = checked_window(returns, _SHORTEST_WINDOW)
        fit = self._first_try(window, mean, variance) or self._second_try(window, mean, variance)
        # When a window ends in a long run of equal returns, the likeliest risk is none at all.
        ends_stale = window[-1] == window[-2]
        if ends_stale and self.run(fit.parameters, window).sigma[-1] < _COLLAPSED * window.std():
            raise FitError("stale prices collapse the variance")
        return fit

    def run(
        self, parameters: Mapping[str, float], returns: FloatArray, ranges: FloatArray | None = None
    ) -> FilterPath:
        mu, shocks = self._mean_and_shocks(parameters, checked_returns(returns))
        sigma = np.empty(len(mu))
        sigma[: self._lags] = np.nan
        np.sqrt(self._variance(parameters, shocks), out=sigma[self._lags :])
        return FilterPath(mu, sigma)

    @abstractmethod
    def _first_try(self, window: FloatArray, mean: float, variance: float) -> FilterFit | None:
        """By Newton's method; None if it does not converge."""

    @abstractmethod
    def _in_return_units(self, values: list[float], variance: float) -> dict[str, float]:
        """The parameters of the recursion, from a point's values from omega on."""

    @abstractmethod
    def _variance(self, parameters: Mapping[str, float], shocks: FloatArray) -> FloatArray:
        """The variance forecast for each shock, and for the day after the last."""

    def _guards(self, parameters: Mapping[str, float], shocks: FloatArray) -> dict[str, float]:
        """Any limits that `_variance` needs beside the fitted parameters."""
        return {}

    @property
    def _lags(self) -> int:
        return 1

    def _second_try(self, window: FloatArray, mean: float, variance: float) -> FilterFit:
        from arch import univariate

        name, asymmetric_terms = self._ARCH_PROCESS
        process = getattr(univariate, name)(1, asymmetric_terms, 1)
        scaled = (window - mean) / math.sqrt(variance)
        # arch edits the warning filters as it fits; this puts them back.
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            try:
                model = univariate.ARX(scaled, lags=self._lags, volatility=process, rescale=False)
                result = model.fit(disp="off", show_warning=False, backcast=1.0)
            except ValueError as error:
                raise self._no_convergence() from error
        if result.convergence_flag != 0 or not math.isfinite(result.loglikelihood):
            raise self._no_convergence()
        found = result.params.to_numpy()
        point = found if self._lags else np.insert(found, 1, 0.0)
        return self._fit_at(point, window, mean, variance, SECOND_TRY)

    def _fit_at(
        self, point: FloatArray, window: FloatArray, mean: float, variance: float, status: str = OK
    ) -> FilterFit:
        parameters = self._parameters(point, mean, variance)
        _, shocks = self._mean_and_shocks(parameters, window)
        parameters |= self._guards(parameters, shocks)
        log_likelihood = gaussian_log_likelihood(shocks, self._variance(parameters, shocks)[:-1])
        if not math.isfinite(log_likelihood):
            raise self._no_convergence()
        return FilterFit(parameters, log_likelihood, status)

    def _parameters(self, point: FloatArray, mean: float, variance: float) -> dict[str, float]:
        const, ar, *values = point.tolist()
        of_mean = {"const": const * math.sqrt(variance) + (1.0 - ar) * mean, "ar": ar}
        return {**of_mean, **self._in_return_units(values, variance), "start_variance": variance}

    def _mean_and_shocks(
        self, parameters: Mapping[str, float], returns: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        mu = np.empty(len(returns) + 1)
        mu[0] = np.nan if self._lags else parameters["const"]
        mu[1:] = parameters["const"] + parameters["ar"] * returns
        return mu, (returns - mu[:-1])[self._lags :]

    def _no_convergence(self) -> FitError:
        return FitError(f"{type(self).__name__.upper()} did not converge")


class AsymmetricFilter(AutoregressiveFilter):
    """Searches from the GARCH fit, and from fixed starts."""

    def _first_try(self, window: FloatArray, mean: float, variance: float) -> FilterFit | None:
        sd = math.sqrt(variance)
        symmetric, _, _ = search(window, mean, sd, 1)
        point = self._search((window - mean) / sd, symmetric)
        return None if point is None else self._fit_at(point, window, mean, variance)

    @abstractmethod
    def _search(self, scaled: FloatArray, symmetric: FloatArray) -> FloatArray | None:
        """The best point, given GARCH's (const, ar, omega, alpha, beta); None if there is none."""
