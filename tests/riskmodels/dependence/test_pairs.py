import numpy as np
import pandas as pd
import pytest
from scipy import stats

from riskmodels.dependence.hedging import hedge_measures
from riskmodels.dependence.pairs import ResidualPair, join_residuals
from riskmodels.dependence.rolling import rolling_rank_correlation

DAYS = pd.bdate_range("2021-03-01", periods=20_000)


def market(z, sigma=0.01):
    return pd.DataFrame({"mu": 0.001, "sigma": sigma, "z": z}, DAYS[: len(z)])


def test_shocks_and_variances_add_up_over_the_other_markets_holiday():
    a = market([9, 1, 2, -1, 5], sigma=[0.01, 0.01, 0.03, 0.04, 0.01])
    joined = join_residuals(a, market([9, 2, 0, 3]).drop(DAYS[2]))
    assert joined.index.tolist() == [DAYS[1], DAYS[3]]
    assert joined.loc[DAYS[3]].to_dict() == pytest.approx(
        {"z_a": (0.06 - 0.04) / 0.05, "return_a": 0.022, "z_b": 3, "return_b": 0.031}
    )


def test_a_missing_residual_or_a_long_closure_spoils_only_its_interval():
    a = market([1, 1, np.nan, 1, 1, 1, 1, 1, 1, 1, 1])
    joined = join_residuals(a, market(np.ones(11)).drop(DAYS[[2, 5, 6, 7, 8]]))
    assert joined.index.equals(DAYS[[1, 4, 10]])
    assert join_residuals(a[:3], a[3:]).empty


def test_synchronising_brings_back_the_correlation_that_an_early_close_hides():
    noise = np.random.default_rng(0).normal(size=(2, 2 * len(DAYS) + 1)) / np.sqrt(2)
    halves = np.linalg.cholesky([[1, 0.4], [0.4, 1]]) @ noise
    early, late = (halves[i, i:][: 2 * len(DAYS)].reshape(-1, 2).sum(axis=1) for i in (0, 1))
    everything = slice(None)
    assert np.corrcoef(early, late)[0, 1] == pytest.approx(0.2, abs=0.02)
    synchronised = ResidualPair(DAYS, early, late, "a").take(everything)
    # The spillover of 0.2 also adds 2 * 0.2 * 0.2 to the early market's variance.
    assert np.corrcoef(synchronised)[0, 1] == pytest.approx(0.4 / np.sqrt(1.08), abs=0.02)
    np.testing.assert_array_equal(
        ResidualPair(DAYS, late, early, "b").take(everything), synchronised[::-1]
    )


@pytest.mark.parametrize("closes_first", [None, "a"])
def test_rolling_rank_correlation_is_spearmans_on_each_window(closes_first):
    a, b = np.random.default_rng(1).normal(size=(2, 60)).round(1)
    pair = ResidualPair(DAYS[:60], a, b, closes_first)
    rows = rolling_rank_correlation(pair, 20, DAYS[0])
    expected = [stats.spearmanr(*pair.take(slice(at, at + 20))).statistic for at in range(41)]
    assert rows["spearman"].tolist() == pytest.approx(expected)
    assert rows["date"].tolist() == DAYS[19:60].tolist()
    assert rolling_rank_correlation(pair, 61, DAYS[0]).empty


def test_a_flat_window_has_no_rank_correlation():
    pair = ResidualPair(DAYS[:20], np.arange(20.0), np.zeros(20), "a")
    [row] = rolling_rank_correlation(pair, 20, DAYS[0]).itertuples()
    assert np.isnan(row.spearman)
    assert row.status == "degenerate: constant series"


def test_a_hedge_on_average_need_not_be_a_haven_in_a_crash():
    equity = np.linspace(-0.05, 0.05, 1000)
    correlation = np.where(np.arange(1000) < 10, 0.5, -0.1)
    days = pd.DataFrame(
        {"correlation": correlation, "market_return": equity / 2, "equity_return": equity}
    )
    rows = hedge_measures(days, {"all": np.ones(1000, bool), "calm": equity > -0.04})
    assert rows["n"].tolist() == [1000, 500, 10, 900, 400, 0]
    assert rows["correlation"][:3].tolist() == pytest.approx([-0.094, -0.088, 0.5])
    assert rows["verdict"][:3].tolist() == ["hedge", "safe haven", "no safe haven"]
    assert pd.isna(rows["verdict"][5])
    assert rows["status"][5] == "fewer than 10 days"
