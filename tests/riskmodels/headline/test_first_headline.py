import numpy as np
import pytest
from scipy import stats

from riskmodels.conventions import FitError
from riskmodels.distributions import SkewedT
from riskmodels.headline.first import shrunk_tail
from riskmodels.volatility.horizons import Horizons
from tests.riskmodels.headline.test_headline import RANGES, RETURNS, run


@pytest.mark.parametrize(
    ("ranges", "released"),
    [
        (None, [0.0156653759779, 0.0206434916679, 0.015416358329, 0.0204767770256]),
        (RANGES, [0.0161009971816, 0.0212471192428, 0.0158781331365, 0.0211123010903]),
    ],
    ids=["closes", "ranges"],
)
def test_it_gives_the_numbers_of_the_release(ranges, released):
    rows = run(RETURNS, models="headline-1", tail_probs=[0.025], ranges=ranges)
    means = rows.groupby("side", observed=True)[["var", "es"]].mean()
    np.testing.assert_allclose(means.to_numpy().ravel(), released, rtol=1e-8)


def test_the_blend_matches_a_plain_loop():
    returns = RETURNS.to_numpy()
    level = np.mean(returns[:200] ** 2)
    fast = slow = (level + np.mean(returns[:60] ** 2)) / 2
    drift, expected = 0.0, []
    for move in returns:
        fast, slow = 0.9 * fast + 0.1 * move**2, 0.985 * slow + 0.015 * move**2
        drift = 0.97 * drift + move
        expected.append(0.14 * level + 0.48 * fast + 0.32 * slow + 0.06 * 0.0591 * drift**2)
    blend = Horizons.of(returns, np.nan * returns, 200).blend
    np.testing.assert_allclose(blend[1:] ** 2, expected)


def test_the_tail_moves_from_the_pooled_shape_to_the_markets_own():
    draws = 1.2 * SkewedT(12, -0.4).quantile(np.random.default_rng(5).uniform(size=20_000))
    (short, _, _), (long, scale, _) = shrunk_tail(draws[:100]), shrunk_tail(draws)
    own = SkewedT.fit(stats.zscore(draws[:100]))
    assert 1 / short.nu - 1 / 7 == pytest.approx((1 / own.nu - 1 / 7) * 100 / 750)
    assert short.lam == pytest.approx(own.lam * 100 / 750)
    assert (long.nu, long.lam) == pytest.approx((12, -0.4), rel=0.15)
    assert scale == pytest.approx(1.2, rel=0.03)


def test_a_failed_tail_leaves_the_pooled_shape_and_says_so(monkeypatch):
    def fail(sample):
        raise FitError("no maximum")

    monkeypatch.setattr(SkewedT, "fit", fail)
    rows = run(RETURNS, models="headline-1", tail_probs=[0.025])
    assert set(rows["status"]) == {"tail failed (no maximum); used the pooled shape"}
    by_day = rows.groupby("date")[["var", "es"]].sum()
    quantile = stats.t.ppf(0.975, 7)
    shortfall = stats.t.expect(args=(7,), lb=quantile, conditional=True)
    np.testing.assert_allclose(by_day["es"] / by_day["var"], shortfall / quantile)
