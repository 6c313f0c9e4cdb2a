"""Scores and tests of the returns from `run_momentum`. All of them describe the whole sample."""

from collections.abc import Iterator, Sequence
from itertools import combinations, product
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from riskmodels.conventions import OK, FitError, seed_from
from riskmodels.inference import compare_sharpe_ratios, regress, snooping_tests
from riskmodels.inference.snooping import SNOOPING_TESTS, Bootstrap
from riskmodels.momentum.history import BENCHMARK
from riskmodels.performance import performance_measures

FEWEST_MONTHS_INVESTED = 12
"""Months in cash say nothing about a strategy, so a test needs this many in the markets."""

_CASH = "cash"
_SHARPE_RIVALS = (("long", BENCHMARK), ("long_short", BENCHMARK), ("long_short", "R1-H1"))
_SNOOPING_RIVALS = (("long", BENCHMARK), ("long_short", BENCHMARK), ("long_short", _CASH))
_TAIL_PROB = 0.05

Row = dict[str, Any]


def by_leg(returns: pd.DataFrame, legs: Sequence[str]) -> Iterator[tuple[str, str, pd.DataFrame]]:
    """Each strategy and leg, with columns gross, net, turnover and markets by date.

    Returns are the holder's, so the short leg gains when the markets sold fall.
    """
    dates = pd.Index(returns["date"])
    for strategy, leg, rows, months in _arrays_by_leg(returns, legs):
        yield strategy, leg, pd.DataFrame(months, dates[rows])


def _arrays_by_leg(
    returns: pd.DataFrame, legs: Sequence[str]
) -> Iterator[tuple[str, str, np.ndarray, dict[str, np.ndarray]]]:
    """As `by_leg`, with the numbers of the strategy's rows in place of their dates."""
    columns = {name: values.to_numpy() for name, values in returns.items()}
    for strategy, rows in sorted(returns.groupby("strategy").indices.items()):
        for leg in legs:
            if strategy != BENCHMARK or leg == "long":
                sign = -1 if leg == "short" else 1
                months = {
                    "gross": sign * columns[f"{leg}_return"][rows],
                    "net": sign * columns[f"{leg}_net_return"][rows],
                    "turnover": columns[f"{leg}_turnover"][rows],
                    "markets": sum(columns[f"{side}_markets"][rows] for side in leg.split("_")),
                }
                yield strategy, leg, rows, months


def require_invested(markets: ArrayLike) -> None:
    if (np.asarray(markets) > 0).sum() < FEWEST_MONTHS_INVESTED:
        raise FitError(f"needs {FEWEST_MONTHS_INVESTED} months invested")


def score_momentum(returns: pd.DataFrame) -> pd.DataFrame:
    """A row per strategy, leg and basis (gross or net), with a Newey-West test of the mean."""
    rows = []
    for strategy, leg, _, months in _arrays_by_leg(returns, ("long", "short", "long_short")):
        activity = {
            "share_invested": (months["markets"] > 0).mean(),
            "annual_turnover": 12 * months["turnover"].mean(),
        }
        for basis in ("gross", "net"):
            measures = performance_measures(
                months[basis], periods_per_year=12, tail_prob=_TAIL_PROB
            )
            row = {"strategy": strategy, "leg": leg, "basis": basis} | vars(measures) | activity
            try:
                require_invested(months["markets"])
                mean = regress(months[basis])
                row |= {
                    "t_statistic": mean.t_statistic[0],
                    "p_value": mean.p_value[0],
                    "status": OK,
                }
            except FitError as error:
                row |= _untested(error, "t_statistic", "p_value")
            rows.append(row)
    return pd.DataFrame(rows)


def sharpe_comparisons(returns: pd.DataFrame, block: int = 6, draws: int = 5000) -> pd.DataFrame:
    """Each strategy's net Sharpe ratio against the benchmark's and that of R1-H1; annualised."""
    legs = {key[:2]: key[2] for key in by_leg(returns, ("long", "long_short"))}
    rows = []
    for ((strategy, leg), months), (compared, rival) in product(legs.items(), _SHARPE_RIVALS):
        other = legs.get((rival, "long" if rival == BENCHMARK else leg))
        if leg != compared or strategy in (rival, BENCHMARK) or other is None:
            continue
        key = {"strategy": strategy, "leg": leg, "against": rival}
        rows.append(key | _sharpe_test(months, other, block, draws, seed_from(*key.values())))
    return pd.DataFrame(rows)


def pairwise_sharpe_tests(
    returns: pd.DataFrame, strategies: Sequence[str], block: int, draws: int
) -> pd.DataFrame:
    """As `sharpe_comparisons`, of each of these strategies against each that is listed before it.

    The benchmark has only a long leg, which stands against both.
    """
    chosen = returns[returns["strategy"].isin(strategies)]
    legs = {key[:2]: key[2] for key in by_leg(chosen, ("long", "long_short"))}
    rows = []
    for leg, (rival, strategy) in product(("long", "long_short"), combinations(strategies, 2)):
        own, other = (legs.get((s, "long" if s == BENCHMARK else leg)) for s in (strategy, rival))
        if own is not None and other is not None:
            key = {"strategy": strategy, "leg": leg, "against": rival}
            rows.append(key | _sharpe_test(own, other, block, draws, seed_from(*key.values())))
    return pd.DataFrame(rows)


def _sharpe_test(own: pd.DataFrame, other: pd.DataFrame, block: int, draws: int, seed: int) -> Row:
    own, other = own.align(other, join="inner", axis=0)
    try:
        require_invested(own["markets"])
        require_invested(other["markets"])
        test = compare_sharpe_ratios(own["net"], other["net"], block, draws, seed)
    except FitError as error:
        return {"n": len(own)} | _untested(error, "difference", "standard_error", "p_value")
    return {
        "n": len(own),
        "difference": test.difference * 12**0.5,
        "standard_error": test.standard_error * 12**0.5,
        "p_value": test.p_value,
        "status": OK,
    }


def snooping_checks(
    returns: pd.DataFrame, block: int = 6, draws: int = 5000, bootstrap: Bootstrap = "stationary"
) -> pd.DataFrame:
    """The reality check and SPA over every strategy, net of costs.

    A strategy is in cash while it waits for its windows to fill, so all share the same months.
    """
    is_benchmark = returns["strategy"] == BENCHMARK
    benchmark = returns[is_benchmark].set_index("date")["long_net_return"]
    rows = []
    for leg, rival in _SNOOPING_RIVALS:
        tried = returns[~is_benchmark].pivot(
            index="date", columns="strategy", values=f"{leg}_net_return"
        )
        hurdle = 0.0 if rival == _CASH else benchmark.reindex(tried.index, fill_value=0.0)
        row = {"leg": leg, "against": rival, "strategies": tried.shape[1], "n": len(tried)}
        try:
            found = snooping_tests(tried.fillna(0), hurdle, block, draws, bootstrap, seed_from(leg))
            row |= {"best": found.best, "advantage": 12 * found.advantage, "status": OK}
            rows += [row | {"test": test, "p_value": p} for test, p in found.p_values.items()]
        except FitError as error:
            row |= _untested(error, "best", "advantage", "p_value")
            rows += [row | {"test": test} for test in SNOOPING_TESTS]
    return pd.DataFrame(rows)


def _untested(error: FitError, *columns: str) -> Row:
    return dict.fromkeys(columns) | {"status": str(error)}
