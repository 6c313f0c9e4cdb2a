"""Which indices Tailmill derives from a list of markets."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Annotated, Self

from pydantic import Field, model_validator

from assets.settings.markets import Market
from assets.settings.section import Name, Section

EQUITY_SECTORS = frozenset(["equity", "equities"])
FINANCIAL_SECTORS = EQUITY_SECTORS | {"bond", "bonds", "rates", "currency", "currencies", "fx"}
ALL_COMMODITIES = "TM_COMMODITY"
MOST_LEVERAGE = 10

_Weight = Annotated[float, Field(gt=0, allow_inf_nan=False)]


class Index(Section):
    symbol: Name
    weights: Annotated[dict[str, _Weight], Field(min_length=1)]
    name: str | None = None
    sector: Name | None = None
    leverage: Annotated[float, Field(ge=-MOST_LEVERAGE, le=MOST_LEVERAGE, strict=True)] | None = (
        None
    )
    """Makes it a synthetic fund, which earns this multiple of each day's return."""

    @model_validator(mode="after")
    def _is_an_index_or_a_labelled_fund(self) -> Self:
        if self.leverage is None and len(self.weights) < 2:
            raise ValueError("an index needs two markets in weights; add one, or set leverage")
        if self.leverage == 0:
            raise ValueError(
                "a leverage of 0 never moves; write 3 for a 3x fund, -1 for an inverse"
            )
        # The symbol is the one label that reaches every table, chart and alert.
        if self.leverage and "synthetic" not in self.symbol.casefold():
            raise ValueError(
                "with leverage it is a synthetic fund, which its symbol must say; "
                f"write 'SYNTHETIC_{self.symbol}'"
            )
        return self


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
