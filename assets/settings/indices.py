"""Which indices Tailmill derives from a list of markets."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Annotated

from pydantic import Field

from assets.settings.markets import Market
from assets.settings.section import Name, Section

EQUITY_SECTORS = frozenset(["equity", "equities"])
FINANCIAL_SECTORS = EQUITY_SECTORS | {"bond", "bonds", "rates", "currency", "currencies", "fx"}
ALL_COMMODITIES = "TM_COMMODITY"

_Weight = Annotated[float, Field(gt=0, allow_inf_nan=False)]


class Index(Section):
    symbol: Name
    weights: Annotated[dict[str, _Weight], Field(min_length=2)]
    name: str | None = None
    sector: Name | None = None


def is_financial(market: Market) -> bool:
    return (market.sector or "").lower() in FINANCIAL_SECTORS


def default_indices(markets: Sequence[Market]) -> tuple[Index, ...]:
    """One for each sector with two markets or more, and one over all the commodity sectors."""
    sectors = defaultdict(list)
    for market in markets:
        if market.sector:
            sectors["TM_" + re.sub(r"\W+", "_", market.sector).upper()].append(market)
    indices = {
        symbol: _equal_weight(symbol, members, str(members[0].sector))
        for symbol, members in sectors.items()
        if len(members) >= 2
    }
    commodities = [market for market in markets if market.sector and not is_financial(market)]
    if len(commodities) >= 2:
        indices[ALL_COMMODITIES] = _equal_weight(ALL_COMMODITIES, commodities, "commodity")
    return tuple(indices.values())


def _equal_weight(symbol: str, members: Sequence[Market], sector: str) -> Index:
    weights = {market.symbol: 1 / len(members) for market in members}
    name = f"Tailmill equal-weight {sector} index"
    return Index(symbol=symbol, weights=weights, name=name, sector=sector)
