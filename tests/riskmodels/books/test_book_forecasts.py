import numpy as np
import pandas as pd
import pytest

from riskmodels.books import MODELS, Book, Method, Rate, forecast_book
from riskmodels.books.book import outcomes
from riskmodels.books.sample import EstimationWindow
from riskmodels.books.ten_days import simulate_paths, ten_day_risk
from riskmodels.series.panel import Panel
from tests.support.markets import closes, garch_prices

PRICES = pd.DataFrame({name: garch_prices(300, seed) for seed, name in enumerate("ABC", 1)})
DAYS = PRICES.index
METHOD = Method(window=200, tail_probs=(0.025,), draws=1000)


def book_of(weights, prices=PRICES, **more):
    """`weights` maps a row of the prices to the positions from then on."""
    frame = pd.DataFrame(list(weights.values()), prices.index[list(weights)]).fillna(0)
    return Book(frame, Panel.from_levels(prices), **more)


def earned(book):
    return outcomes(list(book.baskets(*book.panel.levels.index[[0, -1]])))


def test_every_model_sums_its_parts_and_ignores_later_days_and_the_range():
    weights = {0: {"A": 1, "B": -0.5}, 264: {"A": 0.5, "C": 0.5}}
    whole = forecast_book(book_of(weights), DAYS[259], DAYS[268], METHOD, list(MODELS))
    es = whole.risk.set_index(["model", "date"])["es"].sort_index()
    assert es.notna().sum() == 10 * len(MODELS)
    np.testing.assert_allclose(
        whole.contributions.groupby(["model", "date"])["contribution"].sum(), es
    )
    cut = book_of({0: weights[0]}, PRICES[:263])
    alone = forecast_book(cut, DAYS[262], DAYS[262], METHOD, list(MODELS)).risk
    np.testing.assert_allclose(alone.sort_values("model")["es"], es[:, DAYS[262]], rtol=1e-10)


def test_riskmetrics_is_the_weighted_variance_of_the_books_own_returns():
    returns = PRICES.pct_change()[1:] @ [1, -0.5, 0]
    sigma = np.sqrt((returns**2).ewm(alpha=0.06, adjust=False).mean().iloc[-1])
    book = book_of({0: {"A": 1, "B": -0.5}})
    risk = forecast_book(book, DAYS[-1], DAYS[-1], METHOD, ["riskmetrics"]).risk
    assert risk.loc[0, ["var", "es"]].tolist() == pytest.approx(
        sigma * np.array([1.959964, 2.337803])
    )


def test_a_pit_is_in_the_tail_just_when_var_is_breached():
    book, method = book_of({0: {"A": 1, "B": -0.5}}), Method(200, tail_probs=(0.2,), draws=1000)
    made = forecast_book(book, DAYS[262], DAYS[-1], method, ["t-copula-dcc", "normal-dcc"])
    rows = made.risk.rename(columns={"date": "held_from"}).merge(earned(book)).merge(made.pits)
    breached = -rows["simple_return"] > rows["var"]
    assert breached.any()
    assert breached.equals(rows["pit"] < 0.2)


def test_an_outcome_is_that_of_the_positions_held_and_spans_a_holiday():
    prices = pd.DataFrame({"A": closes([100, 110, 121, 121]), "B": closes([50, np.nan, 40, 20])})
    rows = earned(book_of({0: {"A": 1, "B": -1}, 2: {"B": 0.5}}, prices))
    assert rows["held_from"].tolist() == list(prices.index[[0, 2]])
    assert rows["simple_return"].tolist() == pytest.approx([0.21 + 0.2, -0.25])


def test_outcomes_never_overlap():
    prices = pd.DataFrame({"A": closes([100, 110, 121]), "B": closes([50, np.nan, 40])})
    rows = earned(book_of({0: {"A": 1, "B": -1}, 1: {"A": 1}}, prices))
    assert rows["simple_return"].tolist() == pytest.approx([0.1])


@pytest.mark.parametrize(
    ("rate", "gain"),
    [(Rate("FX"), 0.375), (Rate("FX", inverted=True), -0.12), (Rate("FX", futures=True), 0.125)],
)
def test_conversion(rate, gain):
    prices = pd.DataFrame({"A": closes([100, 110]), "FX": closes([1, 1.25])})
    rows = earned(book_of({0: {"A": 1}}, prices, rates={"A": rate}))
    assert rows["simple_return"].tolist() == pytest.approx([gain])


