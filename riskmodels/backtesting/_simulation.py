"""P-values by Monte Carlo: the same test, run on the breaches of a model that is correct."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from riskmodels.backtesting._breaches import Breaches, depth_forecasts
from riskmodels.backtesting._pareto_excess import LOSS_SHAPE, UNIFORM_SHAPE, unit_excess
from riskmodels.backtesting._spans import Spans
from riskmodels.backtesting.record import ForecastRecord
from riskmodels.backtesting.result import BacktestResult, Evidence, Remark, few_for_es, judge
from riskmodels.conventions import FloatArray, IntArray

BreachTest = Callable[[Breaches], Evidence]

_RECORDS_PER_BATCH = 2000
# Discrete statistics tie often, and rounding must not break a tie.
_TIE = 1 + 1e-6


class Simulation(NamedTuple):
    records: int
    seed: int


@dataclass(frozen=True)
class OnBreaches:
    """A test of `Breaches`, with its p-value either asymptotic or simulated.

    Unless it `reads_forecasts`, its null distribution follows from `n` and `tail_prob` alone.
    """

    test: BreachTest
    reads_forecasts: bool
    observe: Callable[[ForecastRecord, Spans], Breaches] = Breaches.of_var

    def asymptotic(
        self, record: ForecastRecord, spans: Spans, significance: float
    ) -> BacktestResult:
        return _judged(self.test, self.observe(record, spans), significance)

    def simulated(
        self, record: ForecastRecord, spans: Spans, significance: float, simulation: Simulation
    ) -> BacktestResult:
        """The share of simulated records, this one counted in, that look at least as bad.

        They are ranked by asymptotic p-value, which knows the test's sides and degrees of freedom.
        Those that cannot be tested are left out, as this one would have been.
        """
        seen = self.observe(record, spans)
        result = _judged(self.test, seen, significance)
        computable = ~np.isnan(result.p_value)
        as_bad, usable = np.zeros((2, computable.size), dtype=np.int64)
        for i in np.flatnonzero(computable):
            null = self._null(seen, slice(seen.spans.starts[i], seen.spans.stops[i]), simulation)
            as_bad[i] = null.searchsorted(np.float32(result.p_value[i] * _TIE), side="right")
            usable[i] = null.size
        p_value = (1 + as_bad) / (1 + usable)
        too_few = too_few_simulations(usable, significance)
        cautions = [few_for_es(result.breaches)]
        evidence = Evidence(result.statistic, p_value, [too_few], cautions, "simulated")
        refined = judge(result.n, result.breaches, evidence, significance)
        return replace(refined, status=np.where(computable, refined.status, result.status))

    def _null(self, seen: Breaches, days: slice, simulation: Simulation) -> NDArray[np.float32]:
        var, es = seen.var[days], seen.es[days]
        if not self.reads_forecasts:
            return _shared_null(self.test, var.size, seen.tail_prob, simulation)
        records = correct_records(var, es, seen.tail_prob, LOSS_SHAPE, simulation)
        return _sorted_p_values(self.test, records)


def too_few_simulations(usable: IntArray, significance: float) -> Remark:
    cannot_reject = 1 / (1 + usable) >= significance
    return Remark(cannot_reject, usable, "only {} simulations can be tested".format)


def _judged(test: BreachTest, seen: Breaches, significance: float) -> BacktestResult:
    return judge(seen.n, seen.counts, test(seen), significance)


def correct_records(
    var: FloatArray, es: FloatArray, tail_prob: float, shape: float, simulation: Simulation
) -> Iterator[Breaches]:
    """Batches of records in which these forecasts are right, laid end to end."""
    n = var.size
    for first in range(0, simulation.records, _RECORDS_PER_BATCH):
        records = min(_RECORDS_PER_BATCH, simulation.records - first)
        day, excess = _draws(n, tail_prob, shape, records, (simulation.seed, n, first))
        starts, place = n * np.arange(records), day % n
        loss = var[place] + (es - var)[place] * excess
        yield Breaches(tail_prob, Spans(starts, starts + n), var, es, day, loss)


# Room for every month end of 25 years, at three tail probabilities, for each test that shares.
@lru_cache(maxsize=8192)
def _shared_null(
    test: BreachTest, n: int, tail_prob: float, simulation: Simulation
) -> NDArray[np.float32]:
    var, es = depth_forecasts(n)
    return _sorted_p_values(test, correct_records(var, es, tail_prob, UNIFORM_SHAPE, simulation))


def _sorted_p_values(test: BreachTest, batches: Iterator[Breaches]) -> NDArray[np.float32]:
    any_significance = 0.05
    p_values = np.concatenate([_judged(test, batch, any_significance).p_value for batch in batches])
    return np.sort(p_values[~np.isnan(p_values)].astype(np.float32))


@lru_cache(maxsize=8)
def _draws(
    n: int, tail_prob: float, shape: float, records: int, seed: tuple[int, ...]
) -> tuple[IntArray, FloatArray]:
    rng, days = np.random.default_rng(seed), n * records
    day = np.sort(rng.choice(days, rng.binomial(days, tail_prob), replace=False, shuffle=False))
    return day, unit_excess(rng.standard_exponential(day.size), shape)
