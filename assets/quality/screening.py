"""Applies the rules to the raw prices of many markets at once."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from assets.errors import UserError
from assets.quality.expectations import EvaluationError, failing_rows, rows_above
from assets.quality.rules import MOVE_RULES, ROW_RULES, PriceSeries, QualityRule
from assets.quality.units import unit_jumps
from assets.quality.user_rules import as_rule
from assets.settings.expectations import Expectation
from assets.settings.markets import Override
from riskmodels.statuses import DOUBTFUL_QUOTE, HOLIDAY_BAR, LIKELY_ROLL, UNLINKED_ROLL


class Screening:
    """One market on its way through the rules."""

    def __init__(
        self,
        raw: pd.DataFrame,
        calendar: str | None,
        overrides: Sequence[Override],
        expectations: Sequence[Expectation] = (),
    ) -> None:
        self.expectations = expectations
        by_date = {override.date: override for override in overrides}
        series = PriceSeries(raw, calendar, by_date, lost_dates=raw["date"].iloc[:0])
        level = _linked_level(raw, series.overridden("accept"))
        self.series = replace(series, rows=raw.assign(level=level))
        self._flagged: list[dict[str, Any]] = []

    @property
    def prices(self) -> pd.DataFrame:
        rows, level = self.series.rows, self.series.trusted_level
        changes = unit_jumps(level).changes * ~self.series.overridden("accept")
        adjusted = level / 10 ** changes.cumsum()
        return rows[["date", "close", "high", "low"]].assign(adjusted_close=adjusted)

    @property
    def findings(self) -> pd.DataFrame:
        columns = ["date", "rule", "severity", "withheld", "detail"]
        return pd.DataFrame(self._flagged, columns=columns).drop_duplicates(["date", "rule"])

    @property
    def rejected(self) -> pd.DataFrame:
        withheld = [row for row in self._flagged if row["withheld"]]
        return pd.DataFrame(withheld, columns=["date", "occurrence", "close", "rule", "detail"])

    def measure(self, rule: QualityRule) -> np.ndarray:
        if self.series.rows.empty:
            return np.empty(0)
        measure = np.asarray(rule.measure(self.series), dtype=float)
        if rule.can_be_accepted and self.series.overrides:
            return np.where(self.series.overridden("accept"), 0.0, measure)
        return measure

    def record(self, rule: QualityRule, measures: pd.DataFrame, failing: np.ndarray) -> None:
        if not len(failing):
            return
        rows = self.series.rows
        shown = {name: values.to_numpy() for name, values in measures.items()}
        flagged = rows.assign(previous=rows["close"].shift(), **shown).iloc[failing]
        verdict = {"rule": rule.name, "severity": rule.severity, "withheld": rule.withholds}
        for row in flagged.to_dict("records"):
            override = self.series.overrides.get(row["date"].date())
            detail = rule.detail.format(**row, reason=override and override.reason)
            self._flagged.append(row | verdict | {"detail": detail})
        if rule.withholds:
            self.series = replace(self.series, rows=rows.drop(flagged.index))
        if rule.loses_day:
            traded = flagged["date"][flagged["date"].dt.day_of_week < 5]
            self.series = replace(
                self.series, lost_dates=pd.concat([self.series.lost_dates, traded])
            )


def _linked_level(raw: pd.DataFrame, accepted: pd.Series) -> pd.Series:
    """The close without the jumps of rolls and corporate actions, anchored at the first price.

    Anchoring at the last, as charts do, would rewrite every past level at each roll. Where no
    price links two contracts the level stands still, so that no strategy earns the gap.
    """
    close, link = raw["close"], raw["link"].fillna(1.0)
    passed_over = (raw["event"] == HOLIDAY_BAR) | ((raw["event"] == DOUBTFUL_QUOTE) & ~accepted)
    across_roll = (close / close.mask(passed_over).ffill().shift()).abs()
    unlinked = (raw["event"] == UNLINKED_ROLL) | ((raw["event"] == LIKELY_ROLL) & ~accepted)
    unknown = unlinked & np.isfinite(across_roll) & (across_roll > 0)
    return close / link.mask(unknown, across_roll).cumprod()


def screen(markets: Sequence[Screening]) -> None:
    """One expectation per rule covers all the markets, since each call has a fixed cost."""
    for rule in ROW_RULES:
        _apply_rule(rule, markets)
    own = {one.name: one for market in markets for one in market.expectations}
    # Errors withhold rows, so they go first, in an order that no other market can change.
    for one in sorted(own.values(), key=lambda one: (one.severity != "error", one.name)):
        _apply_expectation(one, [m for m in markets if one in m.expectations])
    for rule in MOVE_RULES:
        _apply_rule(rule, markets)


def _apply_rule(rule: QualityRule, markets: Sequence[Screening]) -> None:
    measures = [market.measure(rule) for market in markets]
    failing = rows_above(np.concatenate(measures), rule.at_most, rule.name)
    if len(failing):
        _record(rule, markets, [pd.DataFrame({"measure": own}) for own in measures], failing)


def _apply_expectation(expectation: Expectation, markets: Sequence[Screening]) -> None:
    markets = [market for market in markets if len(market.series.rows)]
    if not markets:
        return
    rule = as_rule(expectation)
    columns = [rule.measure(market.series) for market in markets]
    try:
        failing = failing_rows(pd.concat(columns), expectation.type, expectation.kwargs)
    except EvaluationError as error:
        raise UserError(
            f"expectations[{expectation.name}] could not be evaluated, so nothing is published: "
            f"{error}. Mend its kwargs in tailmill.toml, or remove it."
        ) from error
    is_accepted = np.concatenate([market.series.overridden("accept") for market in markets])
    _record(rule, markets, columns, failing[~is_accepted[failing]])


def _record(
    rule: QualityRule,
    markets: Sequence[Screening],
    measures: Sequence[pd.DataFrame],
    failing: np.ndarray,
) -> None:
    offset = 0
    for market, own in zip(markets, measures, strict=True):
        is_own = (failing >= offset) & (failing < offset + len(own))
        market.record(rule, own, failing[is_own] - offset)
        offset += len(own)