def test_an_unpriced_position_stays_in_the_risk_until_the_returns_are_too_old():
    book = book_of({0: {"A": 1, "B": 1}}, PRICES.assign(B=PRICES["B"][:280]))
    risk = forecast_book(book, DAYS[279], DAYS[-1], METHOD, ["fhs"]).risk
    assert risk["es"][1] == risk["es"][0]
    assert set(risk["status"][1:]) == {f"no price for B; returns to {DAYS[279]:%Y-%m-%d}"}
    assert risk["es"][8:].isna().all()


@pytest.mark.parametrize(
    ("weights", "status"),
    [
        ({"A": 0}, "no positions"),
        ({"A": 1, "NEW": 1}, "needs 200 shared returns; NEW has the fewest"),
        ({"A": 1, "TWIN": 1}, "normal-dcc failed (one market is a copy or a blend of the others)"),
    ],
)
def test_a_day_without_a_forecast_keeps_its_row(weights, status):
    book = book_of({0: weights}, PRICES.assign(NEW=PRICES["B"][250:], TWIN=PRICES["A"]))
    risk = forecast_book(book, DAYS[-1], DAYS[-1], METHOD, ["normal-dcc"]).risk
    assert risk["status"].tolist() == [status]
    assert risk["es"].isna().all()


@pytest.mark.parametrize("weights", [{"A": 0}, {"A": 1, "UNLOADED": 1}])
def test_so_does_a_day_without_ten_day_figures(weights):
    book = book_of({0: weights}, PRICES.assign(UNLOADED=np.nan))
    baskets = list(book.baskets(DAYS[-3], DAYS[-1]))
    [row] = ten_day_risk(baskets[0], [DAYS[-1]], METHOD).itertuples()
    assert np.isnan([row.ten_day_es, row.stressed_es]).all()
    assert row.status != "ok"
    assert outcomes(baskets).empty


def test_stressed_es_matches_a_search_by_hand():
    prices = PRICES.copy()
    prices.loc[DAYS[280] :, "A"] *= 0.8
    [basket] = book_of({0: {"A": 1, "B": -0.5}}, prices).baskets(DAYS[270], DAYS[-1])
    before, after = ten_day_risk(basket, [DAYS[275], DAYS[-1]], METHOD).itertuples()
    losses = -(prices.pct_change(10) @ [1, -0.5, 0])
    es = losses.rolling(250).apply(lambda x: np.sort(x)[-7:] @ [0.25, *[1] * 6] / 6.25, raw=True)
    assert (before.stressed_es, after.stressed_es) == pytest.approx((es[:276].max(), es.max()))
    assert after.stress_end == es.round(12).idxmax()
    assert after.stress_start == DAYS[DAYS.get_loc(after.stress_end) - 258]
    assert after.status == "history starts in 2019, after 2007"


def test_ten_day_paths_have_the_variance_that_garch_forecasts():
    sample = EstimationWindow(garch_prices(1001, 3).pct_change()[1:].to_frame("A"), 1000)
    fit, z = sample.garch.parameters[0], sample.garch.z[:, 0]
    variance, total = sample.garch.sigma[-1, 0] ** 2, 0
    for left in range(10, 0, -1):
        total += variance * z.var() * ((1 - fit["ar"] ** left) / (1 - fit["ar"])) ** 2
        variance = fit["omega"] + (fit["alpha"] * np.mean(z**2) + fit["beta"]) * variance
    assert np.log1p(simulate_paths(sample, 999, 0)).var() == pytest.approx(total, rel=0.04)


def test_a_flat_market_is_blamed_and_not_the_healthy_one():
    levels = PRICES[["A"]].assign(FLAT=50.0)
    panel = Panel(levels, levels.diff() == 0)

    def statuses(**weights):
        book = Book(pd.DataFrame(weights, index=DAYS[:1]), panel)
        return set(forecast_book(book, DAYS[-1], DAYS[-1], METHOD, ["riskmetrics"]).risk["status"])

    (status,) = statuses(A=0.5, FLAT=0.5)
    assert "FLAT has the fewest, as most of its moves are stale" in status
    assert statuses(A=0.5, FLAT=0.0) == {"ok"}
