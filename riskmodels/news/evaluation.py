"""Scores and tests of the news factors. All of them describe the whole sample that they get."""

from typing import Any

import numpy as np
import pandas as pd

from riskmodels.conventions import OK, FitError, seed_from
from riskmodels.inference import compare_sharpe_ratios, regress
from riskmodels.inference.hurdles import FEWEST_PERIODS, HURDLES, t_hurdles
from riskmodels.inference.spanning import SPANNING_TESTS, spanning_tests
from riskmodels.momentum.factors import ALPHA
from riskmodels.news.factors import MAIN_SORT
from riskmodels.performance import performance_measures

_OF_A_TERM = ("estimate", "standard_error", "t_statistic", "p_value")

Row = dict[str, Any]


def score_sorts(sorts: pd.DataFrame) -> pd.DataFrame:
    """A row per indicator and sort, before costs, with a Newey-West test of the mean."""
    rows, key = [], ["indicator", *MAIN_SORT]
    for labels, months in sorts.groupby(key):
        returns = months["simple_return"].to_numpy()
        row = dict(zip(key, labels, strict=True)) | _measures(returns)
        row |= {
            "net_annual_return": 12 * months["net_return"].mean(),
            "annual_turnover": 12 * months["turnover"].mean(),
            "stocks": months["stocks"].mean(),
        }
        try:
            _require_months(len(returns), FEWEST_PERIODS)
            mean = regress(returns)
            row |= {"t_statistic": mean.t_statistic[0], "p_value": mean.p_value[0], "status": OK}
        except FitError as error:
            row |= {"t_statistic": np.nan, "p_value": np.nan, "status": str(error)}
        rows.append(row)
    return pd.DataFrame(rows)


def factor_hurdles(returns: pd.DataFrame, block: int = 6, draws: int = 1000) -> pd.DataFrame:
    """A row per test, at 5%. `returns` has a column for every indicator that was tried."""
    tested = returns.loc[:, (returns.count() >= FEWEST_PERIODS) & (returns.std() > 0)]
    tested = tested.dropna(how="all")
    try:
        hurdles, status = t_hurdles(tested, 0.05, block, draws, seed_from("news")), OK
    except FitError as error:
        hurdles, status = dict.fromkeys(HURDLES, np.nan), str(error)
    rows = pd.DataFrame(hurdles.items(), columns=["test", "t_hurdle"])
    return rows.assign(factors=tested.shape[1], n=len(tested), status=status)


def span_factors(returns: pd.DataFrame, factors: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """For each column of `returns`, the terms of its regression on `factors`, and the tests."""
    terms: list[Row] = []
    tests: list[Row] = []
    names = [ALPHA, *factors.columns]
    for indicator, values in returns.items():
        months = factors.join(values).dropna().to_numpy()
        key = {"indicator": indicator, "n": len(months), "status": OK}
        try:
            _require_months(len(months), len(names) + FEWEST_PERIODS)
            if factors.columns.empty:
                raise FitError("no benchmark factor has returns")
            fit, results = spanning_tests(months[:, -1], months[:, :-1])
            by_term = np.column_stack([getattr(fit, name) for name in _OF_A_TERM])
            explained = fit.adjusted_r2
        except FitError as error:
            key["status"], explained = str(error), np.nan
            by_term = np.full((len(names), len(_OF_A_TERM)), np.nan)
            results = dict.fromkeys(SPANNING_TESTS, (np.nan, np.nan))
        terms += [
            key | {"term": term, "adjusted_r2": explained} | dict(zip(_OF_A_TERM, row, strict=True))
            for term, row in zip(names, by_term, strict=True)
        ]
        tests += [
            key | {"test": test, "statistic": statistic, "p_value": p_value}
            for test, (statistic, p_value) in results.items()
        ]
    return pd.DataFrame(terms), pd.DataFrame(tests)


def score_mixes(returns: pd.DataFrame, block: int = 6, draws: int = 1000) -> pd.DataFrame:
    """A row per indicator and strategy, set against the same mix without the news."""
    rows = []
    for (indicator, strategy), months in returns.groupby(["indicator", "strategy"]):
        own, without = months["simple_return"], months["benchmark_return"]
        net_gain = months["net_return"] - months["benchmark_net_return"]
        row = {"indicator": indicator, "strategy": strategy} | _measures(own)
        row |= {
            "benchmark_sharpe": _measures(without)["sharpe"],
            "information_ratio": _measures(own - without)["sharpe"],
            "net_information_ratio": _measures(net_gain)["sharpe"],
        }
        try:
            test = compare_sharpe_ratios(own, without, block, draws, seed_from(indicator, strategy))
            row |= {"p_value": test.p_value, "status": OK}
        except FitError as error:
            row |= {"p_value": np.nan, "status": str(error)}
        rows.append(row)
    return pd.DataFrame(rows)


def _measures(returns: pd.Series | np.ndarray) -> Row:
    return vars(performance_measures(returns, periods_per_year=12))


def _require_months(months: int, fewest: int) -> None:
    if months < fewest:
        raise FitError(f"needs {fewest} months")
