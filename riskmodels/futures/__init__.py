"""Futures contracts: when they expire, and how a position rolls between them."""

from riskmodels.futures.carry import annualised_carry, carry_pairs
from riskmodels.futures.holdings import choose_holdings
from riskmodels.futures.linking import contract_weights, link_holdings
from riskmodels.futures.roll_rules import RollRule

__all__ = [
    "RollRule",
    "annualised_carry",
    "carry_pairs",
    "choose_holdings",
    "contract_weights",
    "link_holdings",
]
