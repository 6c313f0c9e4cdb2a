"""A project in memory: some prices, a few settings, and the stages that are asked for."""

import re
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
from riskmodels.series.slips import look_like_returns

Sections = Callable[[Sequence[str]], Mapping[str, Any]]
"""Gives the sections of the settings, from the markets' symbols."""

_OWN_KEYS = {"symbol", "source", "path", "ticker"}


class Analysis:
    """`given` holds prices, returns and simple_returns, of which one is not None.

    Results begin at `start`, else `weekdays` before the last price, else as early as they can.
    """

    def __init__(
        self,
        given: Mapping[str, Any],
        options: Mapping[str, Any],
        sections: Sections,
        start: date | str | None = None,
        weekdays: int | None = None,
    ) -> None:
        _require_known(options)
        with TemporaryDirectory(prefix="tailmill-") as scratch:
            folder = Path(scratch).resolve()
            try:
                markets = _markets(given, PriceFiles(folder, options))
                first, last = _dates(markets)
                if weekdays is not None:
                    first = max(first, last - pd.offsets.BDay(weekdays))
                self.symbols: list[str] = [market["symbol"] for market in markets]
                chosen = {"start": _start(start, first, last), "markets": markets}
                self.settings = settings_from({**chosen, **sections(self.symbols)})
                self._run = MemoryRun(STAGES, self.settings, folder, last.date())
                self._run.build("returns")
                for failure in source_failures(self._run.warehouse):
                    raise UserError(failure)
            except ValidationError as error:
                raise UserError(explained(error, options)) from None
            except UserError as error:
                own_file = re.escape(str(folder)) + r".\d+\.csv"
                raise UserError(re.sub(own_file, "prices", str(error))) from None

    def build(self, stage: str) -> None:
        self._run.build(stage)

    def frame(self, query: str, *parameters: Any) -> pd.DataFrame:
        return self._run.warehouse.execute(query, parameters).df()

    def gaps(self) -> list[str]:
        """Why some results are missing, as sentences."""
        return health.units_without_results(self._run.warehouse)


def _require_known(options: Mapping[str, Any]) -> None:
    for key in options:
        if key in _OWN_KEYS or key not in Market.model_fields:
            raise TypeError(f"unexpected keyword argument {key!r}")


def _markets(given: Mapping[str, Any], files: PriceFiles) -> list[MarketEntry]:
    passed = {name: values for name, values in given.items() if values is not None}
    if len(passed) != 1:
        raise UserError("Pass exactly one of prices=, returns= (log returns) and simple_returns=.")
    [(name, values)] = passed.items()
    if name == "prices":
        markets = list(files.of_prices(values))
    else:
        markets = list(files.of_returns(values, are_simple=name == "simple_returns"))
    if not markets:
        raise UserError(f"{name} is empty. Pass a Series or a frame with a row for each day.")
    return markets


def _dates(markets: Sequence[MarketEntry]) -> tuple[pd.Timestamp, pd.Timestamp]:
    ends = []
    for market in map(Market.model_validate, markets):
        prices = read_prices(str(market.path), market, market.ticker, market.symbol).prices
        if look_like_returns(prices["close"].to_numpy(float)):
            raise UserError(
                f"The prices of {market.symbol} look like returns. Pass log returns as returns=, "
                "or simple ones as simple_returns=, in fractions."
            )
        ends += [prices["date"].min(), prices["date"].max()]
    return min(ends), max(ends)


def _start(start: date | str | None, first: pd.Timestamp, last: pd.Timestamp) -> date:
    if start is None:
        return first.date()
    try:
        day = date.fromisoformat(str(start)[:10])
    except ValueError:
        raise UserError(f"start={start!r} is no date. Write it as '2024-01-31'.") from None
    if day > last.date():
        raise UserError(
            f"start is {day}, and the prices end on {last.date()}. Pass an earlier one."
        )
    return day
