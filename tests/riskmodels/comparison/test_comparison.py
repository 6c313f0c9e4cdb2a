import numpy as np
import pandas as pd
import pytest
from arch.bootstrap import MCS
from scipy.stats import ttest_rel

from riskmodels.backtesting import ForecastRecord, run_backtests
from riskmodels.comparison import compare_models, diebold_mariano, model_confidence_set
from riskmodels.scoring import JOINT_LOSSES


@pytest.fixture
def losses():
    noise = np.random.default_rng(3).standard_normal((400, 3))
    return pd.DataFrame(noise + np.array([1.0, 0.0, 0.05]), columns=["bad", "good", "near"])


@pytest.fixture
def record():
    """Normal losses, and forecasts that are right, the same again, too low and too high."""
    loss = pd.Series(np.random.default_rng(4).normal(0, 0.01, 1000))
    scale = pd.DataFrame({"right": 1.0, "twin": 1 + 1e-14, "low": 0.5, "high": 2.0}, loss.index)
    return loss, 0.01644854 * scale, 0.02062713 * scale


def compare(loss, var, es, **options):
    return compare_models(loss, var, es, 0.05, resamples=200, **options).scores.set_index("model")


def test_diebold_mariano_is_a_paired_t_test(losses):
    pairs = diebold_mariano(losses).set_index(["model", "rival"])
    assert len(pairs) == 6
    for (model, rival), row in pairs.iterrows():
        expected = ttest_rel(losses[model], losses[rival])
        assert [row["statistic"], row["p_value"]] == pytest.approx(list(expected))


def test_lags_give_the_newey_west_variance(losses):
    smooth = losses.rolling(5).mean().dropna()
    difference = (smooth["good"] - smooth["near"]).to_numpy()
    days, centred = len(difference), difference - difference.mean()
    bartlett = np.maximum(1 - np.abs(np.subtract.outer(*2 * [np.arange(days)])) / 7, 0)
    error = np.sqrt(centred @ bartlett @ centred / (days * (days - 1)))
    [found, _] = diebold_mariano(smooth[["good", "near"]], lags=6)["statistic"]
    assert found == pytest.approx(difference.mean() / error)


def test_the_set_of_two_models_is_a_test_of_their_difference(losses):
    two = losses[["good", "near"]]
    p_values = model_confidence_set(two, resamples=1000, block=1)
    assert p_values[two.mean().idxmin()] == 1
    assert p_values.min() == pytest.approx(ttest_rel(two["good"], two["near"]).pvalue, abs=0.04)


@pytest.mark.parametrize(("days", "block"), [(200, 10), (203, 10), (51, 1), (15, 7)])
def test_the_set_is_that_of_arch_draw_for_draw(days, block):
    losses = pd.DataFrame(np.random.default_rng(days).normal(np.arange(5) / 20, 1, (days, 5)))
    expected = MCS(losses, 0.1, 301, block, "max", "moving block", seed=7)
    expected.compute()
    found = model_confidence_set(losses, resamples=301, block=block, seed=7)
    assert found.to_dict() == expected.pvalues["Pvalue"].to_dict()


def test_a_model_that_loses_by_the_same_each_day_is_out():
    days = np.arange(64.0) % 4
    assert list(model_confidence_set(pd.DataFrame({"a": days + 1, "b": days}))) == [0, 1]


def test_twins_share_a_p_value_and_change_no_other(losses):
    alone = model_confidence_set(losses, resamples=200)
    twinned = model_confidence_set(losses.assign(twin=losses["near"] + 1e-13), resamples=200)
    assert twinned.to_dict() == {**alone, "twin": alone["near"]}
    assert list(alone >= 0.1) == [False, True, True]
    assert list(model_confidence_set(losses[["bad"]].assign(twin=losses["bad"]))) == [1, 1]


def test_the_leaderboard(record):
    loss, var, es = record
    scores = compare(*record)
    assert scores["rank"].to_dict() == {"right": 1, "twin": 1, "high": 3, "low": 4}
    assert list(scores["rivals_beaten"][:2]) == [2, 2]
    assert list(scores["in_mcs"]) == [True, True, False, False]
    assert scores.loc["low", "breach_rate"] == (loss > var["low"]).mean()
    low = ForecastRecord(loss, var["low"], es["low"], 0.05)
    backtests = run_backtests(low, [0], [1000], tests=["fz0", "tick_loss"])
    for test, result in backtests.items():
        assert scores.loc["low", f"mean_{test}"] == pytest.approx(result.statistic[0])


def test_a_late_model_is_not_ranked_and_small_gaps_are_counted(record):
    loss, var, es = record
    var.loc[:699, "high"] = var.loc[10:14, "low"] = np.nan
    scores = compare(loss, var, es)
    assert scores.loc["high", "status"] == "not ranked: forecasts on 300 of 1000 days"
    assert scores.loc["high", ["rank", "mean_fz0", "in_mcs"]].isna().all()
    assert list(scores.loc["right", ["n", "days_dropped", "days_missed"]]) == [995, 5, 0]
    assert scores.loc["low", "days_missed"] == 5
    assert list(compare(loss, var, es, min_coverage=0).loc["high", ["n", "days_dropped"]]) == [
        300,
        700,
    ]


def test_an_early_model_does_not_unseat_the_rest(record):
    loss, var, es = record
    var.loc[:499, ["twin", "low", "high"]] = np.nan
    assert list(compare(loss, var, es)["n"]) == [500] * 4


def test_what_cannot_be_tested_says_why(record):
    loss, var, es = record
    short = compare(loss[:50], var[:50], es[:50])
    assert set(short["status"]) == {"not tested: has 50 days, needs 100"}
    assert short["in_mcs"].isna().all()
    assert short["rank"].notna().all()
    assert list(compare(loss, var[["low"]], es[["low"]])["status"]) == ["not tested: no rival"]
    assert set(compare(loss, var * np.nan, es)["status"]) == {
        "not ranked: forecasts on 0 of 0 days"
    }


def test_bad_input_is_refused(record, losses):
    loss, var, es = record
    with pytest.raises(ValueError, match="same rows"):
        compare(loss[1:], var, es)
    with pytest.raises(ValueError, match="positive losses"):
        compare(loss, -var, -es)
    with pytest.raises(ValueError, match="confidence is a fraction"):
        compare(loss, var, es, confidence=90)
    with pytest.raises(ValueError, match="days that all models share"):
        diebold_mariano(losses.shift())
    with pytest.raises(ValueError, match="shorten the block"):
        model_confidence_set(losses, block=300)
    with pytest.raises(ValueError, match="resamples is a whole number"):
        model_confidence_set(losses, resamples=0)


@pytest.mark.parametrize(
    ("score", "expected"), [("exp", [4.135272, -0.048127]), ("logistic", [3.892508, -0.041819])]
)
def test_known_joint_scores(score, expected):
    found = JOINT_LOSSES[score](np.array([0.03, -0.01]), 0.02, 0.025, 0.025)
    assert found == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("score", JOINT_LOSSES)
def test_the_true_var_and_es_score_best(score):
    losses = 0.01 * np.random.default_rng(0).standard_normal(4000)
    worst = np.sort(losses)[-100:]
    truth = np.array([worst[0], worst.mean()])
    best = JOINT_LOSSES[score](losses, *truth, 0.025).mean()
    for factors in [(0.95, 1), (1.05, 1), (1, 0.95), (1, 1.05)]:
        assert JOINT_LOSSES[score](losses, *truth * factors, 0.025).mean() > best
