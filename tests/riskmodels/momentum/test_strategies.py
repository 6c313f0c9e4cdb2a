import numpy as np
import pandas as pd
import pytest

from riskmodels.momentum import (
    Memory,
    hurst_exponents,
    run_momentum,
    score_momentum,
    sharpe_comparisons,
    signals_on,
    snooping_checks,
    variance_ratio,
)

MEMORY = Memory(hurst_window=200)


def monthly_prices(returns):
    levels = (1 + pd.DataFrame(returns)).cumprod()
    return levels.set_axis(pd.date_range("2000-01-01", periods=len(levels), freq="BME"))


def of(rows, strategy):
    return rows[rows["strategy"] == strategy]


@pytest.fixture(scope="module")
def noise():
    """Twenty years of prices whose simple returns have a mean of zero."""
    returns = np.random.default_rng(1).normal(0, 0.015, (5220, 12))
    days = pd.bdate_range("2000-01-03", periods=len(returns))
    return pd.DataFrame((1 + returns).cumprod(axis=0), days, list("ABCDEFGHIJKL"))


@pytest.fixture(scope="module")
def on_noise(noise):
    return run_momentum(noise, memory=MEMORY)


def test_a_worked_example_with_overlapping_cohorts_and_costs():
    prices = monthly_prices(
        {"A": [0, 0.1, -0.1, 0.02], "B": [0, 0, 0.2, 0.04], "C": [0, -0.1, 0, 0.08]}
    )
    result = run_momentum(prices, cost=0.01)
    third = of(result.positions, "R1-H3").set_index(["date", "symbol"]).loc[prices.index[2]]
    assert third["weight"].to_dict() == {"A": 0, "B": 0.5, "C": -0.5}
    returns = of(result.returns, "R1-H3")
    assert returns["long_return"].tolist() == pytest.approx([-0.1, 0.03])
    assert returns["short_return"].tolist() == pytest.approx([0, 0.05])
    # Long A and short C drift to 0.9 and -1 on a wealth of 0.9.
    turnover = [2, 1 + 0.5 + (1 / 0.9 - 0.5)]
    assert returns["long_short_turnover"].tolist() == pytest.approx(turnover)
    net = (1 - 0.01 * np.array(turnover)) * [0.9, 0.98] - 1
    assert returns["long_short_net_return"].tolist() == pytest.approx(net)
    assert returns["short_net_return"].iloc[0] == pytest.approx(0.01)
    benchmark = of(result.returns, "benchmark")["long_return"]
    assert benchmark.tolist() == pytest.approx([0, 0.1 / 3, 0.14 / 3])


@pytest.mark.parametrize(("markets", "leg"), [(2, 1), (8, 2), (33, 7)])
def test_each_leg_holds_a_fifth_and_ties_go_by_symbol(markets, leg):
    names = [f"M{number:02}" for number in range(markets)]
    prices = monthly_prices({name: [0, 0.01] for name in reversed(names)})
    signals = of(signals_on(prices, prices.index[-1]), "R1-H1")
    assert signals["symbol"][signals["signal"] == 1].tolist() == names[:leg]
    assert signals["symbol"][signals["signal"] == -1].tolist() == names[-leg:]


def test_a_market_needs_the_whole_ranking_period_and_leaves_when_it_stops():
    prices = monthly_prices({"A": [0.05] * 6, "B": [0.01] * 6, "C": [0.0] * 6, "NEW": [0.5] * 6})
    prices.loc[: prices.index[1], "NEW"] = np.nan
    prices.loc[prices.index[4] :, "A"] = np.nan
    positions = of(run_momentum(prices).positions, "R3-H3")
    longs = positions[positions["weight"] > 0].groupby("date")["symbol"].sum()
    assert longs.tolist() == ["A", "B", "BNEW"]
    assert positions.groupby("date")["long_weight"].sum().tolist() == pytest.approx([1, 1, 1])


