"""Which pairs of markets are studied."""

from collections.abc import Sequence
from itertools import combinations

from assets.settings import Settings
from assets.settings.indices import is_financial


def chosen_pairs(settings: Settings) -> Sequence[tuple[str, str]]:
    """By default each index against each financial market; failing that, the first against all."""
    if settings.dependence.pairs == "all":
        return list(combinations(settings.symbols, 2))
    if settings.dependence.pairs is not None:
        return settings.dependence.listed_pairs
    financial = {market.symbol for market in settings.markets if is_financial(market)}
    first, *others = settings.market_symbols
    return [
        (index.symbol, symbol)
        for index in settings.all_indices
        for symbol in sorted(financial - set(index.weights))
    ] or [(first, other) for other in others]
