"""Momentum on pure noise, where no strategy should show an edge.

python -m benchmarks.momentum [PANELS]
"""

import sys

import numpy as np
import pandas as pd

from riskmodels.inference import regress
from riskmodels.momentum import (
    Momentum,
    run_momentum,
    score_momentum,
    sharpe_comparisons,
    snooping_checks,
)

_DAYS = pd.bdate_range("1996-01-01", "2019-12-31")
_FIRST = pd.Timestamp("2000-01-01")
_MARKETS = 15
_DRAWS = 199


def noise(seed: int) -> pd.DataFrame:
    """Prices with fat-tailed, correlated simple returns whose mean is zero."""
    generator = np.random.default_rng(seed)
    shocks = generator.standard_t(6, (len(_DAYS), _MARKETS + 1)) / np.sqrt(1.5)
    returns = (0.4 * shocks[:, :1] + np.sqrt(0.84) * shocks[:, 1:]) * np.linspace(
        0.01, 0.025, _MARKETS
    )
    return pd.DataFrame((1 + returns).cumprod(axis=0), _DAYS).add_prefix("M")


def leaking_returns(result: Momentum, prices: pd.DataFrame) -> pd.Series:
    """R1-q2 with a variance ratio whose window takes in the month being traded."""
    moves = prices.resample("BME").last().pct_change()
    ratios = result.variance_ratios.query("q == 2")
    persistence = ratios.pivot(index="date", columns="symbol", values="persistence")
    side = (np.sign(moves.shift()) * persistence).dropna()
    long, short = (moves.loc[side.index].where(side == s).mean(axis=1).fillna(0) for s in (1, -1))
    return long - short


def main(panels: int) -> None:
    scores, checks, sharpes, leaks = [], [], [], []
    for seed in range(panels):
        prices = noise(seed)
        result = run_momentum(prices, _FIRST, cost=0)
        scores.append(
            score_momentum(result.returns).query("leg == 'long_short' and basis == 'net'")
        )
        checks.append(snooping_checks(result.returns, draws=_DRAWS))
        sharpes.append(sharpe_comparisons(result.returns, draws=_DRAWS))
        leaks.append(regress(leaking_returns(result, prices)))

    means, sharpe, snooping = map(pd.concat, (scores, sharpes, checks))
    t_values = means.groupby("strategy")["t_statistic"].mean()
    print(f"{panels} panels of {_MARKETS} markets over 20 years, before costs.\n")
    print(f"Mean t of the long-short strategies: {means['t_statistic'].mean():.2f}")
    print(f"Largest mean t of one strategy: {t_values.max():.2f}")
    print("\nShare that rejects at 5%")
    for name, rows in [("Newey-West", means), ("Ledoit-Wolf", sharpe), *snooping.groupby("test")]:
        print(f"{name}: {rows['p_value'].dropna().le(0.05).mean():.3f}")
    honest = means.query("strategy == 'R1-q2'")["annual_return"].mean() / 12
    print("\nR1-q2 long-short: mean a month, and mean t")
    print(f"window ends at the trade: {honest:.2%}, {t_values['R1-q2']:.1f}")
    mean, t = np.mean([(leak.estimate[0], leak.t_statistic[0]) for leak in leaks], axis=0)
    print(f"window ends a month late: {mean:.2%}, {t:.1f}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 30)
