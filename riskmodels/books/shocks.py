"""Made-up moves of some markets and contracts, and what they imply for the others."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np

from riskmodels.books.prices import SERIES, Markets
from riskmodels.books.scenarios import FEWEST_MOVES, Factor, ScenarioSet
from riskmodels.books.targets import Target
from riskmodels.conventions import OK, FitError, FloatArray
from riskmodels.series.returns import HOLIDAY_RUN
from riskmodels.statuses import incomplete

# Two factors fall below this eigenvalue when their correlation is above 0.9.
_NARROW, _DEGENERATE = 0.1, 1e-9
_LEAST_T = 3


@dataclass(frozen=True)
class Move:
    targets: tuple[Target, ...]
    """Several for a sector."""
    size: float


class Today(NamedTuple):
    """What a scenario needs to know of one of a book's days."""

    day: date
    weekday: int
    markets: Markets
    followed: Mapping[Factor, Factor]
    """Each factor held, by its stated month, and the one whose prices it follows."""
    scenario_set: Callable[[frozenset[Factor]], ScenarioSet]


class Outcome(NamedTuple):
    returns: Mapping[Factor, float]
    """Simple returns. A factor whose move is unknown is left out, and named in the remarks."""
    remarks: Sequence[str] = ()


@dataclass(frozen=True)
class Shock:
    moves: tuple[Move, ...]
    """Simple returns. Where two name one market, the later wins."""
    volatility_moves: tuple[Move, ...] = ()
    is_implied: bool = True
    indices: Mapping[str, Mapping[str, float]] | None = None
    """Members' weights. An index that is not named moves with its members."""
    leverages: Mapping[str, float] | None = None
    """For the indices that move by a multiple of that."""

    @property
    def markets(self) -> set[str]:
        moves = (*self.moves, *self.volatility_moves)
        return {target.market for move in moves for target in move.targets}

    def volatility_shifts(self, factors: Sequence[Factor], day: date) -> FloatArray:
        stated = _by_factor(self.volatility_moves, day)
        return np.nan_to_num([_most_specific(stated, factor) for factor in factors])

    def outcome(self, today: Today) -> Outcome:
        stated = _by_factor(self.moves, today.day)
        baskets = self._baskets(today, stated)
        wanted = {f: own for f, own in today.followed.items() if f not in baskets}
        wanted |= {f: f for members in baskets.values() for f in members}
        returns = {factor: _most_specific(stated, factor) for factor in wanted}
        others = {f: wanted[f] for f, size in returns.items() if np.isnan(size)}
        found = Outcome(dict.fromkeys(others, 0.0))
        if others and self.moves and self.is_implied:
            found = self._implied(today, stated, others)
        returns = {f: size for f, size in returns.items() if f not in others} | {**found.returns}
        for index, members in baskets.items():
            if known := {f: weight for f, weight in members.items() if f in returns}:
                sizes = [returns[f] for f in known]
                move = float(np.average(sizes, weights=list(known.values())))
                returns[index] = max((self.leverages or {}).get(index.market, 1) * move, -1.0)
        named = (one for move in (*self.moves, *self.volatility_moves) for one in move.targets)
        slips = dict.fromkeys(one.status_on(today.day, today.markets) for one in named)
        return Outcome(returns, [*(slip for slip in slips if slip != OK), *found.remarks])

    def _baskets(
        self, today: Today, stated: Mapping[Factor, float]
    ) -> dict[Factor, dict[Factor, float]]:
        baskets = {
            Factor(index): {Factor(m): w for m, w in weights.items() if _is_priced(today, m)}
            for index, weights in (self.indices or {}).items()
            if Factor(index) in today.followed and Factor(index) not in stated
        }
        return {index: members for index, members in baskets.items() if members}

    def _implied(
        self, today: Today, stated: Mapping[Factor, float], others: Mapping[Factor, Factor]
    ) -> Outcome:
        # A contract that departs from its market's stated move says nothing more of the others.
        leads = {
            factor: followed
            for factor in stated
            if factor.contract == SERIES or Factor(factor.market) not in stated
            if (followed := _followed(today, factor))
        }
        try:
            scenarios = today.scenario_set(
                frozenset([*today.followed.values(), *others.values(), *leads.values()])
            )
        except FitError as error:
            reason = f'{error}. Add earlier prices, or set others = "unchanged"'
            return Outcome({}, [incomplete("implying the other moves", reason)])
        measured = np.flatnonzero(scenarios.is_measured).tolist()
        column = {scenarios.factors[at]: at for at in measured}
        leads = {factor: own for factor, own in leads.items() if own in column}
        known = [factor for factor, own in others.items() if own in column and leads]
        means = conditional_means(
            scenarios.scaled[:, [column[own] for own in leads.values()]],
            scenarios.scaled[:, [column[others[factor]] for factor in known]],
            np.log1p([stated[factor] for factor in leads]),
        )
        unmeasured = sorted({own.market for own in others.values() if own not in column})
        remarks = [
            *(
                incomplete(name, "has too few recent prices to imply the other moves")
                for name in self._silent(leads, today.day)
            ),
            *(
                incomplete(market, f"needs {FEWEST_MOVES} moves for its own to be implied")
                for market in unmeasured
            ),
        ]
        return Outcome(dict(zip(known, np.expm1(means), strict=True)), remarks)

    def _silent(self, leads: Iterable[Factor], day: date) -> list[str]:
        """The moves that imply nothing. One market with a history can speak for its sector."""
        heard = set(leads)
        return [
            move.targets[0].name
            for move in self.moves
            if not any(
                {Factor(t.market), Factor(t.market, t.contract_on(day))} & heard
                for t in move.targets
            )
        ]


