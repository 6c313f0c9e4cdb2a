import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr

from riskmodels.protection import Terms, protect, protected_market, score_protection
from riskmodels.protection.paths import Paths, stationary_draws
from riskmodels.volatility import Garch
from tests.support.markets import closes

FREE = {"cost": 0, "band": 0}


def run(returns, es=0.05, first="2021-03-01", rate=None, **terms):
    """Rows by strategy, from a close before the first return."""
    moves = closes([np.nan, *returns], first)
    rates = None if rate is None else pd.Series(rate, moves.index)
    market = protected_market(moves, pd.Series(es, moves.index), rates)
    return protect(market, Terms(**terms)).set_index("strategy")


@pytest.fixture(scope="module")
def market(returns, es):
    return protected_market(returns, es, pd.Series(0.03, returns.index), futures=True)


@pytest.fixture(scope="module")
def scores(market):
    return score_protection(market, paths=400).set_index(["design", "strategy"]).sort_index()


def test_a_worked_example():
    rows = run([0.1, -0.1], **FREE)
    expected = {
        "es-target": [0.5, 0.5, 0.5],
        "cppi": [0.8, 1, 8 * 0.072 / 0.972],
        "dppi": [0.5, 5 * 0.15 / 1.05, 5 * 0.075 / 0.975],
        "ratchet": [0.5, 0.5, 5 * (0.9975 - 0.945) / 0.9975],
        "stop-loss": [1, 1, 1],
        "cash": [0, 0, 0],
    }
    for strategy, exposures in expected.items():
        assert rows.loc[strategy, "exposure"].tolist() == pytest.approx(exposures), strategy
    assert rows.loc["dppi", "net_return"].tolist()[1:] == pytest.approx([0.05, -0.075 / 1.05])


def test_small_changes_wait_and_trades_pay():
    rows = run([0.04, 0.1], cost=0.01).loc["es-target"]
    drifted = 0.52 / 1.02
    assert rows["exposure"].tolist() == pytest.approx([0.5, drifted, 0.5])
    assert rows["net_return"].tolist()[1:] == pytest.approx([0.995 * 1.02 - 1, 0.1 * drifted])


def test_a_delayed_decision_trades_a_close_later():
    rows = run([0, 0, 0], es=[0.05, 0.1, 0.025, 0.05], delay=1)
    assert rows.loc["es-target", "exposure"].tolist() == pytest.approx([0, 0.5, 0.25, 1])


@pytest.mark.parametrize("strategy", ["cppi", "stop-loss"])
def test_a_crash_locks_in_cash_until_the_years_last_weekday(strategy):
    rows = run([-0.2, 0.3, 0.1, 0.1], first="2021-12-28", **FREE).loc[strategy]
    assert rows["is_locked"].tolist() == [False, True, True, False, False]
    assert (rows["exposure"] > 0).tolist() == [True, False, False, True, True]
    assert rows["floor"].iloc[3] == pytest.approx(0.9 * rows["wealth"].iloc[1])


def test_the_floor_is_discounted_at_the_cash_rate():
    years = (pd.Timestamp("2021-12-31") - pd.Timestamp("2021-03-01")).days / 365
    for rate in (0.02, -0.2):
        exposure = run([0], rate=rate).loc["cppi", "exposure"].iloc[0]
        assert exposure == pytest.approx(max(8 * (1 - 0.9 * np.exp(-rate * years)), 0))


def test_the_synthetic_put_holds_the_delta_of_a_share_and_a_put():
    years, rate, sigma = 304 / 365, 0.03, 0.05 / 2.665214 * np.sqrt(252)

    def insured(price):
        d1 = (np.log(price / 0.9) + (rate + sigma**2 / 2) * years) / (sigma * np.sqrt(years))
        strike = 0.9 * np.exp(-rate * years)
        return price + strike * ndtr(sigma * np.sqrt(years) - d1) - price * ndtr(-d1)

    delta = (insured(0.95 + 1e-5) - insured(0.95 - 1e-5)) / 2e-5
    exposure = run([-0.05], rate=rate, **FREE).loc["synthetic-put", "exposure"].iloc[1]
    assert exposure == pytest.approx(0.95 * delta / insured(0.95))


@pytest.mark.parametrize("bad", [np.nan, 0.0, -0.01])
def test_an_unusable_forecast_keeps_the_position_and_says_so(bad):
    rows = run([0.1, 0], es=[0.05, bad, 0.05]).groupby("strategy").nth(1)
    assert rows.loc["es-target", "exposure"] == pytest.approx(0.55 / 1.05)
    assert rows.loc["es-target", "status"] == "no ES forecast: position kept"
    assert rows.loc["cppi", "status"] == "ok"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("crash", [-1.0, -1.5])
