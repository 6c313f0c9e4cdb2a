import numpy as np
import pandas as pd
import pytest

from riskmodels.inference import regress
from riskmodels.inference.hurdles import t_hurdles
from riskmodels.news import NewsStudy, Sorting, daily_totals, simulate_news
from riskmodels.news.sorts import Legs


def study_of(signal, slip=0, **sizes):
    events, prices = simulate_news(
        signal, **{"stocks": 100, "months": 96, "events": 40_000} | sizes
    )
    day = (events["available_at"] + pd.Timedelta("7:59:59")).dt.normalize()
    day -= pd.DateOffset(months=slip)
    return NewsStudy(daily_totals(events.assign(day=day)), prices), prices


def t_of(study, indicator="SENT_1"):
    return regress(study.factor(indicator).returns["simple_return"]).t_statistic[0]


def test_a_planted_signal_is_found():
    study, _ = study_of("planted")
    assert min(t_of(study), t_of(study, "wSENT_td_3"), t_of(study, "rSENT_1")) > 3


@pytest.mark.parametrize("signal", ["none", "mirror"])
def test_nothing_is_found_in_noise_or_in_a_mirror_of_the_same_month(signal):
    study, _ = study_of(signal)
    names = ["VOL_1", "SENT_1", "SENT_3", "wSENT_td_1", "SENTMOM", "aSENTMOM_3", "REG_6", "SIG_1"]
    returns = {
        name: study.factor(name).returns.set_index("date")["simple_return"] for name in names
    }
    hurdle = t_hurdles(pd.DataFrame(returns), draws=99)["holm"]
    assert max(abs(regress(values).t_statistic[0]) for values in returns.values()) < hurdle


def test_a_slip_of_one_month_would_turn_the_mirror_into_a_fortune():
    assert t_of(study_of("mirror", slip=1)[0]) > 30


@pytest.fixture(scope="module")
def small():
    """The factor, and the prices with each stock's gain over the next month."""
    study, prices = study_of("planted", stocks=63, months=8, events=3000)
    gain = prices.groupby("symbol")["close"].shift(-1) / prices["close"] - 1

    return study.factor("SENT_1"), prices.assign(gain=gain)


def test_adjustment_is_a_z_score_by_industry_and_then_a_residual_on_size(small):
    month = small[1][small[1]["date"] == "2010-03-31"].merge(small[0].values)
    peers = month.groupby("industry")["value"]
    z = (month["value"] - peers.transform("mean")) / peers.transform("std")
    size = np.log(month["market_value"])
    expected = z - np.polyval(np.polyfit(size, z, 1), size)
    assert month["adjusted"].to_numpy() == pytest.approx(expected.to_numpy(), abs=1e-9)


@pytest.mark.parametrize(
    ("region", "weighting", "lag"),
    [("all", "equal", 0), ("all", "value", 0), ("all", "equal", 3), ("Asia", "equal", 0)],
)
def test_a_sort_earns_the_next_month(small, region, weighting, lag):
    factor, prices = small
    formed = pd.Timestamp("2010-05-31")
    scores = factor.values[factor.values["date"] == formed - pd.offsets.BMonthEnd(lag)][
        ["symbol", "adjusted"]
    ]
    month = prices[prices["date"] == formed].merge(scores).sort_values("adjusted")
    month = month if region == "all" else month[month["region"] == region]
    long, short = (
        np.average(leg["gain"], weights=leg["market_value"] if weighting == "value" else None)
        for leg in (month.tail(len(month) // 5), month.head(len(month) // 5))
    )
    found = factor.sorts.set_index(["region", "weighting", "lag", "date"])["simple_return"]
    assert found[region, weighting, lag, pd.Timestamp("2010-06-30")] == pytest.approx(long - short)


def test_the_extreme_quantiles_are_the_legs(small):
    quantiles = small[0].quantiles.pivot(index="date", columns="quantile", values="simple_return")
    assert (quantiles[5] - quantiles[1]).tolist() == pytest.approx(
        small[0].returns["simple_return"].tolist()
    )


def test_ties_share_a_place_and_a_month_of_nothing_but_ties_has_no_sort():
    legs = Legs.of(np.array([[1, 1, 1, 2, 2, 3], [1, 1, 1, 1, 1, 1]], float), Sorting(3, 3))
    assert legs.long.tolist() == [[0, 0, 0, 0.25, 0.25, 0.5], [0] * 6]
    assert legs.short[0] == pytest.approx([1 / 3] * 3 + [0] * 3)


def test_turnover_follows_the_drift_and_a_stock_with_no_return_is_counted():
    legs = Legs.of(np.array([[1, 2, 3, 4]] * 3, float), Sorting(2, 2))
    returns = np.array([[np.nan] * 4, [0, 0, 0.5, -0.5], [0.1, np.nan, 0, 0]])
    months = legs.earnings(returns, pd.date_range("2020", periods=3, freq="BME"), 0.01)
    assert months["turnover"].tolist() == [2, 0.5]
    assert months["unpriced"].tolist() == [0, 1]
    assert months["net_return"].tolist() == pytest.approx([-0.02, -0.105])


def test_a_stock_that_stops_trading_takes_its_last_loss_and_leaves():
    ends = pd.to_datetime(["2024-01-31", "2024-02-29", "2024-03-29"])
    prices = pd.DataFrame(
        [("A", ends[0], 10), ("A", pd.Timestamp("2024-02-09"), 1)]
        + [(symbol, end, 10) for symbol in "BC" for end in ends],
        columns=["symbol", "date", "close"],
    )
    events = pd.DataFrame({"symbol": list("ABC"), "day": ends[0], "score": [0.9, 0.5, 0.1]})
    returns = NewsStudy(daily_totals(events), prices, Sorting(2, 2)).factor("SENT_3").returns
    assert returns[["simple_return", "stocks"]].to_numpy().tolist() == [[-0.9, 3], [0, 2]]
