"""The t-statistic that a strategy must exceed, once all those that were tried are allowed for."""

from itertools import islice
from typing import Final

import numpy as np
import pandas as pd

from riskmodels.conventions import FitError, FloatArray
from riskmodels.inference.regression import long_run_variance, newey_west_lags, regress

HURDLES: Final = ("single", "holm", "benjamini_yekutieli", "reality_check", "fdp_stepm")
FEWEST_PERIODS: Final = 24
_FEWEST_BLOCKS = 4
_FALSE_SHARE = 0.05
_DRAWS_AT_ONCE = 250


def t_hurdles(
    returns: pd.DataFrame, level: float = 0.05, block: int = 6, draws: int = 1000, seed: int = 0
) -> dict[str, float]:
    """Two-sided, for each column's Newey-West t over the periods that it has.

    `single` allows for nothing. Holm's (1979) test and White's (2000) reality check, studentised,
    bound the chance of any false discovery, and Benjamini and Yekutieli's (2001) their expected
    share. Romano and Wolf's (2007) FDP-StepM bounds the chance that over 5% of them are false.
    """
    from scipy.stats import t as student
    from statsmodels.stats.multitest import multipletests

    if returns.empty or len(returns) < _FEWEST_BLOCKS * block:
        raise FitError(f"needs {max(_FEWEST_BLOCKS * block, FEWEST_PERIODS)} periods")
    sizes = np.abs([regress(values.dropna()).t_statistic[0] for _, values in returns.items()])
    tried, law = len(sizes), student(len(returns) - 1)
    holm, yekutieli = (
        multipletests(2 * law.sf(sizes), level, method)[0].sum() for method in ("holm", "fdr_by")
    )
    levels = (
        level,
        level / max(tried - holm, 1),
        level * max(yekutieli, 1) / (tried * np.sum(1 / np.arange(1, tried + 1))),
    )
    by_chance = _resampled_sizes(returns, block, draws, seed)
    hurdles = (
        *law.isf(np.array(levels) / 2),
        np.quantile(by_chance.max(axis=1), 1 - level),
        _fdp_step_m(sizes, by_chance, level),
    )
    return dict(zip(HURDLES, map(float, hurdles), strict=True))


def _resampled_sizes(returns: pd.DataFrame, block: int, draws: int, seed: int) -> FloatArray:
    """Absolute t-statistics where every mean is zero: a row per draw, a column per strategy."""
    from arch.bootstrap import StationaryBootstrap

    centred, n = (returns - returns.mean()).fillna(0).to_numpy(), len(returns)
    resampled = StationaryBootstrap(block, centred, seed=seed).bootstrap(draws)
    sizes = []
    while batch := [data[0] for data, _ in islice(resampled, _DRAWS_AT_ONCE)]:
        samples = np.stack(batch, axis=1)
        means = samples.mean(axis=0)
        variances = long_run_variance(samples - means, newey_west_lags(n)) / n
        sizes.append(np.abs(means) / np.sqrt(np.where(variances > 0, variances, np.inf)))
    return np.concatenate(sizes)


def _fdp_step_m(sizes: FloatArray, by_chance: FloatArray, level: float) -> float:
    """Tolerates ever more false discoveries, for as long as they stay a small share."""
    order = np.argsort(-sizes)
    for k in range(1, len(sizes) + 1):
        hurdle = _k_step_m(sizes[order], by_chance[:, order], k, level)
        if np.sum(sizes > hurdle) < k / _FALSE_SHARE - 1:
            break
    return hurdle


def _k_step_m(sizes: FloatArray, by_chance: FloatArray, k: int, level: float) -> float:
    """Largest first. Each step drops the discoveries, but for the k - 1 weakest."""
    found = 0
    while True:
        kth_largest = np.sort(by_chance[:, max(found - k + 1, 0) :], axis=1)[:, -k]
        hurdle = float(np.quantile(kth_largest, 1 - level))
        found, before = int(np.sum(sizes > hurdle)), found
        if found in (before, len(sizes)):
            return hurdle