def test_persistent_markets_are_followed_and_reversing_ones_faded():
    waves, zigzag = 0.05 * np.cos(np.arange(-32, 1) / 3), 0.05 * (-1) ** np.arange(33)
    prices = monthly_prices({"A": waves, "B": -waves, "C": zigzag, "D": -zigzag})
    signals = signals_on(prices, prices.index[-1])
    assert of(signals, "R1-q2")["signal"].tolist() == [1, -1, -1, 1]
    assert of(signals, "R1-q2-P")["signal"].tolist() == [1, -1, 0, 0]
    assert of(signals_on(prices, prices.index[-2]), "R1-q2").empty


def test_windows_end_on_their_date(noise, on_noise):
    day = pd.Timestamp("2010-06-30")
    logs = np.log(noise["C"][:day])
    ratios = on_noise.variance_ratios.set_index(["q", "date", "symbol"])
    expected = variance_ratio(logs.resample("BME").last().diff()[-32:], 4)
    assert ratios.loc[(4, day, "C"), "z"] == pytest.approx(expected.z)
    hurst = on_noise.hurst.set_index(["date", "symbol"]).loc[(day, "C"), "hurst"]
    assert hurst == pytest.approx(np.mean(list(hurst_exponents(logs.diff()[-200:]).values())))


def test_hurst_positions_follow_the_stored_signals(on_noise):
    past = on_noise.signals.query("ranking_months == 3").merge(on_noise.hurst)
    side = np.select([past["hurst"] > 0.62, past["hurst"] < 0.38], [1, -1], 0)
    picked = past.assign(side=side * np.sign(past["past_return"])).query("side != 0")
    weight = picked["side"] / picked.groupby(["date", "side"])["side"].transform("size")
    assert of(on_noise.positions, "R3-Hurst")["weight"].tolist() == pytest.approx(weight.tolist())


def test_later_prices_and_the_range_asked_for_change_no_position(noise, on_noise):
    first, last = pd.Timestamp("2009-11-30"), pd.Timestamp("2010-06-30")
    shaken = noise.copy()
    shaken[shaken.index > last] *= np.linspace(0.5, 2, 12)
    part = run_momentum(shaken, first, pd.Timestamp("2010-12-31"), MEMORY).positions
    pd.testing.assert_frame_equal(
        *(
            rows[rows["date"].between(first, last)].reset_index(drop=True)
            for rows in (part, on_noise.positions)
        )
    )


def test_mid_month_signals_count_the_month_so_far(noise):
    signals = of(signals_on(noise, pd.Timestamp("2010-06-16"), MEMORY), "R3-H1")
    expected = noise.loc["2010-06-16"] / noise.loc["2010-03-31"] - 1
    assert signals["past_return"].tolist() == pytest.approx(expected.tolist())


def test_no_strategy_has_an_edge_on_noise(on_noise):
    scores = score_momentum(on_noise.returns).query("leg == 'long_short' and basis == 'gross'")
    assert scores["strategy"].nunique() == 53
    assert scores["t_statistic"].count() > 45
    assert scores["t_statistic"].abs().max() < 3.3  # 5% over 53 tries, by Bonferroni.
    checks = snooping_checks(on_noise.returns, draws=199)
    assert checks["strategies"].eq(53).all()
    # 5% over the six tests. benchmarks/momentum.py measures their size on many panels.
    assert checks["p_value"].gt(0.05 / 6).all()


def test_idle_months_count_as_zero_and_too_few_active_ones_are_not_tested(on_noise):
    returns = on_noise.returns.query("strategy in ('R1-q2', 'R1-H1', 'benchmark')")
    own = of(returns, "R1-q2")
    held = of(on_noise.positions, "R1-q2")["date"].unique() + pd.offsets.BMonthEnd()
    assert own["long_short_return"][~own["date"].isin(held)].unique().tolist() == [0]
    score = of(score_momentum(returns), "R1-q2").query("leg == 'long_short'").iloc[0]
    assert score["share_invested"] == pytest.approx(own["date"].isin(held).mean())
    early = of(sharpe_comparisons(returns[returns["date"] < "2003-06"]), "R1-q2")
    assert early["status"].tolist() == ["needs 12 months invested"] * 3
    assert early["p_value"].isna().all()


def test_unsorted_prices_are_refused(noise):
    with pytest.raises(ValueError, match="oldest first"):
        run_momentum(noise[::-1])