def test_ruin_is_final_for_those_it_hits(crash):
    rows = run([crash, 0.2, 0.1], first="2021-12-28", **FREE)
    assert rows.loc["buy-and-hold", "wealth"].tolist() == [1, 0, 0, 0]
    assert rows.loc["buy-and-hold", "status"].iloc[-1] == "wealth is lost"
    assert rows.loc["es-target", "net_return"].tolist()[1:] == pytest.approx([crash / 2, 0.1, 0.05])


@pytest.mark.parametrize("delay", [0, 1])
def test_the_accounting_engine_agrees_with_the_wealth_that_the_rules_saw(market, delay):
    rows = protect(market, Terms(delay=delay, cost=0.002))
    compounded = (1 + rows["net_return"].fillna(0)).groupby(rows["strategy"]).cumprod()
    np.testing.assert_allclose(compounded, rows["wealth"], rtol=1e-11)
    assert rows["exposure"].between(0, 1).all()


def test_later_days_change_no_row(market):
    whole, cut = protect(market), market.index[400]
    earlier = whole[whole["date"] <= cut].reset_index(drop=True)
    pd.testing.assert_frame_equal(protect(market[:cut]), earlier)


def test_futures_that_never_move_earn_what_cash_earns():
    flat = closes([0] * 6)
    rows = protect(protected_market(flat, flat + 0.05, flat + 0.036, True), Terms(**FREE))
    final = rows.groupby("strategy")["wealth"].last()
    assert final.tolist() == pytest.approx([1.0001**4 * 1.0003] * 8)


def test_rolling_years_are_every_252_days_in_a_row(market, scores):
    years = (1 + market["risky"][1:]).rolling(252).apply(np.prod, raw=True).dropna() * 0.9995 - 1
    score = scores.loc["rolling", "buy-and-hold"]
    assert score["n"] == len(years)
    assert score[["annual_return", "worst"]].tolist() == pytest.approx([years.mean(), years.min()])
    assert score["below_floor"] == pytest.approx((years < -0.1).mean())


def test_insurance_holds_its_floor_and_the_matched_mix_has_the_same_es(scores):
    for design in ("rolling", "bootstrap"):
        assert scores.loc[(design, "buy-and-hold"), "es"] > 0.2
        assert scores.loc[(design, "es-matched"), "es"] == pytest.approx(0.1, abs=2e-3)
        assert scores.loc[design].loc[["cppi", "dppi", "ratchet"], "worst_shortfall"].max() < 5e-3


def test_the_path_is_scored_on_the_daily_returns(market, scores):
    stored = protect(market).groupby("strategy")["net_return"].mean()
    found = scores.loc["path", "annual_return"].drop("es-matched")
    assert found.to_dict() == pytest.approx((252 * stored).to_dict())


def test_bootstrap_blocks_have_the_mean_length_and_the_filter_runs_along_them(market):
    days = stationary_draws(len(market) - 1, 200, 15, seed=1)
    assert np.mean(np.diff(days) % (len(market) - 1) != 1) == pytest.approx(1 / 15, abs=0.004)

    paths, garch = Paths.bootstrap(market, 0.01, 200, 15, seed=1), Garch(autoregressive=False)
    fitted = garch.fit(market["risky"].to_numpy()[1:]).parameters
    # By the year's end the start value is forgotten.
    sigma = np.array([garch.run(fitted, path).sigma[-2] for path in paths.risky[:20]])
    multiples = (paths.es[:20, -1] + fitted["const"]) / sigma
    assert multiples == pytest.approx(multiples[0], rel=1e-3)
    assert 2.5 < multiples[0] < 4


@pytest.mark.filterwarnings("error")
def test_many_good_years_overflow_nothing(market):
    soaring = score_protection(market.assign(risky=market["risky"] + 0.008), paths=100)
    assert np.isfinite(soaring.query("design == 'rolling'")["annual_growth"]).all()


def test_a_short_sample_keeps_its_rows_and_says_what_it_lacks(market):
    short = score_protection(market[:100])
    lacking = short.query("design != 'path' or strategy == 'es-matched'")
    assert set(lacking["status"]) == {"needs 252 days"}
    assert set(short.drop(lacking.index)["status"]) == {"ok"}
    assert lacking["es"].isna().all()
