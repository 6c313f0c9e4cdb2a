"""Every momentum strategy, followed through time."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

import numpy as np
import pandas as pd

from riskmodels.frames import stack
from riskmodels.momentum.legs import leg_returns, leg_weights
from riskmodels.momentum.memory import Frames, Memory
from riskmodels.momentum.signals import Signals, measure_signals
from riskmodels.momentum.variants import HURST, Variant
from riskmodels.series.panel import Panel
from riskmodels.walk_forward import month_ends

BENCHMARK = "benchmark"
DEFAULT_COST = 0.00033
_DEFAULT_MEMORY = Memory()


@dataclass(frozen=True)
class Momentum:
    """Long frames, dated at month ends. Positions dated t earn month t + 1."""

    signals: pd.DataFrame
    """Columns ranking_months, date, symbol, past_return, rank and signal."""
    variance_ratios: pd.DataFrame
    """Columns q, date, symbol, variance_ratio, z and persistence."""
    hurst: pd.DataFrame
    """Columns date, symbol, one per estimator, hurst and persistence."""
    positions: pd.DataFrame
    """Columns strategy, date, symbol, weight, long_weight and short_weight."""
    returns: pd.DataFrame
    """Columns strategy and date; each leg's return, net return and turnover; markets held."""
    variant_memory: pd.DataFrame = field(default_factory=pd.DataFrame)
    """Columns variant, measure, date, symbol, estimate, z and persistence; none without rows."""


def run_momentum(
    prices: pd.DataFrame | Panel,
    first: date | None = None,
    last: date | None = None,
    memory: Memory = _DEFAULT_MEMORY,
    cost: float = DEFAULT_COST,
    variants: Sequence[Variant] = (),
) -> Momentum:
    """Trade at each month end from `first` to `last`, starting from cash.

    `prices` has a row per day and a column per market, NaN where it is closed. Earlier prices
    fill the windows. A market that stops while held is closed at its last price. The returns
    include those of the strategy 'benchmark', which holds all the markets equally.
    """
    panel = _as_panel(prices)
    ends = month_ends(first or panel.levels.index[0], last or panel.levels.index[-1])
    if ends.empty:
        raise ValueError("momentum trades at month ends, and this range has none")
    found = measure_signals(panel, ends[0], ends[-1], memory, variants)
    traded = slice(ends[0], None)
    marks, tradable = found.marks.loc[traded], found.tradable.loc[traded]

    def while_live(long: pd.DataFrame, short: pd.DataFrame, judged: pd.DataFrame) -> pd.DataFrame:
        """Months that began with a market to judge, even if none was picked, or with a trade."""
        rows = leg_returns(long, short, marks, cost)
        live = (judged | (long + short > 0)).any(axis=1).to_numpy()[:-1]
        return rows[live | (rows["long_short_turnover"] > 0)].rename_axis("date").reset_index()

    everything = tradable.div(tradable.sum(axis=1).clip(lower=1), axis=0)
    positions, returns = {}, {BENCHMARK: while_live(everything, 0 * everything, tradable)}
    for strategy in found.strategies():
        long, short = (leg_weights(strategy, s, found.tradable).loc[traded] for s in (1, -1))
        weights = {"weight": long - short, "long_weight": long, "short_weight": short}
        positions[strategy.name] = _long_form(weights, long + short > 0)
        returns[strategy.name] = while_live(long, short, strategy.signal.loc[traded].notna())

    def known(frames: Frames, name: str) -> pd.DataFrame:
        return _long_form(frames, frames[name].loc[traded].notna())

    ranks = {months: known(frames, "rank") for months, frames in found.ranks.items()}
    ratios = {q: known(frames, "z") for q, frames in found.ratios.items()}
    return Momentum(
        stack(ranks, "ranking_months").astype({"rank": int, "signal": int}),
        stack(ratios, "q").astype({"persistence": int}),
        known(found.hurst, "hurst").astype({"persistence": int}),
        stack(positions, "strategy"),
        stack(returns, "strategy"),
        _variant_memory(found, traded),
    )


def signals_on(
    prices: pd.DataFrame | Panel,
    day: date,
    memory: Memory = _DEFAULT_MEMORY,
    variants: Sequence[Variant] = (),
) -> pd.DataFrame:
    """Each strategy's signals if the month ended on `day`, with the values behind them."""
    found = measure_signals(_as_panel(prices), day, day, memory, variants)
    rows = {
        strategy.name: _long_form(
            {"signal": strategy.signal, **strategy.inputs}, strategy.signal.tail(1).notna()
        )
        for strategy in found.strategies()
    }
    return stack(rows, "strategy").astype({"signal": int})


def _variant_memory(found: Signals, traded: slice) -> pd.DataFrame:
    parts = []
    for variant, measures in found.variants.items():
        for label, frames in measures.items():
            rows = _long_form(frames, frames["persistence"].loc[traded].notna())
            rows = rows.rename(
                columns={"hurst" if label == HURST else "variance_ratio": "estimate"}
            )
            parts.append(rows.assign(variant=variant.name, measure=label))
    if not parts:
        return pd.DataFrame()
    columns = ["variant", "measure", "date", "symbol", "estimate", "z", "persistence"]
    return pd.concat(parts, ignore_index=True).reindex(columns=columns).astype({"persistence": int})


def _as_panel(prices: pd.DataFrame | Panel) -> Panel:
    panel = prices if isinstance(prices, Panel) else Panel.from_levels(prices)
    days = panel.levels.index
    dated = isinstance(days, pd.DatetimeIndex) and days.is_monotonic_increasing and days.is_unique
    if days.empty or not dated:
        raise ValueError("prices need a DatetimeIndex with one row per date, oldest first")
    return Panel(panel.levels.sort_index(axis=1), panel.doubtful.sort_index(axis=1))


def _long_form(frames: Frames, keep: pd.DataFrame) -> pd.DataFrame:
    """A row for each cell to keep. `keep` covers the frames' last dates."""
    rows, markets = np.nonzero(keep.to_numpy())
    values = {name: wide.to_numpy()[rows - len(keep), markets] for name, wide in frames.items()}
    return pd.DataFrame({"date": keep.index[rows], "symbol": keep.columns[markets], **values})
