"""Tests of the t-ratio of `loss - es` on breach days, raw or standardised.

All are blind to the number of breaches, so read them beside a coverage test.
"""

from dataclasses import replace

import numpy as np
from scipy.special import ndtr, stdtr

from riskmodels.backtesting._breaches import Breaches
from riskmodels.backtesting._simulation import Simulation, too_few_simulations
from riskmodels.backtesting._spans import Spans, ratio
from riskmodels.backtesting.record import ForecastRecord
from riskmodels.backtesting.result import (
    BacktestResult,
    Evidence,
    Remark,
    few_for_es,
    judge,
    needs,
    too_few_for_es,
)
from riskmodels.conventions import FloatArray

_ROUNDING = 1e-12
_LEAST_TO_RESAMPLE = 5  # Fewer residuals have too few distinct resamples for a p-value.
_DRAWS_PER_BATCH = 1_000_000


def mcneil_frey(breaches: Breaches) -> Evidence:
    """McNeil and Frey (2000), with a normal reference. It rejects only an ES that is too small.

    The reference errs towards a pass. Simulation with an assumed tail would err the other way
    wherever the true tail is lighter, so none is offered.
    """
    statistic, obstacles = _t_ratio(breaches)
    return Evidence(statistic, ndtr(-statistic), obstacles, [few_for_es(breaches.counts)])


def mincer_zarnowitz(breaches: Breaches) -> Evidence:
    """The residuals regressed on a constant: two-sided, with Student's t for a reference."""
    statistic, obstacles = _t_ratio(breaches)
    p_value = 2 * stdtr(breaches.counts - 1, -np.abs(statistic))
    return Evidence(statistic, p_value, obstacles, [few_for_es(breaches.counts)])


def violation_residual(breaches: Breaches) -> Evidence:
    """McNeil, Frey and Embrechts (2015): the same test, with each residual over its day's ES."""
    evidence = mincer_zarnowitz(_in_units_of(breaches.positive_es, breaches))
    return evidence._replace(obstacles=[breaches.divisible_by_es(), *evidence.obstacles])


def mcneil_frey_standardised(
    record: ForecastRecord, spans: Spans, significance: float, simulation: Simulation | None = None
) -> BacktestResult:
    """With each residual over its day's volatility, so that wild days do not drown calm ones.

    A simulation resamples the residuals, as McNeil and Frey do, and so assumes no tail.
    """
    raw = Breaches.of_var(record, spans)
    scale = raw.positive_es if record.sigma is None else record.sigma[record.has_forecast]
    seen = _in_units_of(scale, raw)
    evidence = mcneil_frey(seen)
    if record.sigma is None:
        evidence = evidence._replace(obstacles=[raw.divisible_by_es(), *evidence.obstacles])
    if simulation:
        evidence = _bootstrapped(evidence, seen, significance, simulation)
    return judge(seen.n, seen.counts, evidence, significance)


def _in_units_of(scale: FloatArray, raw: Breaches) -> Breaches:
    loss = raw.loss / raw.on_breach_days(scale)
    return replace(raw, var=raw.var / scale, es=raw.es / scale, loss=loss)


def _bootstrapped(
    evidence: Evidence, seen: Breaches, significance: float, simulation: Simulation
) -> Evidence:
    residuals, tail = seen.finite_loss - seen.on_breach_days(seen.es), seen.within()
    blocked = np.any([obstacle.applies for obstacle in evidence.obstacles], axis=0)
    as_bad, usable = np.zeros((2, blocked.size), dtype=np.int64)
    for i in np.flatnonzero(~blocked):
        ratios = _resampled_t_ratios(residuals[tail.starts[i] : tail.stops[i]], simulation)
        if ratios.size:
            as_bad[i] = np.sum(ratios - ratios.mean() >= evidence.statistic[i])
            usable[i] = ratios.size
    obstacles = [
        *evidence.obstacles,
        needs(_LEAST_TO_RESAMPLE, seen.counts, "breach"),
        too_few_simulations(usable, significance),
    ]
    p_value = (1 + as_bad) / (1 + usable)
    return evidence._replace(p_value=p_value, obstacles=obstacles, method="simulated")


def _resampled_t_ratios(residuals: FloatArray, simulation: Simulation) -> FloatArray:
    """Resamples of one repeated value have no t-ratio, and are left out."""
    size, ratios = residuals.size, []
    rng, batch = np.random.default_rng((simulation.seed, size)), _DRAWS_PER_BATCH // size + 1
    for first in range(0, simulation.records, batch):
        draws = rng.choice(residuals, (min(batch, simulation.records - first), size))
        draws = draws[np.ptp(draws, axis=1) > 0]
        ratios.append(np.sqrt(size) * draws.mean(axis=1) / draws.std(axis=1, ddof=1))
    return np.concatenate(ratios)


def _t_ratio(breaches: Breaches) -> tuple[FloatArray, list[Remark]]:
    tail, counts, loss = breaches.within(), breaches.counts, breaches.finite_loss
    mean, deviation = tail.mean_and_deviation(loss - breaches.on_breach_days(breaches.es))
    all_equal = deviation <= _ROUNDING * ratio(tail.total(np.abs(loss)), counts)
    obstacles = [
        too_few_for_es(counts),
        breaches.finite_losses(),
        Remark(all_equal, counts, "all {} breaches miss ES by the same amount".format),
    ]
    return ratio(np.sqrt(counts) * mean, deviation), obstacles
