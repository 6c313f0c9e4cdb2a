"""Variants in the settings, and wherever a model's name may stand."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from assets.engine.plan import Plan
from assets.errors import UserError
from assets.graph import STAGES
from assets.settings import parse_settings
from riskmodels.forecasting import forecast_risk
from tests.support.markets import garch_prices
from tests.support.projects import Desk, assert_same_contents

PRICES = garch_prices(260, 1)
START, MIDDLE = (str(PRICES.index[row].date()) for row in (215, 243))
SECTIONS = """
[forecasts]
window = 200
tail_probs = [0.05]
models = ["hs", "a-short", "growing", "quick", "too-long"]
horizons = [2]
variants = [
    { name = "a-short", base = "hs", window = 100 },
    { name = "growing", base = "garch-t", window = "expanding", autoregressive = false },
    { name = "quick", base = "ewma-normal", decay = 0.8, refit = "yearly" },
    { name = "too-long", base = "garch-t", window = 5000 },
]
[combinations]
rules = ["average"]
members = ["a-short", "growing"]
[[books]]
name = "mine"
weights = { A = 1 }
models = ["hs", "a-short"]
[[protection]]
symbol = "A"
model = "quick"
paths = 100
[operations]
workers = 1
groups = ["forecasts", "residuals", "horizons", "books", "protection"]
"""
HEAD = 'start = 2020-01-02\nmarkets = [{ symbol = "A", source = "file", path = "a.csv" }]\n'


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("variants")).set_up(START, {"A": PRICES}, SECTIONS)
    desk.build()
    return desk


def parse(text):
    return parse_settings(HEAD + text, Path("tailmill.toml"))


def test_stored_forecasts_are_those_of_the_library(built):
    variants = parse(SECTIONS).forecasts.named_variants
    names, key = ["a-short", "growing", "hs", "quick"], ["model", "side", "date"]
    returns = np.log(PRICES).diff()
    direct = forecast_risk(returns, names, window=200, tail_probs=[0.05], variants=variants)
    direct = direct[direct["date"] >= pd.Timestamp(START)].sort_values(key)
    stored = built.query(
        "FROM risk_forecasts WHERE symbol = 'A' AND list_contains(?, model)", names
    ).sort_values(key)
    np.testing.assert_allclose(stored[["var", "es"]], direct[["var", "es"]], rtol=1e-6)


def test_a_night_adds_what_a_backfill_would(built, desk):
    desk.set_up(START, {"A": PRICES}, SECTIONS).build(MIDDLE)
    desk.build()
    assert_same_contents(desk.contents(), built.contents())


def test_fits_are_stored_under_a_label_and_a_long_window_stops_no_other_model(built):
    sql = "SELECT filter, count(DISTINCT window_start) = 1, min(n) < max(n) FROM volatility_fits"
    assert built.rows(f"{sql} WHERE filter LIKE 'garch%' GROUP BY ALL ORDER BY ALL") == [
        ("garch", False, False),
        ("garch(window=expanding, autoregressive=false)", True, True),
    ]
    sql = "SELECT unit, note FROM coverage WHERE asset = 'risk_forecasts' AND note IS NOT NULL"
    assert built.rows(sql) == [("A | too-long", "has 259 usable returns, needs 5000 for too-long")]


def test_variants_are_combined_scaled_and_protected(built):
    sql = "SELECT avg(es) FROM risk_forecasts WHERE symbol = 'A' AND list_contains(?, model)"
    [[combined]], [[members]] = (
        built.rows(sql, names) for names in (["combo-average"], ["a-short", "growing"])
    )
    assert combined == pytest.approx(members)
    assert built.rows("SELECT DISTINCT model, status FROM horizon_forecasts") == [("a-short", "ok")]
    assert len(built.rows("FROM protection_paths")) > 0


@pytest.mark.parametrize(("model", "window"), [("hs", 200), ("a-short", 100)])
def test_on_a_book_a_variant_has_its_own_window(built, model, window):
    sql = "SELECT arg_max(es, date) FROM risk_forecasts WHERE symbol = 'mine' AND model = ?"
    worst = PRICES.pct_change()[-window:].nsmallest(window // 20)
    assert built.rows(sql, model)[0][0] == pytest.approx(-worst.mean())


def test_a_change_to_a_variant_outdates_no_other_model():
    before, after = (
        Plan(STAGES, parse(text)).fingerprints
        for text in (SECTIONS, SECTIONS.replace('"hs", window = 100', '"whs", window = 100'))
    )
    changed = {ref[1] for ref in before if before[ref] != after[ref] and ref[0] == "risk_forecasts"}
    assert changed == {"A | a-short"}


def test_the_list_of_models_has_the_projects_variants(built, tailmill):
    _, listed, _ = tailmill("models", "--project", built.folder, "--format", "csv")
    assert "a-short,,Variant: hs(window=100)" in listed


def test_settings_that_misname_a_model_still_get_the_list(desk, tailmill):
    desk.write_settings(START, {"A": {}}, '[forecasts]\nmodels = ["gjr-tt"]')
    code, listed, said = tailmill("models", "--project", desk.folder, "--format", "csv")
    assert (code, "gjr-t," in listed, "unknown model 'gjr-tt'" in said) == (0, True, True)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ('name = "garch-t", base = "hs"', "'garch-t' is one of Tailmill's own names"),
        ('name = "HS", base = "hs"', "own names"),
        ('name = "t-copula-dcc", base = "hs"', "own names"),
        ('name = "combo-mine", base = "hs"', "own names"),
        ('name = "garch", base = "hs"', "own names"),
        ('name = "a | b", base = "hs"', "letters, digits"),
        ('name = "x", base = "wsh"', "variants[x]: unknown base model 'wsh'; did you mean"),
        ('name = "x", base = "hs", decay = 0.9', "no parameter 'decay'; it takes window, min_"),
        (
            'name = "x", base = "whs", lambda = 0.9',
            "it takes window, min_window, since, refit, decay",
        ),
        ('name = "x", base = "whs", decay = 99.9', "decay: is at most 1"),
        ('name = "x", base = "ewma-t", decay = 1', "decay must lie between 0 and 1"),
        ('name = "x", base = "hs", window = "all"', 'window: is from 100 to 100,000 days, or "exp'),
        ('name = "x", base = "hs", min_window = 200', 'min_window needs window = "expanding"'),
        (
            'name = "x", base = "hs", window = 100',
            "in the variant x, a window of 100 days holds no",
        ),
        ('name = "x", base = "hs" }, { name = "X", base = "hs"', "'x' is listed 2 times"),
    ],
)
def test_a_bad_variant_is_refused_with_the_remedy(keys, words):
    with pytest.raises(UserError, match=re.escape(words)):
        parse(f"[forecasts]\ntail_probs = [0.005]\nvariants = [{{ {keys} }}]")


def test_a_book_refuses_an_expanding_window():
    with pytest.raises(UserError, match=r"books\[mine\]: growing needs an expanding window"):
        parse(SECTIONS.replace('models = ["hs", "a-short"]', 'models = ["growing"]'))
