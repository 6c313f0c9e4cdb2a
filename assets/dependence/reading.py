"""How the stages of this group name a pair and read its residuals."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date
from functools import cache, partial

import pandas as pd

from assets.dependence.early_residuals import EARLY_RESIDUALS
from assets.dependence.pairs import chosen_pairs
from assets.engine.stage import Job, Jobs, Spec, Task, Unit, UnitRef, unit_name
from assets.residuals.residuals import RESIDUALS
from assets.residuals.volatility_fits import RESIDUAL_FILTER
from assets.settings import Settings
from riskmodels.dependence.pairs import Member, ResidualPair, join_residuals
from warehouse.store import Store

BOTH_RESIDUALS = (RESIDUALS, EARLY_RESIDUALS)


@dataclass(frozen=True)
class Pairing:
    """The settings that every result for one pair depends on."""

    a: str
    b: str
    start: date
    closes_first: Member | None

    @property
    def scope(self) -> dict[str, str]:
        return {"symbol_a": self.a, "symbol_b": self.b}

    @property
    def inputs(self) -> list[UnitRef]:
        symbols = (self.a, self.b)
        stored = [(RESIDUALS.name, unit_name(symbol, RESIDUAL_FILTER)) for symbol in symbols]
        return stored + [(EARLY_RESIDUALS.name, symbol) for symbol in symbols]


def pairings(settings: Settings) -> Iterator[Pairing]:
    for a, b in chosen_pairs(settings):
        yield Pairing(a, b, settings.start, first_to_close(settings, a, b))


def first_to_close(settings: Settings, a: str, b: str) -> Member | None:
    closes = settings.dependence.closes
    if a in closes and b in closes and closes[a] != closes[b]:
        return "a" if closes[a] < closes[b] else "b"
    return None


@dataclass(frozen=True)
class PairWindow:
    """The settings of a result that is taken from a pair's trailing window."""

    pairing: Pairing
    window: int

    @classmethod
    def units(cls, settings: Settings, window: int) -> list[Unit["PairWindow"]]:
        return [Unit(each.scope, cls(each, window), each.inputs) for each in pairings(settings)]

    def shortage(self, pair: ResidualPair) -> str | None:
        have, needed = len(pair.dates), self.window
        return f"has {have} pairs of residuals, needs {needed}" if have < needed else None


class PairReader:
    """Reads each market once, however many pairs it is in."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self._market = cache(partial(_read_market, store))

    def joined(self, pairing: Pairing, last: date) -> pd.DataFrame:
        return join_residuals(self._market(pairing.a, last), self._market(pairing.b, last))

    def pair(self, pairing: Pairing, last: date) -> ResidualPair:
        return ResidualPair.of(self.joined(pairing, last), pairing.closes_first)


def per_pair(job: Callable[[PairReader, Task[Spec]], Job]) -> Jobs[Spec]:
    """Like `per_task`, with one reader for all the tasks."""
    return lambda context, tasks: map(partial(job, PairReader(context.store)), tasks)


def _read_market(store: Store, symbol: str, last: date) -> pd.DataFrame:
    """On every trading day of the market, with NaN where there is no residual."""
    return store.query(
        """
        SELECT date, mu, sigma, z
        FROM (SELECT date FROM prices WHERE symbol = $1 AND date <= $2)
        LEFT JOIN (
            SELECT date, mu, sigma, z FROM residuals WHERE symbol = $1 AND filter = $3
            UNION ALL
            SELECT date, mu, sigma, z FROM early_residuals WHERE symbol = $1
        ) USING (date)
        ORDER BY date
        """,
        symbol,
        last,
        RESIDUAL_FILTER,
    ).set_index("date")
