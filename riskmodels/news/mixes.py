"""What news adds to a portfolio of factors: as one more factor, or as a signal for timing them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Final, NamedTuple

import numpy as np
import pandas as pd

from riskmodels.conventions import OK, FitError, FloatArray
from riskmodels.portfolios import minimise_risk
from riskmodels.portfolios.risk_parity import risk_parity
from riskmodels.statuses import EQUAL_WEIGHTS_USED
from riskmodels.walk_forward import trailing

TIMING: Final = "timing"


def _equal(returns: FloatArray) -> FloatArray:
    return np.full(returns.shape[1], 1 / returns.shape[1])


MIXES: Final[dict[str, Callable[[FloatArray], FloatArray]]] = {
    "equal": _equal,
    "minimum_variance": lambda returns: minimise_risk(returns, "gmv").weights,
    "risk_parity": risk_parity,
}


@dataclass(frozen=True)
class Mixing:
    min_months: int = 36
    risk_aversion: float = 5.0


class _Choice(NamedTuple):
    strategy: str
    factors: pd.Index
    weight: FloatArray
    benchmark_weight: FloatArray
    status: str = OK


def mix_weights(
    news: pd.Series,
    factors: pd.DataFrame,
    styles: pd.DataFrame,
    scores: pd.DataFrame,
    dates: pd.DatetimeIndex,
    mixing: Mixing,
) -> pd.DataFrame:
    """Each strategy's weights at each date, with the news and without, from all months up to it.

    All have a row for every month end. The mixes add `news` to `factors`. Timing tilts an equal
    mix of `styles` by their news `scores`.
    """
    rows = []
    for day in dates:
        known = trailing(news.index, day, len(news))
        choices = (
            *_mixed(news[known], factors[known], mixing),
            *_timed(styles[known], scores[known], mixing),
        )
        rows += [
            (day, one.strategy, *weights, one.status)
            for one in choices
            for weights in zip(one.factors, one.weight, one.benchmark_weight, strict=True)
        ]
    columns = ["date", "strategy", "factor", "weight", "benchmark_weight", "status"]
    return pd.DataFrame(rows, columns=columns).astype({"date": dates.dtype})


def mix_returns(weights: pd.DataFrame, returns: pd.DataFrame, cost: float) -> pd.DataFrame:
    """What `mix_weights` earn in the next month, if every factor held has a return in it."""
    frames = []
    for strategy, rows in weights.groupby("strategy"):
        months = {}
        for prefix in ("", "benchmark_"):
            held = rows.pivot(index="date", columns="factor", values=f"{prefix}weight")
            held = held.reindex(returns.index).shift()
            earned = held * returns[held.columns]
            is_whole = earned.count(axis=1) == held.count(axis=1)
            gross = earned.sum(axis=1, min_count=1).where(is_whole)
            # A unit of a factor is two legs to trade.
            turnover = 2 * (held.fillna(0) - held.shift().fillna(0)).abs().sum(axis=1)
            months[f"{prefix}return"] = gross
            months[f"{prefix}net_return"] = gross - cost * turnover
        frames.append(pd.DataFrame(months).dropna().assign(strategy=strategy))
    if not frames:
        return pd.DataFrame()
    return pd.concat(frames).rename(columns={"return": "simple_return"}).reset_index(names="date")


def _mixed(news: pd.Series, factors: pd.DataFrame, mixing: Mixing) -> Iterator[_Choice]:
    factors = factors.loc[:, (factors.count() >= mixing.min_months) & factors.iloc[-1].notna()]
    past = factors.join(news).dropna()
    if factors.columns.empty or len(past) < mixing.min_months or np.isnan(news.iloc[-1]):
        return
    returns = past.to_numpy()
    for strategy, solve in MIXES.items():
        try:
            weights, without, status = solve(returns), solve(returns[:, :-1]), OK
        except FitError as error:
            weights, without = _equal(returns), _equal(returns[:, :-1])
            status = EQUAL_WEIGHTS_USED.format(error)
        yield _Choice(strategy, past.columns, weights, np.append(without, 0), status)


def _timed(styles: pd.DataFrame, scores: pd.DataFrame, mixing: Mixing) -> Iterator[_Choice]:
    """The parametric policy of Brandt, Santa-Clara and Valkanov (2009), for mean and variance."""
    is_usable = (styles + scores.shift()).count() >= mixing.min_months
    names = styles.columns[is_usable & scores.iloc[-1].notna()]
    if len(names) < 2:
        return
    score, returns = scores[names].to_numpy(), styles[names].to_numpy()
    spread = score.std(axis=1, ddof=1, keepdims=True)
    x = (score - score.mean(axis=1, keepdims=True)) / np.where(spread > 1e-10, spread, np.inf)
    months = np.column_stack([(x[:-1] * returns[1:]).mean(axis=1), returns[1:].mean(axis=1)])
    months = months[np.isfinite(months).all(axis=1)]
    if len(months) < mixing.min_months:
        return
    (variance, covariance), equal = np.cov(months, rowvar=False)[0], _equal(returns)
    if variance > 0:
        theta = (months[:, 0].mean() / mixing.risk_aversion - covariance) / variance
        yield _Choice(TIMING, names, equal * (1 + theta * x[-1]), equal)
    else:
        yield _Choice(TIMING, names, equal, equal, EQUAL_WEIGHTS_USED.format("the scores tie"))
