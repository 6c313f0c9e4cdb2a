"""A project in memory: some prices, a few settings, and the stages that are asked for."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd
from pydantic import ValidationError

from assets.engine.in_memory import MemoryRun
from assets.errors import UserError
from assets.files import read_prices
from assets.graph import STAGES
from assets.settings.loading import explained, settings_from
from assets.settings.markets import Market
from pipelines import health
from pipelines.health.sources import source_failures
from pipelines.notebook.inputs import MarketEntry, PriceFiles
from pipelines.notebook.wording import about_arguments
from riskmodels.series.slips import look_like_returns

Sections = Callable[[Sequence[str]], Mapping[str, Any]]
"""Gives the sections of the settings, from the markets' symbols."""

_CAVEATS = """
    SELECT string_agg(symbol, ', ' ORDER BY symbol), caveat FROM markets
    WHERE caveat IS NOT NULL AND list_contains(?, symbol) GROUP BY caveat ORDER BY ALL
"""


class Analysis:
    """`given` holds prices, returns and simple_returns, of which one is not None.

    Results begin at `start`, else `weekdays` before the last price, else as early as they can.
    """

    def __init__(
        self,
        given: Mapping[str, Any],
        options: Mapping[str, Any],
        sections: Sections,
        start: date | None = None,
        weekdays: int | None = None,
    ) -> None:
        with TemporaryDirectory(prefix="tailmill-") as scratch:
            folder = Path(scratch).resolve()
            files = PriceFiles(folder, options)
            try:
                markets = _markets(given, files)
                first, last = _dates(markets)
                self.last_date = pd.offsets.BDay().rollback(last)
                if weekdays is not None:
                    first = max(first, last - pd.offsets.BDay(weekdays))
                self.symbols: list[str] = [market["symbol"] for market in markets]
                chosen = {"start": _start(start, first, last), "markets": markets}
                self.settings = settings_from({**chosen, **sections(self.symbols)})
                self._run = MemoryRun(STAGES, self.settings, folder, last.date())
                self.warehouse = self._run.warehouse
                self._run.build("returns")
                for failure in source_failures(self.warehouse):
                    raise UserError(failure)
            except ValidationError as error:
                raise UserError(about_arguments(explained(error, options))) from None
            except UserError as error:
                raise UserError(about_arguments(str(error), files.origins)) from None

    def build(self, stage: str) -> None:
        self._run.build(stage)

    def gaps(self) -> list[str]:
        """Why some results are missing, as sentences."""
        return [about_arguments(gap) for gap in health.units_without_results(self.warehouse)]

    def caveats(self) -> list[str]:
        """Standing warnings about the prices, each with the markets that it is true of."""
        found = self.warehouse.execute(_CAVEATS, [self.symbols]).fetchall()
        return [f"{symbols}: {about_arguments(caveat)}" for symbols, caveat in found]


def _markets(given: Mapping[str, Any], files: PriceFiles) -> list[MarketEntry]:
    passed = {name: values for name, values in given.items() if values is not None}
    if len(passed) != 1:
        raise UserError("Pass exactly one of prices=, returns= (log returns) and simple_returns=.")
    [(name, values)] = passed.items()
    if name == "prices":
        markets = list(files.of_prices(values))
    else:
        markets = list(files.of_returns(values, name))
    if not markets:
        raise UserError(f"{name} is empty. Pass a Series or a frame with a row for each day.")
    for symbol, times in Counter(market["symbol"] for market in markets).items():
        if times > 1:
            raise UserError(f"{name} has {times} markets named {symbol!r}. Give each its own name.")
    return markets


def _dates(markets: Sequence[MarketEntry]) -> tuple[pd.Timestamp, pd.Timestamp]:
    """The first and the last. Rows dated in the future are not loaded."""
    tomorrow = pd.Timestamp.now("UTC").tz_localize(None) + pd.Timedelta(days=1)
    ends = []
    for market in map(Market.model_validate, markets):
        prices = read_prices(str(market.path), market, market.ticker, market.symbol).prices
        if look_like_returns(prices["close"].to_numpy(float)):
            raise UserError(
                f"The prices of {market.symbol} look like returns. Pass log returns as returns=, "
                "or simple ones as simple_returns=, in fractions. If they are the prices of a "
                "pegged market, pass simple_returns=prices.pct_change()."
            )
        days = prices["date"][prices["date"] <= tomorrow]
        if days.empty:
            raise UserError(f"The dates of {market.symbol} are all in the future. Correct them.")
        ends += [days.min(), days.max()]
    return min(ends), max(ends)


def _start(start: date | None, first: pd.Timestamp, last: pd.Timestamp) -> date:
    if start is None:
        return first.date()
    if start > last.date():
        raise UserError(
            f"start is {start}, and the prices end on {last.date()}. Pass an earlier one."
        )
    return start
