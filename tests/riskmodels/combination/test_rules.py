from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import approx_fprime, differential_evolution

from riskmodels.combination import RULES, network, ranking
from riskmodels.combination._objective import mean_loss
from riskmodels.combination.sample import samples_of
from riskmodels.combination.tuning import tune
from riskmodels.combination.weights import CombinationRule, Weights


@pytest.fixture(scope="module")
def sample(market):
    forecasts, returns = market(601)
    following = {"loss": -returns.shift(-1), "outcome_date": returns.index.to_series().shift(-1)}
    outcomes = forecasts.assign(**{k: forecasts["date"].map(v) for k, v in following.items()})
    return samples_of(outcomes.dropna(), ["flat", "low", "noisy", "true"])["long", 0.05]


def textbook_fz0(sample, var, es):
    """As published, in returns, for a column of forecasts at a time."""
    r, v, e = -sample.loss[:, None], -var, -np.maximum(es, var)
    return (-1.0 * (r <= v) * (v - r) / (sample.tail_prob * e) + v / e + np.log(-e) - 1).mean(0)


def test_ranking_rules_by_hand(sample):
    losses = np.array([0.3, 0.1, 0.2, 0.2]) - 4
    known = replace(sample, member_losses=np.tile(losses, (600, 1)))
    expected = {
        "average": [1, 1, 1, 1],
        "inverse-rank": [1 / 4, 1, 1 / 2.5, 1 / 2.5],
        "inverse-loss": np.exp([-0.3, -0.1, -0.2, -0.2]),
        "single-best": [0, 1, 0, 0],
    }
    for name, shares in expected.items():
        weights = RULES[name].fit(known)
        assert weights.var == pytest.approx(shares / np.sum(shares)), name
        assert weights.es == pytest.approx(weights.var)
    shares = np.exp([-1.8, -0.6, -1.2, -1.2])
    assert ranking.relative_score(known, 0.01).var == pytest.approx(shares / shares.sum())
    assert list(ranking.relative_score(known, 1e6).var) == [0, 1, 0, 0]


def test_trimming_keeps_four_of_fifteen_and_then_their_best_average(sample):
    factors = np.array([0.8, 1.2, 1.5, 1.6, *np.linspace(3, 4, 11)])
    var, es = sample.var[:, [3]] * factors, sample.es[:, [3]] * factors
    wide = sample.of(0.05, sample.made, sample.seen, sample.loss, var, es)
    assert list(ranking.trimmed(wide).var) == [0.25] * 4 + [0] * 11
    subsets = np.array([[n >> bit & 1 for bit in range(15)] for n in range(1, 16)]).T
    subsets = subsets / subsets.sum(axis=0)
    best = subsets[:, textbook_fz0(wide, wide.var @ subsets, wide.es @ subsets).argmin()]
    assert np.count_nonzero(best) > 1
    assert ranking.trimmed_best(wide).var == pytest.approx(best)


@pytest.mark.parametrize("spaced", [False, True])
@pytest.mark.parametrize("es_level", [0.3, 0.19])  # The lower crosses on some days.
def test_the_gradient_in_the_weights(sample, spaced, es_level):
    point = np.array([0.1, 0.2, 0.3, 0.4, *[es_level] * 4])
    numerical = approx_fprime(point, lambda x: mean_loss(x, 0.05, sample, spaced)[0], 1e-8)
    assert mean_loss(point, 0.05, sample, spaced)[1] == pytest.approx(numerical, abs=1e-5)


def evolved_minimum(objective, bounds):
    found = differential_evolution(
        objective,
        bounds,
        seed=0,
        popsize=8,
        tol=0,
        atol=3e-5,
        polish=False,
        vectorized=True,
        updating="deferred",
    )
    return found.fun


@pytest.mark.parametrize("name", ["min-loss", "spacing"])
def test_simplex_rules_reach_the_minimum_of_a_global_search(sample, name):
    three = sample.members(np.array([True, False, True, True])).rows(slice(300))

    def objective(x):
        for_var, for_es = (part / part.sum(axis=0) for part in (x[:3], x[3:]))
        var = three.var @ for_var
        es = var + (three.es - three.var) @ for_es if name == "spacing" else three.es @ for_es
        return textbook_fz0(three, var, es)

    weights = RULES[name].fit(three)
    assert [weights.var.sum(), weights.es.sum()] == pytest.approx([1, 1])
    assert min(*weights.var, *weights.es) >= 0
    own = objective(np.concatenate([weights.var, weights.es])[:, None])[0]
    assert own == pytest.approx(evolved_minimum(objective, [(1e-9, 1)] * 6), abs=1e-4)


@pytest.mark.parametrize(
    ("name", "l1_share", "centre"),
    [
        ("ridge", 0, 0),
        ("lasso", 1, 0),
        ("elastic-net", 0.5, 0),
        ("e-ridge", 0, 0.5),
        ("e-lasso", 1, 0.5),
        ("e-elastic-net", 0.5, 0.5),
    ],
)
def test_penalised_rules_reach_the_minimum_of_a_global_search(sample, name, l1_share, centre):
    two = sample.members(np.array([True, False, False, True])).rows(slice(300))

    def objective(x):
        penalty = l1_share * np.abs(x - centre) + (1 - l1_share) * (x - centre) ** 2 / 2
        var = np.maximum(two.var @ x[:2], 1e-6)
        return textbook_fz0(two, var, two.es @ x[2:]) + 0.03 * penalty.sum(axis=0)

    weights = RULES[name].fit(two, penalty=0.03)
    own = objective(np.concatenate([weights.var, weights.es])[:, None])[0]
    assert own == pytest.approx(evolved_minimum(objective, [(-0.5, 2)] * 4), abs=1e-4)


