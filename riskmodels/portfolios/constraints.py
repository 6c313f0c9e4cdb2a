"""What a fully invested portfolio may hold, and which limits are at fault when nothing may."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Final, NamedTuple, Self

import numpy as np

from riskmodels.conventions import FitError, FloatArray

_LINPROG_INFEASIBLE: Final = 2


class Sector(NamedTuple):
    """Bounds on the summed weight of its members."""

    members: tuple[Hashable, ...]
    min_weight: float = -np.inf
    max_weight: float = np.inf


@dataclass(frozen=True)
class Constraints:
    """Long only by default. Markets go by column label, or by position in a plain array.

    Bounds on a market that is not among the columns are ignored, so one set of constraints
    serves while markets come and go.
    """

    min_weight: float = 0.0
    """Of each market. Below zero allows short sales."""
    max_weight: float = np.inf
    bounds: Mapping[Hashable, tuple[float, float]] = field(default_factory=dict)
    """The least and greatest weight of single markets, in place of the two above."""
    sectors: Mapping[str, Sector] = field(default_factory=dict)
    min_return: float | None = None
    """A floor under the mean return of one period."""
    max_turnover: float | None = None
    """A cap on buys plus sells, from the weights held. It does not bind a first portfolio."""

    def __post_init__(self) -> None:
        ranges = {"min_weight and max_weight": (self.min_weight, self.max_weight)}
        ranges |= {f"the bounds of {market}": pair for market, pair in self.bounds.items()}
        ranges |= {f"the bounds of sector {name}": s[1:] for name, s in self.sectors.items()}
        for name, (least, most) in ranges.items():
            if not (least <= most and least < np.inf and most > -np.inf):
                raise ValueError(f"{name} leave no room between {least:g} and {most:g}")
        if self.min_return is not None and not np.isfinite(self.min_return):
            raise ValueError(f"min_return is finite, or None; got {self.min_return}")
        if self.max_turnover is not None and not 0 <= self.max_turnover < np.inf:
            raise ValueError(f"max_turnover is 0 or more, such as 0.4; got {self.max_turnover}")

    def check_bounds(self, markets: Sequence[Hashable]) -> None:
        """Raise `FitError` naming the bounds that no returns and no holdings could satisfy."""
        bounds_only = replace(self, min_return=None)
        FeasibleSet.of(bounds_only, markets, np.zeros(len(markets))).require_feasible()


@dataclass(frozen=True, eq=False)
class FeasibleSet:
    """`rows @ x >= limits`, with weights that sum to one.

    x is the weights and then, under a turnover cap, the size of each trade.
    """

    assets: int
    rows: FloatArray
    limits: FloatArray
    names: tuple[str, ...]
    """The constraint behind each row."""

    @classmethod
    def of(
        cls,
        constraints: Constraints,
        markets: Sequence[Hashable],
        means: FloatArray,
        held: Mapping[Hashable, float] | None = None,
    ) -> Self:
        assets = len(markets)
        stated = [row for row in _weight_rows(constraints, markets, means) if row[2] > -np.inf]
        names = tuple(name for name, _, _ in stated)
        rows = np.array([row for _, row, _ in stated]).reshape(-1, assets)
        limits = np.array([limit for _, _, limit in stated], dtype=float)
        if (cap := constraints.max_turnover) is None or held is None:
            return cls(assets, rows, limits, names)

        before = np.array([held.get(market, 0.0) for market in markets])
        sold_off = sum(abs(weight) for market, weight in held.items() if market not in markets)
        each, total = np.eye(assets), np.ones((1, assets))
        return cls(
            assets,
            np.block([[rows, 0 * rows], [-each, each], [each, each], [0 * total, -total]]),
            np.concatenate([limits, -before, before, [sold_off - cap]]),
            names + (f"max_turnover {cap:g}",) * (2 * assets + 1),
        )

    @property
    def budget(self) -> FloatArray:
        return (np.arange(self.rows.shape[1]) < self.assets).astype(float)

    def violation(self, x: FloatArray) -> float:
        return float(np.max(self.limits - self.rows @ x, initial=abs(float(self.budget @ x) - 1)))

    def require_feasible(self) -> None:
        """Raise `FitError` naming constraints that conflict, and would not with any one dropped."""
        at_fault = list(dict.fromkeys(self.names))
        if self._can_meet(at_fault):
            return
        for name in tuple(at_fault):
            if not self._can_meet(others := [other for other in at_fault if other != name]):
                at_fault = others
        raise FitError(
            f"infeasible: no fully invested portfolio of {self.assets} markets meets "
            + " and ".join(at_fault)
        )

    def _can_meet(self, names: Sequence[str]) -> bool:
        from scipy.optimize import linprog

        chosen = np.isin(self.names, names)
        found = linprog(
            np.zeros_like(self.budget),
            A_ub=-self.rows[chosen],
            b_ub=-self.limits[chosen],
            A_eq=self.budget[None],
            b_eq=[1.0],
            bounds=(None, None),
            options={"primal_feasibility_tolerance": 1e-9},
        )
        return bool(found.status != _LINPROG_INFEASIBLE)


def _weight_rows(
    constraints: Constraints, markets: Sequence[Hashable], means: FloatArray
) -> Iterator[tuple[str, FloatArray, float]]:
    common = (constraints.min_weight, constraints.max_weight)
    for market, row in zip(markets, np.eye(len(markets)), strict=True):
        owner = f" of {market}" if market in constraints.bounds else ""
        yield from _between(owner, row, *constraints.bounds.get(market, common))
    for name, (members, least, most) in constraints.sectors.items():
        row = np.array([market in members for market in markets], dtype=float)
        yield from _between(f" of sector {name}", row, least, most)
    if constraints.min_return is not None:
        # Daily means are as small as solver tolerances.
        size = np.abs(means).max() or 1.0
        yield "min_return", means / size, constraints.min_return / size


def _between(
    owner: str, row: FloatArray, least: float, most: float
) -> Iterator[tuple[str, FloatArray, float]]:
    yield f"min_weight {least:g}{owner}", row, least
    yield f"max_weight {most:g}{owner}", -row, -most
