"""What the walk forward finds, and what it may see."""

import numpy as np
import pandas as pd
import pytest

from riskmodels.exchange_rates import Block, forecast_exchange_rate, score_forecasts
from riskmodels.exchange_rates.catalogue import MODELS
from riskmodels.exchange_rates.fit import Effort
from riskmodels.exchange_rates.rolling import forecast_on
from riskmodels.exchange_rates.transforms import Vintage, releases, transformed
from riskmodels.exchange_rates.window import FORMS, Windowing, window_at

MONTHS = pd.date_range("2000-01-01", periods=90, freq="BME")
LIGHT = Effort(trees=8, networks=3)


def draws():
    generator = np.random.default_rng(3)
    frame = pd.DataFrame(generator.normal(size=(90, 3)), MONTHS, list("abc"))
    return pd.Series(generator.normal(0, 0.01, 90), MONTHS), frame


def walk(returns, frame, days, variants, lag=0, window=60):
    blocks = [Block.from_frame("b", frame, lag)]
    return forecast_on(days, returns, blocks, variants, Windowing(window), LIGHT)


def final_scores(returns, frame, models, lag=0, months=24):
    variants = [(model, "raw") for model in models]
    found = walk(returns, frame, MONTHS[-months - 1 : -1], variants, lag, 84 - months)
    scores = {
        model: score_forecasts(rows.set_index("date")["forecast"], returns).iloc[-1]
        for model, rows in found.forecasts.groupby("model")
    }
    return pd.DataFrame(scores).T, found.selections


def test_every_model_finds_a_planted_signal():
    noise, frame = draws()
    scores, selections = final_scores(noise + 0.03 * frame["a"].shift(3), frame, MODELS, lag=2)
    assert (scores.drop("mean")["r2_oos"] > 0.3).all()
    assert (scores.drop("mean")["cw_p_value"] < 0.01).all()
    planted = selections.query("model == 'lasso' and predictor == 'a'")["coefficient"]
    assert planted.to_numpy() == pytest.approx([0.03] * 24, rel=0.25)


def test_no_model_finds_anything_in_noise_and_a_mirror_of_the_same_months_return():
    returns, frame = draws()
    mirrored = frame.assign(a=returns)
    scores, _ = final_scores(returns, mirrored, MODELS, months=48)
    assert (scores["r2_oos"] < 0.1).all()
    assert (scores["cw_p_value"] > 0.05).all()
    slipped, _ = final_scores(returns, mirrored.shift(-1), ["ols"])
    assert slipped["r2_oos"]["ols"] > 0.99


def test_a_forecast_ignores_all_that_is_not_yet_known_and_what_has_left_the_window():
    returns, frame = draws()
    variants = [(model, form) for model in MODELS for form in FORMS]
    seen = walk(returns, frame, MONTHS[[70]], variants, lag=2).forecasts
    unseen = frame.copy()
    unseen.iloc[69:], unseen.iloc[:8] = 50, -50
    others = returns.where((MONTHS[70] >= MONTHS) & (MONTHS[10] < MONTHS), 1)
    again = walk(others, unseen, MONTHS[[70]], variants, lag=2).forecasts
    pd.testing.assert_frame_equal(seen, again, check_exact=True)
    assert seen["forecast"].notna().all()


def test_gaps_and_outliers_take_the_windows_mean_and_useless_series_are_left_out():
    returns, frame = draws()
    frame = frame.assign(flat=0.1, young=frame["a"][-20:])
    frame.iloc[-1, :2] = np.nan, 1000
    blocks = [Block.from_frame("b", frame, 0)]
    design = window_at(returns, blocks, MONTHS[-1], Windowing(60)).design("raw")
    assert [column.name for column in design.columns] == list("abc")
    past = frame["c"][-61:-1]
    assert design.latest == pytest.approx(
        [0, 0, (frame["c"].iloc[-1] - past.mean()) / past.std(ddof=0)]
    )


def test_predictors_that_stop_are_flagged_and_then_give_no_forecast():
    returns, frame = draws()
    block = Block.from_frame("b", frame[:-3], 0)
    rows = forecast_exchange_rate(returns, [block], ["ols"], expanding=True).forecasts
    late, none = "nothing new of b this month", "nothing new of b for three months"
    assert rows["status"].tolist() == ["ok", "ok", "ok", late, late, none]
    assert rows["n"].tolist()[:3] == [84, 85, 86]
    assert rows["forecast"].isna().tolist() == [False] * 5 + [True]
    lagged = forecast_exchange_rate(
        returns, [Block.from_frame("b", frame, 1)], ["ols"], expanding=True
    )
    assert rows["forecast"][3] == lagged.forecasts.set_index("date")["forecast"][MONTHS[-3]]


def test_the_seven_transforms():
    levels = np.tile([[2.0], [4.0], [12.0]], 7)
    expected = [12, 8, 6, np.log(12), np.log(3), np.log(3 / 2), 1]
    assert transformed(levels, np.arange(1, 8))[-1] == pytest.approx(expected)
    assert np.isnan(transformed(-levels, np.full(7, 5))).all()


def test_a_vintage_revises_only_from_its_date_and_its_new_base_makes_no_jump():
    levels = pd.DataFrame({"a": 100 * 1.01 ** np.arange(6)}, MONTHS[:6])
    later = 0.5 * levels[2:]
    later.iloc[2:] *= 1.1
    codes = pd.Series({"a": 5})
    rows = releases([Vintage(MONTHS[5], levels[:5], codes), Vintage(MONTHS[6], later, codes)], 0)
    block, growth = Block("b", rows), np.log(1.01)
    before, after = (block.known_in(12 * 30 + month).values[:, 0] for month in (5, 6))
    assert before == pytest.approx([growth] * 4)
    assert after == pytest.approx([*[growth] * 3, growth + np.log(1.1), growth])
    assert block.known_in(12 * 30 + 4) is None
    assert len(rows) == 6
