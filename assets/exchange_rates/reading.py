"""The exchange rates and predictor sets that the settings name, and their rows in the warehouse."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from assets.engine.stage import Unit
from assets.exchange_rates.predictors import EXCHANGE_RATE_PREDICTORS
from assets.market_data.indices import ALL_RETURNS, returns_of
from assets.market_data.reading import read_panel
from assets.settings import Settings
from assets.settings.exchange_rates import Predictors
from riskmodels.exchange_rates import Block
from riskmodels.exchange_rates.window import Windowing
from riskmodels.walk_forward import month_ends
from warehouse.span import Span
from warehouse.store import Store
from warehouse.tables import exchange_rates as tables

SOURCES = (*ALL_RETURNS, EXCHANGE_RATE_PREDICTORS)


@dataclass(frozen=True)
class BlockSpec:
    """A file's own settings are not here: its stage notices what they change."""

    name: str
    is_term_structure: bool
    components: int | None
    markets: tuple[str, ...] | None
    market_lag: int | None

    @classmethod
    def of(cls, block: Predictors) -> "BlockSpec":
        markets, lag = (tuple(sorted(block.markets)), block.lag) if block.markets else (None, None)
        return cls(block.name, block.term_structure, block.components, markets, lag)


@dataclass(frozen=True)
class Sample:
    start: date
    windowing: Windowing
    blocks: tuple[BlockSpec, ...]


def sample_units(settings: Settings) -> list[Unit[Sample]]:
    """One for each exchange rate and predictor set."""
    if (chosen := settings.exchange_rates) is None:
        return []
    units, windowing = [], Windowing(chosen.window, chosen.expanding)
    for symbol in chosen.symbols:
        for name, blocks in chosen.sets_for(symbol).items():
            markets = {symbol, *(market for block in blocks for market in block.markets or ())}
            inputs = returns_of(settings, sorted(markets))
            inputs += [(EXCHANGE_RATE_PREDICTORS.name, b.name) for b in blocks if b.path]
            spec = Sample(settings.start, windowing, tuple(map(BlockSpec.of, blocks)))
            units.append(Unit({"symbol": symbol, "predictor_set": name}, spec, inputs))
    return units


def read_returns(store: Store, symbols: Sequence[str], last: date) -> pd.DataFrame:
    """Log returns from one month end to the next, with a column for each market."""
    panel = read_panel(store, symbols, last)
    if panel.levels.empty:
        return pd.DataFrame(index=pd.DatetimeIndex([]), columns=list(symbols), dtype=float)
    return np.log(panel.live_marks(month_ends(panel.levels.index[0], last))).diff()


def read_blocks(store: Store, specs: Sequence[BlockSpec], last: date) -> list[Block]:
    return [
        Block(spec.name, _releases(store, spec, last), spec.is_term_structure, spec.components)
        for spec in specs
    ]


def _releases(store: Store, spec: BlockSpec, last: date) -> pd.DataFrame:
    if spec.markets is None:
        return store.read(tables.EXCHANGE_RATE_PREDICTORS, Span(last=last), symbol=spec.name)
    returns = read_returns(store, spec.markets, last).rename_axis("month")
    rows = returns.melt(var_name="series", ignore_index=False).dropna().reset_index()
    return rows.assign(date=rows["month"] + pd.offsets.BMonthEnd(spec.market_lag or 0))
