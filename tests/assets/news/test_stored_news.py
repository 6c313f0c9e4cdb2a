import pandas as pd
import pytest

from assets.errors import UserError
from assets.project import Project
from assets.published import open_published
from assets.settings import parse_settings
from pipelines import health
from riskmodels.news import simulate_news

EVENTS, PRICES = simulate_news(stocks=10, months=6, events=500, first="2020-01-01")
FEW = 'indicators = ["SENT_1", "VOL_1"]\nmixed = []'
SENTIMENT = "FROM news_indicators WHERE indicator = 'SENT_1' ORDER BY date, symbol"


def build(desk, events=EVENTS, prices=PRICES, only="news_indicators"):
    events.to_csv(desk.folder / "news.csv", index=False)
    prices.to_csv(desk.folder / "stocks.csv", index=False)
    return desk.build(only=only)


def said(desk, check=health.needing_attention):
    with open_published(project := Project(desk.folder)) as warehouse:
        return "\n".join(check(project, warehouse))


def test_a_late_event_in_a_short_file_rebuilds_from_its_day_and_a_bad_file_stops_nothing_else(
    news_desk,
):
    desk = news_desk(FEW)
    build(desk)
    before = desk.query(SENTIMENT)
    late = EVENTS[:1].assign(available_at="2020-04-15 12:00", symbol="NEW", score=0.5, relevance=95)
    late = late.assign(novelty_days=365)

    build(desk, late.assign(score="high"), PRICES[-10:])
    assert "news.feed failed to load: " in said(desk)
    assert "news.csv, line 2: 'high' in column 'score' is not a number" in said(desk)
    pd.testing.assert_frame_equal(desk.query(SENTIMENT), before)

    built = build(desk, late, PRICES[-10:])
    assert str(built["news_indicators"].span.first) == "2020-04-15"
    after = desk.query(SENTIMENT).set_index("symbol")
    assert after.loc["NEW", ["date", "value"]].tolist() == [pd.Timestamp("2020-04-30"), 0.5]
    pd.testing.assert_frame_equal(after.drop("NEW"), before.set_index("symbol"))
    assert "news" not in said(desk)


def test_what_a_failed_run_was_served_is_not_lost(news_desk, monkeypatch):
    desk = news_desk(FEW)
    with monkeypatch.context() as patch, pytest.raises(TypeError):  # noqa: PT012
        patch.setattr("assets.news.indicators.NewsStudy", None)
        build(desk)
    desk.edit_settings("mixed", "# Another purpose, so the draft is not resumed.\nmixed")
    build(desk, EVENTS[-1:], PRICES[-1:])
    counts = "SELECT sum(n) FROM news_days GROUP BY symbol ORDER BY symbol"
    assert desk.rows(counts) == [(len(EVENTS),), (len(PRICES),)]
    assert desk.rows("SELECT count(*) FROM news_factor_returns WHERE indicator = 'SENT_1'") == [
        (5,)
    ]


def test_files_that_outrun_the_markets_or_end_within_a_month_are_named(news_desk):
    desk = news_desk(FEW)
    events, prices = simulate_news(stocks=10, months=8, events=500, first="2020-01-01")
    build(desk, events[events["available_at"] < "2020-06-10"], prices, only="news_days")
    assert "News results stop at 2020-06-30, where the markets' prices end" in said(desk)
    assert "rows to 2020-08-31 in news.prices." in said(desk)
    notes = said(desk, lambda _, warehouse: health.notes(warehouse))
    assert "so the results of 2020-06-30 rest on part of that month" in notes


def test_daily_means_get_what_they_can_support_and_are_told_why(news_desk):
    desk = news_desk(FEW)
    days = EVENTS["available_at"].dt.date
    build(desk, EVENTS.groupby([days, "symbol"])["score"].mean().reset_index())
    assert desk.rows("SELECT DISTINCT indicator FROM news_indicators") == [("SENT_1",)]
    told = said(desk, lambda _, warehouse: health.units_without_results(warehouse))
    assert "for VOL_1: daily means do not show how many events" in told


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ('indicators = ["SENT1"]', "did you mean 'SENT_1'"),
        ('factors = ["momentun"]', "did you mean 'momentum'"),
        ("relevance_scale = 1\nmin_relevance = 90", "no relevance can exceed"),
        ('feed_timezone = "EST/New"', "unknown time zone"),
        ('series = [{ name = "size", path = "f", unit = "percent" }]', "listed 2 times"),
    ],
)
def test_mistaken_settings_get_a_remedy(news_desk, keys, words):
    path = news_desk(keys).folder / "tailmill.toml"
    with pytest.raises(UserError, match=words):
        parse_settings(path.read_text(), path)


def test_the_example_is_labelled_and_overwrites_nothing(tailmill, tmp_path, monkeypatch):
    monkeypatch.setattr("assets.news.example.simulate_news", lambda **_: (EVENTS, PRICES))
    assert tailmill("init", "--example", "news", "--project", tmp_path)[0] == 0
    path = tmp_path / "tailmill.toml"
    news = parse_settings(path.read_text(), path).news
    assert "simulated" in news.caveat
    assert len(pd.read_csv(tmp_path / news.path)) == len(EVENTS)
    path.unlink()
    assert "exists" in tailmill("init", "--example", "news", "--project", tmp_path)[2]