def conditional_means(leads: FloatArray, others: FloatArray, moves: FloatArray) -> FloatArray:
    """The others' mean moves given those of the leads, from samples with a mean of zero.

    This is least squares on the leads' principal components. Along a narrow one, such as the
    spread of two crude oils, an ordinary shock is hundreds of deviations and would magnify noise.
    So its slope is shrunk by its t-statistic, and dropped if that is below 3.
    """
    if not (leads.size and others.size):
        return np.zeros(others.shape[1])
    days, scale = len(leads), np.sqrt((leads**2).mean(axis=0))
    variances, axes = np.linalg.eigh((leads / scale).T @ (leads / scale) / days)
    variances, axes = variances[variances > _DEGENERATE], axes[:, variances > _DEGENERATE]
    whitening = axes / np.sqrt(variances) / scale[:, None]
    components = leads @ whitening
    slopes = components.T @ others / days
    # White's errors, since a spread is noisiest on the days when the others are.
    errors = (components**2).T @ (others - components @ slopes) ** 2 / days**2
    trusted = np.maximum(1 - _LEAST_T**2 * errors / np.maximum(slopes**2, 1e-100), 0)
    return moves @ whitening @ (slopes * np.where(variances[:, None] < _NARROW, trusted, 1))


def _by_factor(moves: Sequence[Move], day: date) -> dict[Factor, float]:
    return {
        Factor(target.market, target.contract_on(day)): move.size
        for move in moves
        for target in move.targets
    }


def _most_specific(stated: Mapping[Factor, float], factor: Factor) -> float:
    return stated.get(factor, stated.get(Factor(factor.market), np.nan))


def _is_priced(today: Today, market: str) -> bool:
    if market not in today.markets:
        return False
    recent = today.markets[market].weekdays.searchsorted(
        [today.weekday - HOLIDAY_RUN, today.weekday + 1]
    )
    return bool(recent[1] > recent[0])


def _followed(today: Today, factor: Factor) -> Factor | None:
    """None if it has no price. In a market of one series, every contract follows that."""
    if not _is_priced(today, factor.market):
        return None
    listed = today.markets[factor.market].listed(today.weekday)
    if factor.contract == SERIES or not len(listed):
        return Factor(factor.market)
    return factor if factor.contract in listed else None
