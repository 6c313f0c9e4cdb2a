import numpy as np
import pytest
from scipy import stats

from riskmodels.conventions import OK, FitError
from riskmodels.dependence import ClaytonCopula, NormalCopula, summarise_dependence

pytestmark = pytest.mark.filterwarnings("error")


def verdicts(sample, **options):
    return summarise_dependence(*sample.T, seed=0, draws=99, **options).tests.set_index("test")


def test_quantile_dependence_counts_days_in_each_corner():
    x, y = ClaytonCopula(1, 90).sample(399, seed=0).T
    a, b = stats.rankdata([x, y], axis=1)
    rows = summarise_dependence(x, y, seed=0, draws=19).quantile_dependence
    low, high = (a <= 40, b <= 40), (a >= 360, b >= 360)
    expected = [low[0] & low[1], high[0] & high[1], low[0] & high[1], high[0] & low[1]]
    found = rows[rows["tail_prob"] == 0.1]
    assert found["corner"].tolist() == ["lower", "upper", "lower_upper", "upper_lower"]
    assert found["dependence"].tolist() == pytest.approx(np.sum(expected, axis=1) / 40)


def test_a_break_is_the_shift_in_the_correlation_of_the_ranks():
    sample = NormalCopula(0.5).sample(200, seed=0).round(1)
    a, b = stats.rankdata(sample, axis=0).T
    shifts = {
        k: np.corrcoef(a[k:], b[k:])[0, 1] - np.corrcoef(a[:k], b[:k])[0, 1] for k in range(30, 171)
    }
    widest = max(shifts, key=lambda k: abs(shifts[k]))
    found = verdicts(sample, breaks=[60]).loc["break_anywhere":]
    assert found["break_row"].tolist() == [widest, 100, 60]
    assert found["statistic"].tolist() == pytest.approx([shifts[k] for k in (widest, 100, 60)])


def test_the_band_is_as_wide_as_the_estimate_varies_around_the_check_value():
    def estimate(seed):
        ranks = stats.rankdata(NormalCopula(0.5).sample(4000, seed), axis=0)
        return np.sum(ranks.max(axis=1) <= 200) / 200

    estimates = [estimate(seed) for seed in range(150)]
    assert np.mean(estimates) == pytest.approx(0.244, abs=0.006)
    rows, _ = summarise_dependence(*NormalCopula(0.5).sample(4000, 0).T, seed=0, draws=199)
    row = rows.set_index(["corner", "tail_prob"]).loc["lower", 0.05]
    assert row["dependence"] == estimates[0]
    width = row["band_high"] - row["band_low"]
    assert width == pytest.approx(2 * 1.645 * np.std(estimates), rel=0.25)


@pytest.mark.parametrize(
    ("rotation", "test", "sign"),
    [(0, "asymmetry", 1), (180, "asymmetry", -1), (270, "asymmetry_opposed", 1)],
)
def test_asymmetry_is_found_in_its_corner(rotation, test, sign):
    found = verdicts(ClaytonCopula(2, rotation).sample(1000, seed=1))
    assert found.index[found["p_value"] <= 0.01].tolist() == [test]
    assert sign * found["statistic"][test] > 0.3


def test_a_break_is_found_and_dated():
    sample = np.vstack([NormalCopula(-0.5).sample(300, 1), NormalCopula(0.7).sample(700, 2)])
    found = verdicts(sample, breaks=[300])
    assert found["p_value"].filter(regex="break|serial_10").tolist() == [0.01] * 4
    assert found["break_row"]["break_anywhere"] == pytest.approx(300, abs=30)
    ranks = stats.rankdata(sample, axis=0)
    before, after = (np.corrcoef(part.T)[0, 1] for part in np.split(ranks, [300]))
    assert found["statistic"]["break_at"] == pytest.approx(after - before)

    products = (ranks / 1001 - 0.5).prod(axis=1)
    lags = np.lib.stride_tricks.sliding_window_view(products - products.mean(), 6)
    _, [unexplained], *_ = np.linalg.lstsq(lags[:, :5], lags[:, 5], rcond=None)
    explained = 1 - unexplained / (lags[:, 5] ** 2).sum()
    assert found["statistic"]["serial_5"] == pytest.approx(1000 * explained, rel=0.05)


def test_a_break_outside_the_sample_is_not_tested():
    found = verdicts(NormalCopula(0.5).sample(100, 0), breaks=[0, 20, 100]).loc["break_at"]
    too_few = "fewer than 20 days on one side"
    assert found["status"].tolist() == [too_few, OK, too_few]
    assert found["p_value"].isna().tolist() == [True, False, True]


def test_short_samples_and_twins_are_refused():
    with pytest.raises(FitError, match="fewer than 100"):
        verdicts(NormalCopula(0.5).sample(99, 0))
    with pytest.raises(FitError, match="perfect dependence"):
        verdicts(np.arange(200.0).reshape(100, 2))
