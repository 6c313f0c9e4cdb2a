"""Series and frames as price files, so that the one reader and the same rules judge them."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from assets.errors import UserError
from assets.files import list_markets, names
from assets.settings.file_options import PriceOptions
from riskmodels.series.slips import slip_in_returns

UNNAMED = "series"

MarketEntry = dict[str, Any]
"""As under [[markets]]."""


@dataclass
class PriceFiles:
    """Writes into `folder`. `options` are further keys for every market."""

    folder: Path
    options: Mapping[str, Any]
    _written: int = 0

    def of_prices(self, prices: Any, name: str | None = None) -> Iterator[MarketEntry]:
        if isinstance(prices, Mapping):
            for key, one in prices.items():
                yield from self.of_prices(one, str(key))
        elif isinstance(prices, str | os.PathLike):
            path = Path(prices).expanduser().resolve()
            yield from self._of_file(path, name, unnamed=path.stem)
        elif isinstance(prices, pd.DataFrame) and not _is_wide(prices):
            yield from self._of_file(self._write(prices), name, UNNAMED)
        else:
            for symbol, closes in _columns(prices, name, "prices"):
                yield self._of_closes(symbol, closes.dropna())

    def of_returns(self, returns: Any, are_simple: bool) -> Iterator[MarketEntry]:
        argument = "simple_returns" if are_simple else "returns"
        for symbol, given in _columns(returns, None, argument):
            where = f"{argument}[{symbol!r}]"
            moves = _in_order(given, where)
            if slip := slip_in_returns(moves.to_numpy()):
                raise UserError(f"{where}: {slip}.")
            if np.isinf(moves).any() or (are_simple and (moves <= -1).any()):
                raise UserError(
                    f"{where} has a return that no price above zero gives. Pass prices=."
                )
            yield self._of_closes(symbol, _compounded(np.log1p(moves) if are_simple else moves))

    def _of_closes(self, symbol: str, closes: pd.Series) -> MarketEntry:
        if closes.empty:
            raise UserError(f"{symbol} has no values. Leave it out.")
        exact = {"decimal": "."} if pd.api.types.is_numeric_dtype(closes) else {}
        frame = closes.rename_axis("Date").to_frame("Close")
        return (
            self._entry(symbol, self._write(frame), symbol)
            | exact
            | {"column": None, "date_column": None}
        )

    def _of_file(self, path: Path, name: str | None, unnamed: str) -> Iterator[MarketEntry]:
        reading = {k: v for k, v in self.options.items() if k in PriceOptions.model_fields}
        tickers = list_markets(path, PriceOptions(**reading))
        if name is not None and len(tickers) > 1:
            raise UserError(f"prices[{name!r}] holds {len(tickers)} markets. Pass one for a name.")
        for ticker in tickers:
            yield self._entry(name or ticker or unnamed, path, ticker or None)

    def _entry(self, symbol: str, path: Path, ticker: str | None) -> MarketEntry:
        located = {"symbol": symbol, "source": "file", "path": str(path), "ticker": ticker}
        return {**self.options, **located}

    def _write(self, frame: pd.DataFrame) -> Path:
        self._written += 1
        path = self.folder / f"{self._written}.csv"
        if isinstance(frame.index, pd.PeriodIndex):
            frame = frame.to_timestamp()
        is_counted = _is_counted(frame.index)
        if not (is_counted or any(frame.index.names)):
            frame = frame.rename_axis("Date" if frame.index.nlevels == 1 else frame.index.names)
        frame.to_csv(path, index=not is_counted)
        return path


def _is_counted(index: pd.Index) -> bool:
    """Whether it numbers the rows. A date such as 20240131 is far larger."""
    return pd.api.types.is_integer_dtype(index) and not (index > 10_000_000).any()


def _is_wide(frame: pd.DataFrame) -> bool:
    """Whether each column is a market. The reader would take one named Value for the only close."""
    if frame.columns.nlevels > 1 or frame.index.nlevels > 1:
        return False
    values = _with_dates(frame)
    fields = [name for name in map(str, values) if len(name) > 1 and names.field_of(name)]
    has_text = any(pd.api.types.infer_dtype(own) == "string" for _, own in values.items())
    return not has_text and len(fields) < min(2, len(values.columns))


def _with_dates(frame: pd.DataFrame) -> pd.DataFrame:
    dated = [name for name in frame if names.stem(str(name)) in names.DATE]
    return frame.set_index(dated[0]) if dated and _is_counted(frame.index) else frame


def _columns(given: Any, name: str | None, argument: str) -> list[tuple[str, pd.Series]]:
    if isinstance(given, Mapping):
        return [one for key, own in given.items() for one in _columns(own, str(key), argument)]
    if isinstance(given, pd.Series):
        label = given.name[-1] if isinstance(given.name, tuple) else given.name
        is_field = label is None or (len(str(label)) > 1 and names.field_of(str(label)))
        given = given.to_frame(name or (UNNAMED if is_field else label))
    if not isinstance(given, pd.DataFrame):
        raise UserError(
            f"{argument} is a {type(given).__name__}. Pass a pandas Series indexed by date, or a "
            "frame with a column for each market."
        )
    frame = _with_dates(given)
    if frame.empty:
        raise UserError(f"{argument} is empty. Pass a Series or a frame with a row for each day.")
    if _is_counted(frame.index):
        raise UserError(f"{argument} has no dates. Index it by date, as with set_index('date').")
    if name is not None and len(frame.columns) > 1:
        raise UserError(f"{argument}[{name!r}] holds several markets. Pass one for a name.")
    return [(name or str(label), values) for label, values in frame.items()]


def _in_order(returns: pd.Series, where: str) -> pd.Series:
    """Compounding needs the order before the reader has seen the dates."""
    index = returns.index
    try:
        if isinstance(index, pd.PeriodIndex):
            index = index.to_timestamp()
        elif not isinstance(index, pd.DatetimeIndex):
            index = pd.to_datetime(index.astype(str), format="ISO8601")
        dated = pd.Series(pd.to_numeric(returns).to_numpy(float, na_value=np.nan), index)
    except (TypeError, ValueError):
        raise UserError(
            f"{where} needs numbers indexed by dates. Convert text dates with "
            "pandas.to_datetime(index, format=...)."
        ) from None
    if index.has_duplicates or index.hasnans:
        raise UserError(f"{where} has a date twice, or a blank one. Give one return for each day.")
    return dated.sort_index()


def _compounded(log_returns: pd.Series) -> pd.Series:
    """From 100 on the eve of the first. A day with no return has no price."""
    if (known := log_returns.dropna()).empty:
        return known
    earlier = log_returns.index[log_returns.index < known.index[0]]
    eve = earlier[-1] if len(earlier) else known.index[0] - pd.offsets.BDay()
    return 100 * np.exp(pd.concat([pd.Series([0.0], [eve]), known]).cumsum())
