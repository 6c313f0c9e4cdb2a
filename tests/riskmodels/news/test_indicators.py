"""Every indicator against its definition, worked event by event."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import linregress, ttest_1samp, ttest_ind

from riskmodels.news import INDICATORS, NewsStudy, daily_totals, simulate_news

THRESHOLD = 0.1
MONTH = pd.offsets.BMonthEnd()


@pytest.fixture(scope="module")
def data():
    events, prices = simulate_news(stocks=4, months=15, events=300, seed=3)
    events = events.assign(day=events["available_at"].dt.normalize()).astype({"symbol": str})
    is_quiet = (events["symbol"] == "SIM0002") & events["day"].between("2010-08-01", "2010-12-31")
    return events[~is_quiet & (events["score"] != 0)], prices.astype({"symbol": str})


@pytest.fixture(scope="module")
def study(data):
    return NewsStudy(daily_totals(data[0], THRESHOLD), data[1])


def stored(study, indicator):
    return study.factor(indicator).values.set_index(["symbol", "date"])["value"].to_dict()


def window(events, end, months):
    return events[(events["day"] > end - months * MONTH) & (events["day"] <= end)]


def by_definition(name, events, end, months):
    rows = window(events, end, months)
    s, recent = rows["score"].to_numpy(), window(events, end, 1)["score"]
    by_day = rows.groupby((rows["day"] - (end - months * MONTH)).dt.days)["score"]
    good, bad, above, below = s[s > 0], -s[s < 0], sum(s > THRESHOLD), sum(s < -THRESHOLD)
    if name == "REG" and by_day.ngroups > 2:
        line = linregress(by_day.sum().index, by_day.sum().cumsum())
        return line.slope / line.stderr
    if name == "aSENTMOM" and len(recent) > 1:
        return ttest_ind(recent, s, equal_var=False).statistic
    if name == "SIG" and len(s) > 1:
        return ttest_1samp(s, 0).statistic
    if name == "DISP" and len(s) > 1:
        return s.std(ddof=1) / s.mean()
    if name == "rSENT" and above + below:
        return (above - below) / (above + below)
    if name == "wSENT_td" and len(s):
        return np.average(by_day.mean(), weights=by_day.mean().index)
    if name == "wSENT_as" and len(s):
        return (sum(good**0.88) - 2.25 * sum(bad**0.88)) / (len(good) + 2.25 * len(bad))
    return {"VOL": len(s), "SENT": s.mean()}.get(name) if len(s) else None


@pytest.mark.parametrize("indicator", [i for i in INDICATORS if "_" in i and "REL" not in i])
def test_windowed_indicators(data, study, indicator):
    name, _, months = indicator.rpartition("_")
    events = data[0][data[0]["symbol"] == "SIM0002"]
    expected = {
        ("SIM0002", end): value
        for end in data[1]["date"].unique()
        if (value := by_definition(name, events, end, int(months))) is not None
    }
    found = {key: value for key, value in stored(study, indicator).items() if key[0] == "SIM0002"}
    assert len(expected) >= 6
    assert found == pytest.approx(expected, rel=1e-8)


def test_sentiment_momentum_is_a_cusum_scaled_by_its_own_past(data, study):
    events, found = data[0][data[0]["symbol"] == "SIM0002"], stored(study, "SENTMOM")
    rise = fall = largest = 0
    for end in data[1]["date"].unique():
        if window(events, end, 1).empty:
            assert ("SIM0002", end) not in found
            continue
        change = window(events, end, 1)["score"].mean() - window(events, end, 12)["score"].mean()
        rise, fall = max(rise + change - 0.05, 0), min(fall + change + 0.05, 0)
        largest = max(largest, abs(rise + fall))
        assert found["SIM0002", end] == pytest.approx(largest and (rise + fall) / largest)
    assert largest > 0


def test_news_beta_is_the_t_of_returns_on_value_weighted_sentiment(data, study):
    close, value = (
        data[1].pivot(index="date", columns="symbol")[c] for c in ("close", "market_value")
    )
    sentiment = pd.Series(stored(study, "SENT_1")).unstack(0).reindex(close.index)
    market = (sentiment * value).sum(axis=1) / value.where(sentiment.notna()).sum(axis=1)
    months = pd.DataFrame({"x": market, "y": close["SIM0001"].pct_change()}).dropna()
    lines = {end: linregress(*months[:end].T.to_numpy()) for end in months.index[11:]}
    found = {
        end: t for (symbol, end), t in stored(study, "NEWSBETA").items() if symbol == "SIM0001"
    }
    assert found == pytest.approx({end: line.slope / line.stderr for end, line in lines.items()})


def test_news_on_a_holiday_after_the_last_price_counts_in_the_next_month():
    """Good Friday was the last weekday of March 2024."""
    days = pd.to_datetime(["2024-03-28", "2024-03-29"])
    events = pd.DataFrame({"symbol": "A", "day": days, "score": [0.2, 0.9]})
    prices = pd.DataFrame(
        {"symbol": "A", "date": [days[0], pd.Timestamp("2024-04-30")], "close": 1}
    )
    values = NewsStudy(daily_totals(events), prices).factor("SENT_1").values
    assert values["value"].tolist() == [0.2, 0.9]


def test_equal_scores_have_no_significance_or_dispersion():
    events = pd.DataFrame(
        {"symbol": "A", "day": pd.date_range("2024-01-08", periods=7), "score": 0.1}
    )
    prices = pd.DataFrame({"symbol": ["A"], "date": pd.Timestamp("2024-01-31"), "close": 1})
    study = NewsStudy(daily_totals(events), prices)
    assert [len(study.factor(name).values) for name in ("SENT_1", "SIG_1", "DISP_1", "REG_6")] == [
        1,
        0,
        0,
        0,
    ]
