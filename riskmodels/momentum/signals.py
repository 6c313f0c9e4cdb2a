"""What each strategy makes of each market: buy (1), sell (-1) or leave (0)."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from riskmodels.momentum.hurst import HURST_ESTIMATORS
from riskmodels.momentum.memory import Frames, HurstRule, Memory, MemoryGauge, RatioRule
from riskmodels.momentum.variants import DESIGNS, HURST, PERIODS, QUINTILES, RANK, Design, Variant
from riskmodels.series.panel import Panel
from riskmodels.walk_forward import month_ends

Measures = Mapping[str, Frames]
"""Measures of memory, by the label in a strategy's name: q2 or Hurst."""


@dataclass(frozen=True)
class MomentumStrategy:
    name: str
    signal: pd.DataFrame
    """NaN where a market lacks the history."""
    holding_months: int
    inputs: Frames
    """The values behind the signal."""


@dataclass(frozen=True)
class Signals:
    marks: pd.DataFrame
    """Each market's last price at each date."""
    tradable: pd.DataFrame
    ranks: Mapping[int, Frames]
    ratios: Mapping[int, Frames]
    hurst: Frames
    variants: Mapping[Variant, Measures]

    def strategies(self) -> Iterator[MomentumStrategy]:
        plain = _labelled(self.ratios) | {HURST: self.hurst}
        for name, design in DESIGNS.items():
            yield self._strategy(name, design, plain, QUINTILES)
        for variant, measures in self.variants.items():
            for name, design in variant.designs.items():
                yield self._strategy(name, design, measures, variant.quantiles or QUINTILES)

    def _strategy(
        self, name: str, design: Design, measures: Measures, quantiles: int
    ) -> MomentumStrategy:
        ranked = self.ranks[design.ranking_months]
        if design.measure == RANK:
            signal, behind = _ends_of(ranked["rank"], quantiles), {"rank": ranked["rank"]}
        else:
            shown = ("hurst" if design.measure == HURST else "z", "persistence")
            behind = {key: measures[design.measure][key] for key in shown}
            side = behind["persistence"].clip(lower=0 if design.only_follows else -1)
            signal = np.sign(ranked["past_return"]) * side
        inputs = {"past_return": ranked["past_return"], **behind}
        return MomentumStrategy(name, signal, design.holding_months, inputs)


def measure_signals(
    panel: Panel, first: date, last: date, memory: Memory, variants: Sequence[Variant] = ()
) -> Signals:
    """Signals at each month end from `first`, and at `last` as if it ended its month.

    Earlier month ends are included as far as the windows and holding periods need them.
    """
    if len({variant.name for variant in variants}) < len(variants):
        raise ValueError("two variants share a name; rename one")
    rules = [variant.ratio_rule(memory) for variant in variants]
    windows = [rule.periods for rule in rules if rule.frequency == "monthly"]
    lead_in = pd.DateOffset(months=max(memory.ratio_window, 2 * max(PERIODS), *windows) + 2)
    dates = month_ends(first - lead_in, last).union([pd.Timestamp(last)]).rename("date")
    marks = panel.marks(dates)
    tradable = panel.is_trading(dates) & (marks > 0)
    prices = marks.where(tradable)
    gauge = MemoryGauge(panel, prices, tradable & (dates >= pd.Timestamp(first))[:, None])
    return Signals(
        marks,
        tradable,
        {months: _rank(prices, months) for months in PERIODS},
        gauge.variance_ratios(RatioRule((memory.ratio_window,))),
        gauge.hurst(HurstRule(memory.hurst_window, memory.hurst_estimators), HURST_ESTIMATORS),
        {variant: _measures(gauge, variant, memory) for variant in variants},
    )


def _measures(gauge: MemoryGauge, variant: Variant, memory: Memory) -> Measures:
    """Only those that its strategies use."""
    used = {design.measure for design in variant.designs.values()}
    found = {HURST: gauge.hurst(variant.hurst_rule(memory))} if HURST in used else {}
    if used - {RANK, HURST}:
        found |= _labelled(gauge.variance_ratios(variant.ratio_rule(memory)))
    return {label: frames for label, frames in found.items() if label in used}


def _labelled(ratios: Mapping[int, Frames]) -> dict[str, Frames]:
    return {f"q{q}": frames for q, frames in ratios.items()}


def _rank(prices: pd.DataFrame, months: int) -> Frames:
    whole_period = prices.notna().rolling(months + 1).sum() == months + 1
    eligible = whole_period.sum(axis=1).to_numpy()[:, None]
    past = (prices / prices.shift(months) - 1).where(whole_period & (eligible >= 2))
    rank = past.rank(axis=1, ascending=False, method="first")
    return {"past_return": past, "rank": rank, "signal": _ends_of(rank, QUINTILES)}


def _ends_of(rank: pd.DataFrame, quantiles: int) -> pd.DataFrame:
    """The top group are winners and the bottom group losers (Jegadeesh and Titman, 1993)."""
    places = rank.to_numpy()
    eligible = np.isfinite(places).sum(axis=1, keepdims=True)
    leg_size = np.maximum(1, np.round(eligible / quantiles))
    signal = (places <= leg_size).astype(float) - (places > eligible - leg_size)
    return pd.DataFrame(np.where(np.isnan(places), np.nan, signal), *rank.axes)