def test_shrinkage_lies_between_minimum_loss_and_the_average(sample):
    short = sample.rows(slice(46))
    expected = 0.95 * RULES["min-loss"].fit(short).var + 0.05 / 4
    assert RULES["shrinkage"].fit(short).var == pytest.approx(expected)


def test_partially_egalitarian_rules_share_out_among_the_survivors(sample):
    survivors = RULES["lasso"].fit(sample, penalty=0.1).var != 0
    assert survivors[3]
    assert not survivors.all()
    equal = survivors / survivors.sum()
    assert list(RULES["pe-average"].fit(sample, selection=0.1).var) == list(equal)
    assert list(RULES["pe-lasso"].fit(sample, selection=0.1, penalty=100).var) == list(equal)
    loose = RULES["pe-ridge"].fit(sample, selection=0.1, penalty=0.01).var
    assert list(loose != 0) == list(survivors)
    assert loose != pytest.approx(equal, abs=0.01)


def test_the_gradient_of_the_network(sample):
    generator = np.random.default_rng(1)
    shapes = [(2, 8, 3), (2, 1, 3), (2, 3, 2), (2, 1, 2)]
    cuts = np.cumsum([np.prod(shape) for shape in shapes])
    inputs, loss = network._examples(sample.rows(slice(80)))
    kept = 2.0 * generator.integers(2, size=(2, 80, 3))

    def evaluate(flat):
        layers = list(map(np.reshape, np.split(flat, cuts[:-1]), shapes))
        return network.gradient(layers, inputs, loss, 0.05, kept, 0.01)

    point = generator.normal(0, 0.3, cuts[-1])
    numerical = approx_fprime(point, lambda flat: evaluate(flat)[0], 1e-8)
    assert np.concatenate(evaluate(point)[1], axis=None) == pytest.approx(numerical, abs=1e-5)


@pytest.mark.parametrize("momentum", [0.9, 0.0])
def test_the_network_learns_what_holds_on_later_days(sample, momentum):
    past, ahead = sample.split(0.6)
    trained = network.train_network(past, momentum, 0.1, 1e-4, epochs=20, batch=64)
    var, es = network.Network.from_json(trained.to_json())(ahead.var, ahead.es)
    assert ahead.score(var, es) < ahead.score(ahead.var.mean(axis=1), ahead.es.mean(axis=1))
    assert ((var > 0) & (es > var)).all()
    assert trained(100 * ahead.var, 100 * ahead.es)[1] == pytest.approx(100 * es)


def test_tuning_scores_each_candidate_on_days_after_those_it_saw(sample):
    trained_to, forecast = [], []

    def fit(past, member):
        def combiner(var, es):
            trained_to.append(past.seen.max())
            forecast.append(sample.made[(sample.var == var[0]).all(axis=1)][0])
            return Weights.proportional(np.eye(4)[member])(var, es)

        return combiner

    assert tune(CombinationRule(fit, [{"member": m} for m in range(4)]), sample) == {"member": 3}
    assert len(forecast) == 8
    assert (np.array(trained_to) < np.array(forecast)).all()


def test_the_default_grids_go_by_decades():
    decades = [1e-5, 1e-4, 1e-3, 1e-2, 1e-1, 1.0, 10.0, 100.0]
    assert RULES["relative-score"].candidates == [{"sharpness": value} for value in decades]
    assert RULES["e-lasso"].candidates == [{"penalty": value} for value in decades[::-1]]
    pairs = [{"selection": s, "penalty": p} for p in (100, 1, 0.01) for s in decades[1:5]]
    assert RULES["pe-ridge"].candidates == pairs


@pytest.mark.parametrize("count", [4, 7, 200])
def test_a_grid_has_nearly_as_many_distinct_candidates_as_asked_for(count):
    for name, rule in RULES.items():
        assert (rule.grid is None) == (len(rule.candidates) == 1)
        if rule.grid:
            tried = {tuple(choice.values()) for choice in rule.grid(count)}
            assert 0.85 * count <= len(tried) == len(rule.grid(count)) <= count, name


def test_only_the_member_that_a_network_relies_on_is_important(sample):
    class Copying(network.Network):
        def __call__(self, var, es):
            return var[:, 3], es[:, 3]

    found = Copying([]).importances(sample)
    assert list(found[:3]) == [0, 0, 0]
    # A shuffle pairs each loss with another day's forecast, so its mean is that over all pairs.
    days = np.ones((len(sample), 1))
    paired = textbook_fz0(sample, days * sample.var[:, 3], days * sample.es[:, 3]).mean()
    assert found[3] == pytest.approx(paired - sample.member_losses[:, 3].mean(), rel=0.5)
