"""A book's next-day risk in money, from one day's exposures and scenarios.

Any model of a single market runs on the gains that the positions would have made on each past day.
A book's `headline` is the market model of that name where those gains cluster, and moves towards
the scenarios' quantile where they do not, since a quick model then only chases noise.
"""

from functools import cache, cached_property
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from riskmodels.books.clustering import clustering_of
from riskmodels.books.exposures import Exposures
from riskmodels.books.laws import tail_means
from riskmodels.books.scenarios import ScenarioSet
from riskmodels.conventions import OK, SIDES, FitError, FloatArray
from riskmodels.distributions import Empirical
from riskmodels.forecasting.base import Model, RefitInputs
from riskmodels.forecasting.filtering import Filtered, fit_window
from riskmodels.forecasting.history import ReturnHistory
from riskmodels.forecasting.variants import Variant
from riskmodels.statuses import NO_POSITIONS, join_statuses
from riskmodels.walk_forward import Refit

HEADLINE = "headline"

_HEADLINE = Variant(HEADLINE)
_LONG = SIDES.index("long")
# The models' search ranges suit a market's returns, so gains are brought to that size.
_USUAL_DEVIATION = 0.01
_FULL_CLUSTERING = 0.7
_FURTHEST = 40.0
_ROUNDING = 1e-12

_Moves = Literal["past", "scaled"]


class Risk(NamedTuple):
    losses: FloatArray
    """VaR and then ES, each by tail probability."""
    pit: float
    status: str = OK


class DayRisk:
    """`earned` is the next day's gain, if it is known. It serves only for the PIT."""

    def __init__(
        self,
        exposures: Exposures,
        scenarios: ScenarioSet,
        tail_probs: FloatArray,
        earned: float = np.nan,
    ) -> None:
        self._exposures, self._scenarios = exposures, scenarios
        self._tail_probs, self._earned = tail_probs, earned
        self._kept: dict[tuple[str, bool], FloatArray] = {}

    def with_quantities(self, quantities: FloatArray) -> "DayRisk":
        """Of other sizes of the same positions, without revaluing them."""
        exposures = self._exposures.with_quantities(quantities)
        other = DayRisk(exposures, self._scenarios, self._tail_probs)
        other._kept = self._kept
        return other

    def by(self, variant: Variant = _HEADLINE) -> Risk:
        """Raises `FitError` where the model gives no forecast."""
        if self._is_nothing(self._gains):
            raise FitError(NO_POSITIONS)
        if variant.base != HEADLINE:
            return self._on_past_gains(variant.model, self._total("past"))
        if self._exposures.is_option.any():
            return self._with_options()
        return self._average(self._gains, self._total("past"))

    def es(self) -> FloatArray:
        """The headline's, without the revaluation that only its VaR needs."""
        if self._exposures.is_option.any() and not self._is_nothing(self._gains):
            return self._with_options(only_es=True).losses[1]
        return self.by().losses[1]

    def contributions(self, es: FloatArray) -> FloatArray:
        """By tail probability and position: mean losses in the worst scenarios, scaled to `es`."""
        own = self._exposures
        means = tail_means(self._unit_gains("scaled"), self._gains.argsort(), self._tail_probs)
        parts = means[:, own.columns] * own.quantities
        return parts * (es / parts.sum(axis=1))[:, None]

    @cached_property
    def _gains(self) -> FloatArray:
        return self._total("scaled")

    def _total(self, moves: _Moves, by_delta: bool = False) -> FloatArray:
        return self._unit_gains(moves, by_delta) @ self._exposures.net

    def _unit_gains(self, moves: _Moves, by_delta: bool = False) -> FloatArray:
        if (moves, by_delta) not in self._kept:
            self._kept[moves, by_delta] = self._revalued(getattr(self._scenarios, moves), by_delta)
        return self._kept[moves, by_delta]

    def _revalued(self, log_moves: FloatArray, by_delta: bool = False) -> FloatArray:
        returns = np.expm1(log_moves)
        return self._exposures.unit_gains(self._scenarios.factors, returns, by_delta=by_delta)

    def _is_nothing(self, gains: FloatArray) -> bool:
        """As when two desks hold opposite positions."""
        return bool(np.ptp(gains) <= _ROUNDING * np.abs(self._exposures.quantities).sum())

    def _quantile(self, gains: FloatArray) -> Risk:
        law = Empirical(gains)
        return Risk(np.array(law.tail_risk(self._tail_probs, "long")), float(law.cdf(self._earned)))

    def _average(self, scaled: FloatArray, past: FloatArray) -> Risk:
        fitted, ranked = self._on_past_gains(_HEADLINE.model, past), self._quantile(scaled)
        weight = min(clustering_of(past).strength / _FULL_CLUSTERING, 1.0)
        # Averaging quantiles is nearly averaging probabilities on the normal scale.
        scores = ndtri([fitted.pit, ranked.pit]).clip(-_FURTHEST, _FURTHEST)
        pit = ndtr(scores @ [weight, 1 - weight])
        return Risk(weight * fitted.losses + (1 - weight) * ranked.losses, pit, fitted.status)

    def _with_options(self, only_es: bool = False) -> Risk:
        """The average, taken on the deltas, says how far to stretch a full revaluation's moves.

        Fitted to the gains themselves, a tail would let a bought option lose more than its price.
        """
        moves, full = self._scenarios.scaled, self._quantile(self._gains)
        by_delta = self._total("scaled", by_delta=True)
        if self._is_nothing(by_delta) or (ranked := self._quantile(by_delta).losses).min() <= 0:
            return full
        average = self._average(by_delta, self._total("past", by_delta=True))
        # The deltas say little about a book that is hedged of them.
        share = ranked[1] / np.maximum(full.losses[1], ranked[1])
        stretches = 1 + share * (average.losses / ranked - 1)
        net = self._exposures.net
        stretches = stretches[[1, 1]] if only_es else stretches
        risk_at = cache(lambda stretch: self._quantile(self._revalued(stretch * moves) @ net))
        stretched = [risk_at(one) for one in stretches.flat]
        losses = np.reshape([risk.losses.flat[at] for at, risk in enumerate(stretched)], (2, -1))
        pit = float(np.mean([risk.pit for risk in stretched]))
        return Risk(np.maximum.accumulate(losses), pit, average.status)

    def _on_past_gains(self, model: Model, gains: FloatArray) -> Risk:
        dates, days = self._scenarios.dates, len(gains)
        if self._is_nothing(gains):
            raise FitError(NO_POSITIONS)
        unit = gains.std() / _USUAL_DEVIATION
        if not np.isnan(self._earned):
            gains, dates = (
                np.append(gains, self._earned),
                dates.append(dates[-1:] + pd.Timedelta(days=1)),
            )
        history = ReturnHistory(dates, gains / unit, np.nan * gains)
        refit = Refit(dates[days - 1], 0, days, days)

        @cache
        def filtered(name: str) -> Filtered:
            fit = fit_window(name, history, refit, model.filter_options)
            return Filtered.run(fit, history, refit)

        found = model.forecast(RefitInputs(history, refit, self._tail_probs, filtered))
        shape = (1, len(SIDES), len(self._tail_probs))
        remarks = [
            words
            for cells, words in found.cautions
            if np.broadcast_to(cells, shape)[0, _LONG].any()
        ]
        losses = unit * np.broadcast_to(found.risk, (1, 2, *shape[1:]))[0, :, _LONG]
        return Risk(
            losses, float(np.ravel(found.next_pit)[0]), join_statuses(found.status, *remarks)
        )
