"""Series and frames as price files, so that the one reader and the same rules judge them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from assets.errors import UserError
from assets.files import list_markets, read_prices
from assets.settings.file_options import PriceOptions
from assets.sources.splice_names import splice_name
from pipelines.notebook.shapes import Part, Shapes, close_of, is_counted
from riskmodels.series.slips import slip_in_returns

UNNAMED = "series"

MarketEntry = dict[str, Any]
"""As under [[markets]]."""


@dataclass
class PriceFiles:
    """Writes into `folder`. `options` are further keys for every market."""

    folder: Path
    options: Mapping[str, Any]
    origins: dict[Path, str] = field(default_factory=dict)
    """What the caller knows each written file as, such as `prices['GOLD']`."""

    def of_prices(self, prices: Any) -> Iterator[MarketEntry]:
        for part in Shapes("prices", self.options.get("column")).parts(prices):
            if isinstance(part.values, Path):
                yield from self._of_file(part, {"path": str(part.values)}, part.values.stem)
            else:
                yield from self._of_file(part, self._write_prices(part), UNNAMED)

    def of_returns(self, returns: Any, argument: str) -> Iterator[MarketEntry]:
        are_simple = argument == "simple_returns"
        for part in Shapes(argument).parts(returns):
            where = _where(argument, part)
            moves = self._in_order(_numbers(part.values, where), where)
            if slip := slip_in_returns(moves.to_numpy()):
                raise UserError(f"{where}: {slip}.")
            if np.isinf(moves).any() or (are_simple and (moves <= -1).any()):
                raise UserError(
                    f"{where} has a return that no price above zero gives. Pass prices=."
                )
            closes = _compounded(np.log1p(moves) if are_simple else moves)
            keys = self._write_closes(closes, where) | {"timezone": None, "stamped": None}
            yield from self._of_file(part, keys, UNNAMED)

    def _of_file(self, part: Part, keys: MarketEntry, unnamed: str) -> Iterator[MarketEntry]:
        tickers = list_markets(keys["path"], self._reading(keys))
        if part.symbol is not None and len(tickers) > 1:
            raise UserError(
                f"prices[{part.symbol!r}] holds {len(tickers)} markets. Pass one for a name."
            )
        splice = part.own_name if splice_name(part.own_name) else None
        for ticker in tickers:
            symbol = part.symbol or ticker or unnamed
            located = {"symbol": symbol, "source": "file", "ticker": ticker or splice}
            yield {**self.options, **keys, **located}

    def _reading(self, keys: MarketEntry) -> PriceOptions:
        given = {**self.options, **keys}
        return PriceOptions(**{k: v for k, v in given.items() if k in PriceOptions.model_fields})

    def _in_order(self, returns: pd.Series, where: str) -> pd.Series:
        """Compounding needs the days, so the reader first dates the numbers of the rows."""
        for twice in returns.index[returns.index.duplicated()].astype(str):
            raise UserError(
                f"{where} has {twice} twice. Pass one return a day, in a column for each market."
            )
        keys = self._write_closes(pd.Series(range(len(returns)), returns.index), where)
        rows = read_prices(keys["path"], self._reading(keys)).prices
        for day in rows["date"][rows["date"].duplicated()]:
            raise UserError(f"{where} has {day:%Y-%m-%d} twice. Pass one return for each day.")
        return returns.iloc[rows["close"].to_numpy(int)].set_axis(pd.DatetimeIndex(rows["date"]))

    def _write_prices(self, part: Part) -> MarketEntry:
        values, where = part.values, _where("prices", part)
        if isinstance(values, pd.Series):
            return self._write_closes(values.dropna(), where)
        assert isinstance(values, pd.DataFrame)
        # A download pads each ticker to the dates of all.
        return self._write(values.dropna(how="all"), where)

    def _write_closes(self, closes: pd.Series, where: str) -> MarketEntry:
        keys = self._write(closes.to_frame("Close"), where)
        return keys | {"column": None, "date_column": None, "symbol_column": None}

    def _write(self, frame: pd.DataFrame, where: str) -> MarketEntry:
        """With the keys that the types of its dates and numbers settle."""
        if frame.empty:
            raise UserError(f"{where} has no values. Leave it out.")
        path = self.folder / f"{len(self.origins)}.csv"
        self.origins[path] = where
        if isinstance(frame.index, pd.PeriodIndex):
            frame = frame.to_timestamp()
        keys: MarketEntry = {"path": str(path), "encoding": None, "sheet": None}
        if has_dates := not is_counted(frame.index):
            chosen = self.options.get("date_column") in [*frame.columns]
            keys |= {} if chosen else {"date_column": None}
            frame = frame.rename_axis("Date") if frame.index.nlevels == 1 else frame
        if isinstance(frame.index, pd.DatetimeIndex):
            keys["date_format"] = None
        if all(map(pd.api.types.is_numeric_dtype, frame.dtypes)):
            keys["decimal"] = "."
        frame.to_csv(path, index=has_dates)
        return keys


def _where(argument: str, part: Part) -> str:
    return argument if part.symbol is None else f"{argument}[{part.symbol!r}]"


def _numbers(given: Any, where: str) -> pd.Series:
    """Of the returns of whole bars, those of the close."""
    returns = given if isinstance(given, pd.Series) else close_of(given)
    if returns is None or is_counted(returns.index):
        raise UserError(f"{where} needs dates as its index, and a column for each market.")
    try:
        return pd.Series(pd.to_numeric(returns).to_numpy(float, na_value=np.nan), returns.index)
    except (TypeError, ValueError):
        raise UserError(
            f"{where} holds text. Pass numbers indexed by date, in a column for each market."
        ) from None


def _compounded(log_returns: pd.Series) -> pd.Series:
    """From 100 on the eve of the first. A day with no return has no price."""
    if (known := log_returns.dropna()).empty:
        return known
    earlier = log_returns.index[log_returns.index < known.index[0]]
    eve = earlier[-1] if len(earlier) else known.index[0] - pd.offsets.BDay()
    return 100 * np.exp(pd.concat([pd.Series([0.0], [eve]), known]).cumsum())
