"""What a book holds on each day, and the returns of those holdings in the book's currency."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

import numpy as np
import pandas as pd

from riskmodels.conventions import OK, FloatArray, IntArray
from riskmodels.series.panel import Panel
from riskmodels.statuses import MOVE_NOT_USABLE, NO_POSITIONS, RETURNS_END, UNPRICED, join_statuses

OLDEST = pd.Timedelta(days=9)
"""Returns older than this say too little about tomorrow."""

INVERSE = "1/"
"""In front of the symbol of an exchange rate that is quoted the other way round."""


@dataclass(frozen=True)
class Rate:
    """How one market's returns reach the book's currency."""

    symbol: str
    """The market whose price is the book's currency per unit of the foreign one."""
    inverted: bool = False
    """Whether it is quoted the other way round."""
    futures: bool = False
    """A future ties up no foreign cash, so only its gain or loss is exposed to the rate."""

    def convert(self, move: pd.Series, rate_move: pd.Series) -> pd.Series:
        growth = 1 / (1 + rate_move) if self.inverted else 1 + rate_move
        return move * growth if self.futures else (1 + move) * growth - 1


def converted(moves: pd.DataFrame, rates: Mapping[str, Rate]) -> pd.DataFrame:
    """Returns in the book's currency, from local ones that include those of the rates."""
    foreign = {name: rate.convert(moves[name], moves[rate.symbol]) for name, rate in rates.items()}
    return moves.assign(**foreign)


@dataclass(frozen=True, eq=False)
class Basket:
    """One set of markets, and the days on which the book holds just those."""

    weights: pd.DataFrame
    """A row for each of these days."""
    priced: pd.DataFrame
    """Whether each market, and each rate that they need, has a price on each date."""
    moves: pd.DataFrame
    """Simple returns between the dates on which all are priced. Doubtful ones are left out."""
    history: pd.DataFrame
    """The moves that models are fitted on: those between prices above zero."""
    doubtful: pd.DataFrame | None = None
    """Whether each market's move to each date is left out, as a stale one is."""

    def standing(self, window: int) -> tuple[IntArray, list[str]]:
        """Each day's latest row of history, or -1 if it can have no forecast; and its status."""
        days, dates = self.weights.index, self.history.index
        if self.weights.columns.empty:
            return np.full(len(days), -1), [NO_POSITIONS] * len(days)
        rows = dates.searchsorted(days, side="right") - 1
        statuses = [OK] * len(days)
        for at in np.flatnonzero((rows < window - 1) | ~days.isin(dates)):
            day, count = days[at], rows[at] + 1
            unpriced = ", ".join(self.priced.columns[~self.priced.loc[day]])
            cause = UNPRICED.format(unpriced) if unpriced else MOVE_NOT_USABLE
            if count < window:
                statuses[at] = f"needs {window} shared returns; {self._shortest(day)}"
            else:
                statuses[at] = join_statuses(cause, RETURNS_END.format(dates[count - 1].date()))
            if count < window or day - dates[count - 1] > OLDEST:
                rows[at] = -1
        return rows, statuses

    def _shortest(self, day: pd.Timestamp) -> str:
        priced = self.priced.loc[:day].sum()
        usable = priced if self.doubtful is None else priced - self.doubtful.loc[:day].sum()
        market = usable.idxmin()
        if 2 * usable[market] < priced[market]:
            return f"{market} has the fewest, as most of its moves are stale or otherwise doubtful"
        return f"{market} has the fewest"


@dataclass(frozen=True, eq=False)
class Book:
    """Positions in markets whose prices are in `panel`."""

    weights: pd.DataFrame
    """Signed fractions of the book's value. Each row holds from its date's close to the next."""
    panel: Panel
    rates: Mapping[str, Rate] = field(default_factory=dict)
    """For the markets that are in another currency."""

    def __post_init__(self) -> None:
        needed = {*self.weights.columns, *(rate.symbol for rate in self.rates.values())}
        if missing := sorted(needed - set(self.panel.levels.columns)):
            raise ValueError(f"the panel has no prices for {', '.join(missing)}; add them")
        if not np.isfinite(self.weights.to_numpy(float)).all():
            raise ValueError("weights must be finite; write 0 for a market that is not held")
        if not (self.weights.index.is_monotonic_increasing and self.weights.index.is_unique):
            raise ValueError("the dates of the weights must ascend without repeats")

    def baskets(self, first: date, last: date) -> Iterator[Basket]:
        """The book's days are the weekdays on which any market that it holds has a price."""
        markets = sorted(self.weights.columns)
        weights = self.weights[markets].reindex(pd.bdate_range(first, last), method="ffill")
        weights = weights.loc[self.weights.index.searchsorted(weights.index, side="right") > 0]
        held = weights.to_numpy() != 0
        priced = self.panel.levels.reindex(weights.index)[markets].notna().to_numpy(bool)
        is_open = (held & priced).any(axis=1) | ~held.any(axis=1)
        for chosen in np.unique(held[is_open], axis=0):
            yield self._basket(weights.loc[is_open & (held == chosen).all(axis=1), chosen])

    def _basket(self, weights: pd.DataFrame) -> Basket:
        markets = list(weights.columns)
        if not markets:
            return Basket(weights, *[weights.iloc[:0]] * 3)
        rates = {market: self.rates[market] for market in markets if market in self.rates}
        needed = sorted({*markets, *(rate.symbol for rate in rates.values())})
        levels, local = self.panel.levels[needed], self.panel.common_returns(needed)
        moves = converted(local, rates)[markets]
        positive = (levels.dropna() > 0).all(axis=1)
        ordinary = (positive & positive.shift(fill_value=False)).reindex(moves.index)
        return Basket(
            weights, levels.notna(), moves, moves.loc[ordinary], self.panel.doubtful[needed]
        )


def outcomes(baskets: Sequence[Basket]) -> pd.DataFrame:
    """What each day's positions earned up to the next date on which they were all priced.

    Columns `held_from`, `date` and `simple_return`. A day with an unpriced position has no row.
    Nor has one whose positions are replaced before that date, so that no two rows overlap.
    """
    frames = []
    for basket in baskets:
        shared = basket.priced.index[basket.priced.all(axis=1)]
        weights = basket.weights.loc[basket.weights.index.isin(shared)]
        following = pd.Series(shared, shared).shift(-1).reindex(weights.index)
        moves: FloatArray = basket.moves.reindex(following).to_numpy(float)
        earned = np.einsum("ti,ti->t", moves, weights.to_numpy(float))
        frames.append(pd.DataFrame({"date": following, "simple_return": earned}))
    if not frames:
        return pd.DataFrame(columns=["held_from", "date", "simple_return"])
    rows = pd.concat(frames).sort_index().rename_axis("held_from").reset_index()
    return rows[~(rows["held_from"].shift(-1) < rows["date"])].dropna()
