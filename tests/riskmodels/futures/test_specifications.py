from datetime import date

import pytest

from riskmodels.futures.expiry import EXPIRY_RULES
from riskmodels.futures.specifications import (
    SPECIFICATIONS,
    contract_dates,
    contract_expiring,
    underlying_at,
)


@pytest.mark.parametrize(
    ("root", "size", "per_dollar"),
    [("ZC", 5000, 100), ("ZL", 60_000, 100), ("SB", 112_000, 100), ("RB", 42_000, 1)],
)
def test_a_multiplier_is_the_size_over_the_unit_of_the_price(root, size, per_dollar):
    assert SPECIFICATIONS[root].multiplier == size / per_dollar


def test_every_root_with_a_rule_has_a_range_that_tells_cents_from_dollars():
    assert {spec.family for spec in SPECIFICATIONS.values()} == set(EXPIRY_RULES)
    assert all(s.highest <= 100 * s.lowest for s in SPECIFICATIONS.values() if s.other_unit)
    assert [SPECIFICATIONS["ZC"].unit_of(price) for price in (421.25, 4.2125, 50)] == [1, 100, None]


@pytest.mark.parametrize("root", SPECIFICATIONS)
def test_an_expiry_gives_back_its_contract(root):
    for month in EXPIRY_RULES[SPECIFICATIONS[root].family].months:
        assert contract_expiring(root, contract_dates(root, 202500 + month)[1]) == 202500 + month


def test_an_option_is_never_on_a_contract_in_delivery():
    assert underlying_at("GC", date(2024, 11, 25)) == 202412
    assert underlying_at("GC", date(2024, 12, 26)) == 202502
