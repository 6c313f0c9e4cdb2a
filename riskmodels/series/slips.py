"""Tells prices from returns, and fractions from percent, where the numbers leave no doubt."""

import numpy as np

from riskmodels.conventions import FloatArray

_FEWEST = 20
# A price keeps nearly all of yesterday's level, and a return nearly none.
_PRICES_PERSIST, _RETURNS_PERSIST = 0.8, 0.3
# No market moves by this much on a typical day. In percent, even a bond future does.
_LARGEST_TYPICAL_MOVE = 0.1
# A day's interest on cash is positive and persistent, like a price.
_LARGEST_INTEREST = 0.002


def slip_in_returns(values: FloatArray) -> str | None:
    """What is wrong with these as daily returns in fractions, and the remedy."""
    known = values[np.isfinite(values)]
    if np.count_nonzero(known) < _FEWEST or np.abs(known).max() < _LARGEST_INTEREST:
        return None
    if known.min() > 0 and _persistence(known) < _RETURNS_PERSIST and abs(known.mean() - 1) < 0.05:
        return "these look like gross returns, such as 1.01. Subtract 1"
    if known.min() > 0 or _persistence(known) > _PRICES_PERSIST:
        return "these look like prices. Pass them to tailmill as prices=, or take their log returns"
    if (typical := np.median(np.abs(known[known != 0]))) > _LARGEST_TYPICAL_MOVE:
        return (
            f"a typical one is {typical:.2g}, so they look like percent. Divide by 100 to pass "
            "fractions, in which 0.02 is 2%"
        )
    return None


def look_like_returns(prices: FloatArray) -> bool:
    known = prices[np.isfinite(prices)]
    if len(known) < _FEWEST or not known.std():
        return False
    is_centred = 0.25 < (known < 0).sum() / np.count_nonzero(known) < 0.75
    is_gross = 0.25 < (known < 1).mean() < 0.75
    return (is_centred or is_gross) and _persistence(known) < _RETURNS_PERSIST


def _persistence(values: FloatArray) -> float:
    """In ranks, so that one bad tick does not decide it."""
    ranks = np.sort(values).searchsorted(values).astype(float)
    ranks -= ranks.mean()
    return float(ranks[1:] @ ranks[:-1] / (ranks @ ranks)) if ranks.any() else 1.0
