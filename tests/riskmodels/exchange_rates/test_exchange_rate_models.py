"""Each model and score against another route to the same number."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats
from sklearn.linear_model import ElasticNetCV, Ridge
from sklearn.model_selection import TimeSeriesSplit, cross_val_score

from riskmodels.comparison import diebold_mariano
from riskmodels.exchange_rates import Block, network, penalised, score_forecasts
from riskmodels.exchange_rates.catalogue import MODELS
from riskmodels.exchange_rates.description import component_loadings, in_sample_fits
from riskmodels.exchange_rates.fit import Effort
from riskmodels.exchange_rates.window import Windowing, window_at

MONTHS = pd.date_range("2000-01-01", periods=61, freq="BME")


def sample(size):
    generator = np.random.default_rng(size)
    values = generator.normal(size=(61, size)) + generator.normal(size=(61, 1))
    frame = pd.DataFrame(
        3 + values * np.arange(1, size + 1), MONTHS, [f"x{n:02}" for n in range(size)]
    )
    returns = 0.02 * frame["x00"].shift() + generator.normal(-0.06, 0.02, 61)
    return returns, frame


def design_of(size, form="raw"):
    returns, frame = sample(size)
    blocks = [Block.from_frame("b", frame, lag_months=0)]
    return window_at(returns, blocks, MONTHS[-1], Windowing(60)).design(form)


def forecast(model, design):
    return MODELS[model](design, Effort(), 0).forecast


def by_statsmodels(returns, frame):
    fit = sm.OLS(returns[1:].to_numpy(), sm.add_constant(frame.to_numpy())[:-1]).fit()
    return fit, fit.predict([1, *frame.iloc[-1]])[0]


def test_least_squares_and_its_ensemble_match_statsmodels():
    returns, frame = sample(8)
    fit, expected = by_statsmodels(returns, frame)
    assert forecast("ols", design_of(8)) == pytest.approx(expected)
    assert forecast("ols", design_of(8, "orthogonalised")) == pytest.approx(expected)
    singles = [by_statsmodels(returns, frame[[name]])[1] for name in frame]
    assert forecast("ensemble", design_of(8)) == pytest.approx(np.mean(singles))
    blocks = [Block.from_frame("b", frame, 0)]
    [row] = in_sample_fits(MONTHS[-1:], returns, blocks, ["raw"], 12).itertuples()
    assert (row.r2, row.adjusted_r2) == pytest.approx((fit.rsquared, fit.rsquared_adj))


@pytest.mark.parametrize(("is_curve", "count"), [(False, 5), (True, 3)])
def test_factors_are_the_leading_eigenvectors_of_the_windows_correlations(is_curve, count):
    returns, frame = sample(8)
    variances, vectors = (
        part[..., ::-1][..., :count] for part in np.linalg.eigh(frame[:-1].corr())
    )
    vectors = vectors * np.sign(vectors.sum(axis=0))
    blocks = [Block.from_frame("b", frame, 0, is_curve)]
    rows = component_loadings(MONTHS[-1:], returns, blocks, Windowing(60))
    loadings = rows.pivot(index="series", columns="component", values="loading")
    assert loadings.to_numpy() == pytest.approx(vectors)
    assert rows["variance_share"].unique() == pytest.approx(variances / 8)
    design = window_at(returns, blocks, MONTHS[-1], Windowing(60)).design("factors")
    factors = frame / frame[:-1].std() @ vectors
    assert forecast("ols", design) == pytest.approx(by_statsmodels(returns, factors)[1])


def test_with_more_predictors_than_months_least_squares_is_the_shortest_solution():
    design = design_of(70)
    fit = MODELS["ols"](design, Effort(), 0)
    shortest = np.linalg.pinv(design.x, 1e-9) @ design.y
    assert fit.forecast == pytest.approx(design.y.mean() + design.latest @ shortest)
    assert "not unique" in fit.status
    assert len(design_of(70, "orthogonalised").columns) == 59


@pytest.mark.parametrize(("model", "l1_ratio"), [("lasso", 1), ("elastic-net", 1 / 3)])
def test_sparse_models_match_scikit_learns_own_tuning(model, l1_ratio):
    design = design_of(25)
    fit, scale = MODELS[model](design, Effort(), 0), design.y.std()
    theirs = ElasticNetCV(l1_ratio=l1_ratio, eps=0.01, alphas=1000, cv=TimeSeriesSplit(5), tol=1e-7)
    theirs.set_params(max_iter=100_000).fit(design.x, design.y / scale)
    path = penalised.lasso_path if model == "lasso" else penalised.elastic_net_path
    errors = penalised.validation_errors(design.x, design.y / scale, theirs.alphas_, path)
    assert errors == pytest.approx(theirs.mse_path_.mean(axis=1), rel=5e-3)
    assert fit.penalty == pytest.approx(theirs.alpha_, rel=0.01)
    assert fit.selected / scale == pytest.approx(theirs.coef_, abs=2e-3)
    assert fit.forecast / scale == pytest.approx(theirs.predict([design.latest])[0], abs=5e-3)


def test_ridge_is_validated_as_scikit_learn_would():
    design, penalties = design_of(25), np.array([10, 0.1])
    x, y = design.x, design.y

    def error(estimator, rows, outcomes, penalty):
        n = int(np.flatnonzero((x == rows[0]).all(axis=1))[0])
        return np.mean((Ridge(n * penalty).fit(x[:n], y[:n]).predict(rows) - outcomes) ** 2)

    expected = [
        cross_val_score(Ridge(), x, y, cv=TimeSeriesSplit(5), scoring=lambda *a, p=p: error(*a, p))
        for p in penalties
    ]
    found = penalised.validation_errors(x, y, penalties, penalised.ridge_path)
    assert found == pytest.approx(np.mean(expected, axis=1))
    fit = MODELS["ridge"](design, Effort(), 0)
    slopes = np.linalg.solve(x.T @ x + 60 * fit.penalty * np.eye(25), x.T @ y)
    assert fit.forecast == pytest.approx(y.mean() + design.latest @ slopes)


def test_the_networks_gradient_matches_finite_differences():
    generator = np.random.default_rng(1)
    inputs = network.Inputs(generator.normal(size=(20, 4)), generator.normal(size=(20, 2)))
    target, layers = generator.normal(size=20), network.start(inputs, 2, generator)
    layers = [layer + generator.normal(0, 0.2, layer.shape) for layer in layers]
    kept = [(generator.random((2, 20, units)) > 0.3) / 0.7 for units in (32, 16, 8)]
    for at, slope in enumerate(network.gradient(layers, inputs, target, kept)[1]):
        step = 1e-7 * generator.normal(size=slope.shape)
        up, down = (
            network.gradient([*layers[:at], moved, *layers[at + 1 :]], inputs, target, kept)[0]
            for moved in (layers[at] + step, layers[at] - step)
        )
        assert np.vdot(slope, step) == pytest.approx((up - down) / 2, rel=1e-4)


def test_scores_follow_their_definitions_and_each_row_sees_only_its_past():
    generator = np.random.default_rng(2)
    returns = pd.Series(generator.normal(0.01, 0.03, 61), MONTHS)
    forecasts = (0.2 * returns.shift(-1) + generator.normal(0, 0.01, 61)).drop(MONTHS[5])
    scores = score_forecasts(forecasts, returns).set_index("date")
    y, f = returns.shift(-1)[forecasts.index[:40]], forecasts[:40]
    row = scores.loc[MONTHS[41]]
    assert (row["n"], row["forecast_date"]) == (40, MONTHS[40])
    assert row["r2_oos"] == pytest.approx(1 - ((y - f) ** 2).sum() / (y**2).sum())
    losses = pd.DataFrame({"walk": y**2, "model": (y - f) ** 2})
    assert row["dm_statistic"] == pytest.approx(diebold_mariano(losses)["statistic"][0])
    assert row["dm_p_value"] == pytest.approx(stats.norm.sf(row["dm_statistic"]))
    assert row["cw_p_value"] == pytest.approx(stats.norm.sf(stats.ttest_1samp(y * f, 0).statistic))
    assert scores["cw_p_value"].isna().tolist() == (scores["status"] != "ok").tolist()
    assert score_forecasts(0 * forecasts, returns)["status"].iloc[-1].endswith("never vary")
