from pathlib import Path

import pytest

from assets.errors import UserError
from assets.settings import parse_settings
from assets.settings.limits import limits_of
from assets.settings.scenarios import scenarios_of
from assets.settings.targets import target_of

PROJECT = """
start = 2024-01-02
markets = [
  { symbol = "WTI", source = "contracts", path = "wti", contract_root = "CL", sector = "energy" },
  { symbol = "CORN", source = "yahoo", ticker = "ZC=F", sector = "grains" },
  { symbol = "OATS", source = "file", path = "oats.csv", sector = "grains" },
]
books = [{ name = "ENERGY", path = "statements" }, { name = "MODEL", weights = { WTI = 1 } }]
"""
VAR = 'book = "ENERGY", measure = "var", amount = 1'
LOTS = 'book = "ENERGY", measure = "lots", amount = 1'
LOSS = 'book = "ENERGY", measure = "scenario_loss", amount = 1'


def settings(text=""):
    return parse_settings(PROJECT + text, Path("tailmill.toml"))


@pytest.mark.parametrize(
    ("name", "market", "contract"),
    [
        ("WTI", "WTI", 0),
        ("CLZ2024", "WTI", 202412),
        ("/CLZ24", "WTI", 202412),
        ("CLZ4", "WTI", 412),
        ("CL DEC2024", "WTI", 202412),
        ("ZCH25", "CORN", 202503),
        ("OATS H2025", "OATS", 202503),
    ],
)
def test_a_name_gives_its_market_and_month(name, market, contract):
    target = target_of(name, settings())
    assert (target.market, target.contract) == (market, contract)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (VAR.replace("ENERGY", "ENERGI"), "unknown book 'ENERGI'; did you mean 'ENERGY'"),
        (f"{VAR}, tail_prob = 0.001", "add that to tail_probs"),
        (f"{VAR}, warn_at = 80", "write 0.8 for 80%"),
        (f"{VAR}, symbol = 'WTI'", "only a limit on lots or notional takes symbol"),
        (f"{VAR} }}, {{ {VAR}", "two limits called '99% VaR'; set name"),
        (VAR.replace("ENERGY", "MODEL"), "set its value"),
        (VAR.replace("= 1", "= -5"), "greater than 0"),
        (LOTS, "needs symbol"),
        (f"{LOTS}, symbol = 'WTY'", "did you mean 'WTI'"),
        (f"{LOTS}, symbol = 'CL'", "did you mean 'WTI'"),
        (f"{LOTS}, symbol = 'CKZ2024'", "unknown contract 'CKZ2024'.*did you mean 'CLZ2024'"),
        (f"{LOTS}, symbol = 'CLY2024'", "did you mean 'CL.2024'"),
        (f"{LOTS.replace('ENERGY', 'MODEL')}, symbol = 'WTI'", 'use measure = "notional"'),
        (LOSS, r"there are no \[\[scenarios\]\]"),
        (f"{LOSS}, scenario = 'covid'", "did you mean 'Covid 2020'"),
    ],
)
def test_a_faulty_limit_is_refused_with_the_remedy(keys, words):
    with pytest.raises(UserError, match=rf"limits\[\w+\].*{words}"):
        settings(f"limits = [{{ {keys} }}]")


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("moves = { WTI = -25 }", "moves.WTI: -25 would be -2,500%. Write -0.25 for -25%"),
        ("moves = { WTI = 5 }", 'Write 0.05 for 5%, or "500%" if that is meant'),
        ("moves = { WTI = '-150%' }", "cannot fall by 100%"),
        ("moves = { WTI = nan }", "needs a fraction"),
        ("volatility = { WTI = 10 }", "Write 0.1 for 10%"),
        ("moves = { grain = -0.1 }", "did you mean 'grains'"),
        ("moves = { CLZ4 = -0.1, CLZ2024 = -0.2 }", "are one contract"),
        ("others = 'unchanged'", "give moves"),
        ("form = 2020-02-21", "did you mean 'from'"),
        ("from = 2020-02-21", "needs both"),
        ("from = 2020-02-21, to = 2020-02-23", "a later weekday"),
        ("from = 2020-02-21, to = 2020-03-23, moves = { WTI = -0.1 }", "only from and to"),
    ],
)
def test_a_faulty_scenario_is_refused_with_the_remedy(keys, words):
    with pytest.raises(UserError, match=rf"scenarios\[Oil\].*{words}"):
        settings(f"scenarios = [{{ name = 'Oil', {keys} }}]")


def test_a_market_overrules_its_sector_and_a_percentage_is_read():
    given = settings("scenarios = [{ name = 'it', moves = { CORN = '500%', grains = -0.05 } }]")
    moves = scenarios_of(given)["it"].moves
    sizes = {target.market: move.size for move in moves for target in move.targets}
    assert sizes == {"CORN": 5, "OATS": -0.05}


def test_limits_have_readable_names():
    keys = [
        VAR,
        VAR.replace("var", "es"),
        f"{LOTS}, symbol='CLZ4'",
        f"{LOSS}, scenario='OPEC 2014'",
    ]
    limits = limits_of(settings(f"limits = [{', '.join(f'{{ {one} }}' for one in keys)}]"))
    names = [limit.name for limit in limits["ENERGY"]]
    assert names == ["99% VaR", "97.5% ES", "CLZ4 lots", "loss in OPEC 2014"]
