"""Models that read risk off the window's own returns. They roll daily under any schedule."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
from scipy.special import ndtri

from riskmodels.conventions import FitError, FloatArray, checked_tail_probs
from riskmodels.distributions import Empirical, Law
from riskmodels.distributions.empirical import empirical_rows
from riskmodels.estimators import estimate_es, historical_var
from riskmodels.estimators.catalogue import tuning_of
from riskmodels.estimators.tuning import Tuning
from riskmodels.forecasting.base import (
    LOSS_SIGNS,
    Model,
    RefitForecasts,
    RefitInputs,
    both_sides,
    pit,
)
from riskmodels.forecasting.filtering import Options
from riskmodels.statuses import ES_RAISED, failed


@dataclass(frozen=True)
class HistoricalSimulation(Model):
    law: type[Law]
    law_options: Options = ()

    @property
    def options(self) -> tuple[str, ...]:
        return self.law.options

    def with_options(self, options: Mapping[str, Any]) -> Self:
        return replace(self, law_options=tuple(options.items()))

    @property
    def description(self) -> str:
        return f"Historical simulation, {self.law.__name__} law"

    def forecast(self, inputs: RefitInputs) -> RefitForecasts:
        windows, outcomes = _daily_windows(inputs), inputs.history.following(inputs.refit)
        try:
            return self._forecast(windows, inputs.tail_probs, outcomes)
        except FitError:
            # One day's flat window must not take away the forecasts of the days before it.
            rows = [row for block in windows for row in block]
            days = [
                self._one_day(row, inputs.tail_probs, outcomes[at : at + 1])
                for at, row in enumerate(rows)
            ]
            alone = np.eye(len(days), dtype=bool)[:, :, None, None]
            return RefitForecasts(
                np.concatenate([day.risk for day in days]),
                np.hstack([day.next_pit for day in days]),
                cautions=[(alone[at], day.status) for at, day in enumerate(days)],
            )

    def _one_day(
        self, window: FloatArray, levels: FloatArray, outcome: FloatArray
    ) -> RefitForecasts:
        try:
            return self._forecast([window[None]], levels, outcome)
        except FitError as error:
            nothing = np.full((1, 2, len(LOSS_SIGNS), len(levels)), np.nan)
            return RefitForecasts(nothing, status=str(error))

    def _forecast(
        self, windows: list[FloatArray], levels: FloatArray, outcomes: FloatArray
    ) -> RefitForecasts:
        if self.law is Empirical and not self.law_options and len(windows) == 1:
            tails, pits = empirical_rows(windows[0], checked_tail_probs(levels), outcomes)
            return RefitForecasts(-tails, pits)
        options = dict(self.law_options)
        laws = [self.law.fit(row, **options) for rows in windows for row in rows]
        return RefitForecasts(
            np.array([both_sides(law, levels) for law in laws]),
            np.concatenate([pit(law, z) for law, z in zip(laws, outcomes[:, None], strict=True)]),
        )


@dataclass(frozen=True)
class SampleEstimate(Model):
    """ES by one of the sample estimators, beside the historical VaR (the normal one for ND)."""

    estimator: str
    tuning: Tuning = field(default_factory=Tuning)

    @property
    def options(self) -> tuple[str, ...]:
        return tuning_of(self.estimator)

    def with_options(self, options: Mapping[str, Any]) -> Self:
        return replace(self, tuning=Tuning(**options))

    @property
    def description(self) -> str:
        return f"Sample estimator {self.estimator} of ES, on the window's returns"

    def forecast(self, inputs: RefitInputs) -> RefitForecasts:
        var, es, plain = np.concatenate(
            [self._estimates(windows, inputs.tail_probs) for windows in _daily_windows(inputs)],
            axis=1,
        )
        undefined = np.isnan(es)
        es = np.where(undefined, plain, es)
        return RefitForecasts(
            np.stack([var, np.maximum(es, var)], axis=1),
            cautions=[
                (undefined, failed(self.estimator, "undefined", "EMP")),
                (es < var, ES_RAISED),
            ],
        )

    def _estimates(self, windows: FloatArray, tail_probs: FloatArray) -> FloatArray:
        """Indexed by VaR, ES or empirical ES, then window, side and tail probability."""
        losses = np.multiply.outer(LOSS_SIGNS, windows).swapaxes(0, 1).reshape(-1, windows.shape[1])
        by_level = np.stack([self._estimate(losses, p) for p in tail_probs], axis=-1)
        return by_level.reshape(3, len(windows), len(LOSS_SIGNS), -1)

    def _estimate(self, losses: FloatArray, p: float) -> tuple[FloatArray, FloatArray, FloatArray]:
        es = estimate_es(losses, p, [self.estimator, "EMP"], tuning=self.tuning)
        if self.estimator == "ND":
            var = losses.mean(axis=1) - ndtri(p) * losses.std(axis=1, ddof=1)
        else:
            var = historical_var(losses, p)
        return var, es[self.estimator], es["EMP"]


def _daily_windows(inputs: RefitInputs) -> list[FloatArray]:
    """A row for each close, the window that ends there, in blocks of windows equally long."""
    refit = inputs.refit
    seen = inputs.history.returns[refit.start : refit.until]
    first = refit.stop - refit.start
    if refit.is_expanding:
        return [seen[None, :days] for days in range(first, len(seen) + 1)]
    return [np.array([seen[day : day + first] for day in range(len(seen) - first + 1)])]
