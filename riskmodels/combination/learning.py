"""Refitting a rule through time: when, on which outcomes, and what is kept of each fit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from riskmodels.combination.catalogue import RULES
from riskmodels.combination.network import Network
from riskmodels.combination.sample import Case, TrainingSet
from riskmodels.combination.tuning import is_at_edge, tune
from riskmodels.combination.weights import Choice, CombinationRule, Weights
from riskmodels.conventions import OK, BoolArray, FitError
from riskmodels.frames import long_frame
from riskmodels.statuses import EQUAL_WEIGHTS_USED, LEARNT_WITHOUT
from riskmodels.walk_forward import SCHEDULES, Schedule, refits

FEWEST_DAYS = 40
"""The least `min_days` that leaves something in every fold of a validation."""

_MIN_COVERAGE = 0.9
_KEY = ["side", "tail_prob", "date"]


@dataclass(frozen=True)
class Window:
    """The forecasts made from `first_made` whose outcomes came by `last_seen`."""

    date: np.datetime64
    first_made: np.datetime64
    last_seen: np.datetime64


@dataclass(frozen=True)
class RefitWindows:
    fit: Window
    tuning: Window
    """That of the first refit in its period of tuning."""


@dataclass(frozen=True)
class CombinationFits:
    """Each frame is keyed by side, tail_prob and the date of the refit."""

    fits: pd.DataFrame
    """Columns n, status and network, which is JSON or None."""
    weights: pd.DataFrame
    """Columns member, var_weight and es_weight, or importance in a network; none if left out."""
    tuning: pd.DataFrame
    """Columns parameter, value and at_edge."""


@dataclass(frozen=True)
class CombinationSpec:
    """All that the weights depend on but the data."""

    rule: str
    members: tuple[str, ...]
    window: int
    min_days: int
    refit: Schedule
    pooled: bool
    candidates: int | None = None
    retune_years: int | None = None
    """Where these two are None, the rule's own apply."""
    long_only: bool | None = None

    @property
    def tuned_rule(self) -> CombinationRule:
        rule = RULES[self.rule]
        if self.candidates and rule.grid:
            rule = replace(rule, candidates=rule.grid(self.candidates))
        return replace(rule, retune_years=self.retune_years or rule.retune_years)

    def refit_windows(
        self, days: pd.DatetimeIndex, since: date | None = None
    ) -> list[RefitWindows]:
        """The refits from `since`, given every date on which a member has a forecast.

        A pool stops at the day before: some of its markets close after others, whose forecasts of
        the day must not know those closes.
        """
        rule = self.tuned_rule
        if not rule.learns:
            return []
        dates, lag = np.asarray(days, dtype="datetime64[us]"), int(self.pooled)
        rows = np.array(
            [r.stop - 1 for r in refits(days, self.min_days + 1 + lag, self.refit)], dtype=int
        )
        periods = days.year.to_numpy()[rows] // rule.retune_years
        tuned_at = rows[periods.searchsorted(periods)]
        first = 0 if since is None else days.searchsorted(pd.Timestamp(since))

        def window(row: int) -> Window:
            return Window(dates[row], dates[max(row - lag - self.window, 0)], dates[row - lag])

        return [
            RefitWindows(window(row), window(tuned if len(rule.candidates) > 1 else row))
            for row, tuned in zip(rows, tuned_at, strict=True)
            if row >= first
        ]


def rule_schedule(rule: str, refit: Schedule, costly_refit: Schedule) -> Schedule:
    return max(refit, costly_refit, key=SCHEDULES.index) if RULES[rule].is_costly else refit


def learn(
    method: CombinationSpec,
    markets: Sequence[Mapping[Case, TrainingSet]],
    cases: Sequence[Case],
    refit_windows: Sequence[RefitWindows],
) -> CombinationFits:
    """Fit each case at each refit, on the markets together."""
    rule, names = method.tuned_rule, np.array(method.members)
    fits, weights, choices = [], [], []
    for case in cases:
        samples = [market[case] for market in markets if case in market]
        history = TrainingSet.pooled(samples or [TrainingSet.empty(case[1], len(names))])
        tuned: dict[Window, Choice] = {}
        for windows in refit_windows:
            key = (*case, windows.fit.date)
            sample, used = _complete(history, windows.fit)
            status = OK if used.all() else LEARNT_WITHOUT.format(", ".join(names[~used]))
            table, network = np.full((4, len(names)), np.nan), None
            try:
                _require_enough(sample, method.min_days)
                if windows.tuning not in tuned:
                    tuned[windows.tuning] = _choose(rule, history, windows.tuning, method.min_days)
                choice = tuned[windows.tuning]
                if windows.tuning == windows.fit:
                    choices += [(*key, *item, is_at_edge(rule, *item)) for item in choice.items()]
                fitted = rule.fit(sample, **choice)
            except FitError as error:
                status, used = EQUAL_WEIGHTS_USED.format(error), np.ones_like(used)
                fitted = Weights.proportional(used)
            table[0] = used
            if isinstance(fitted, Weights):
                table[1:3, used] = fitted.var, fitted.es
            elif isinstance(fitted, Network):
                network, table[3, used] = fitted.to_json(), fitted.importances(sample)
            fits.append((*key, len(sample), status, network))
            weights.append(table)
    frame = pd.DataFrame(fits, columns=[*_KEY, "n", "status", "network"])
    return _lay_out(frame, weights, choices, names)


def _complete(history: TrainingSet, window: Window) -> tuple[TrainingSet, BoolArray]:
    """The members that cover nearly all of the window, on the rows that they share."""
    sample = history.between(window.first_made, window.last_seen)
    present = ~np.isnan(sample.member_losses)
    if present.all():
        return sample, np.ones(sample.size, dtype=bool)
    used = present.mean(axis=0) >= _MIN_COVERAGE
    return sample.rows(np.flatnonzero(present[:, used].all(axis=1))).members(used), used


def _require_enough(sample: TrainingSet, min_days: int) -> None:
    if not sample.size:
        raise FitError("no member covers the window")
    if np.count_nonzero(np.diff(sample.made)) + 1 < min_days / 2:
        raise FitError("too few days with outcomes")


def _choose(rule: CombinationRule, history: TrainingSet, window: Window, min_days: int) -> Choice:
    if len(rule.candidates) == 1:
        return rule.candidates[0]
    sample, _ = _complete(history, window)
    _require_enough(sample, min_days)
    return tune(rule, sample)


def _lay_out(
    fits: pd.DataFrame, tables: Sequence[np.ndarray], choices: Sequence[tuple], names: np.ndarray
) -> CombinationFits:
    used, *values = np.reshape(tables, (len(fits), 4, len(names))).swapaxes(0, 1)
    columns = dict(zip(("var_weight", "es_weight", "importance"), values, strict=True))
    cells = long_frame({"fit": fits.index, "member": names}, **columns)
    cells = cells[used.ravel() == 1].reset_index(drop=True)
    keys = fits[_KEY].take(cells.pop("fit")).reset_index(drop=True)
    tuning = pd.DataFrame(choices, columns=[*_KEY, "parameter", "value", "at_edge"])
    return CombinationFits(fits, keys.join(cells), tuning)
