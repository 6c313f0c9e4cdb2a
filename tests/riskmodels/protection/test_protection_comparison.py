import numpy as np
import pandas as pd
import pytest

from riskmodels.protection import Terms, compare_protection, protected_market, score_protection

KEY = ["design", "strategy"]


@pytest.fixture(scope="module")
def forecasts(es):
    return pd.DataFrame({"own": es, "flat": 0.05}).mask(lambda both: both > 0.07)[:400]


@pytest.fixture(scope="module")
def market(returns, forecasts):
    return protected_market(returns[:420], forecasts["own"])


@pytest.fixture(scope="module")
def found(market, forecasts):
    return compare_protection(market, forecasts, Terms(), [0.01, 0.025], [0.8], paths=100)


@pytest.mark.parametrize(
    ("model", "level", "cases"),
    [
        ("own", {}, 27),
        ("flat", {}, 27),
        ("flat", {"es_target": 0.01}, 3),
        ("own", {"floor": 0.8}, 15),
    ],
)
def test_a_case_scores_as_it_would_on_its_own(found, market, forecasts, model, level, cases):
    terms = Terms(**level)
    alone = score_protection(market.assign(es=forecasts[model]), terms, paths=100).set_index(KEY)
    rows = found.scores.query(
        "model in [@model, 'none', 'bootstrap-garch'] and es_target == @terms.es_target "
        "and floor == @terms.floor"
    ).set_index(KEY)
    assert len(rows) == cases
    pd.testing.assert_frame_equal(rows[alone.columns], alone.loc[rows.index])


def test_only_the_rules_that_use_a_model_are_repeated_for_each(found):
    models = found.scores.groupby(KEY)["model"].agg(set)
    assert models["rolling", "dppi"] == {"own", "flat"}
    assert models["rolling", "cppi"] == {"none"}
    assert models["bootstrap", "dppi"] == {"bootstrap-garch"}
    assert not found.scores.duplicated([*KEY, "model", "es_target", "floor"]).any()


def test_days_without_a_forecast_are_counted(market, es):
    holed = es.mask((np.arange(len(es)) % 100) == 50).to_frame("holed")
    scores = compare_protection(market[:200], holed).scores
    assert set(scores.query("model == 'holed'")["missing_forecasts"]) == {2}
    assert set(scores.query("design != 'path'")["status"]) == {"needs 252 days"}


def test_the_bins_hold_the_yearly_returns(found, market):
    years = (1 + market["risky"][1:]).rolling(252).apply(np.prod, raw=True).dropna() * 0.9995 - 1
    bins = found.densities.query("design == 'rolling' and strategy == 'buy-and-hold'")
    assert len(bins) > 10
    shares = [years.between(row.lower, row.upper, "left").mean() for row in bins.itertuples()]
    assert bins["share"].tolist() == pytest.approx(shares)
    assert found.densities.groupby(KEY)["share"].sum().tolist() == pytest.approx([1] * 27)
