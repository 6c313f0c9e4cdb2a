"""One day's holdings as a function from the moves of risk factors to gains."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from riskmodels.books.book import INVERSE
from riskmodels.books.holdings import options_of
from riskmodels.books.scenarios import Factor
from riskmodels.conventions import BoolArray, FloatArray, IntArray
from riskmodels.futures.options import Option

_TERMS = ["member", "factor", "rate", "is_futures", "sign", "strike", "years", "interest_rate"]
_PRICES = ["future", "size", "volatility", "days_ahead"]


@dataclass(frozen=True, eq=False)
class Exposures:
    """Positions with the same terms share a column of unit gains, so more of them cost little."""

    rows: IntArray
    """The positions' places in the frame of holdings."""
    quantities: FloatArray
    """Money for a simple return of 1 or, of an option, for a move of 1 in its price."""
    columns: IntArray
    terms: np.recarray
    """A record for each column."""

    @classmethod
    def by_day(cls, holdings: pd.DataFrame) -> Iterator[tuple[pd.Timestamp, Self]]:
        """Of the positions that are open and priced."""
        option = options_of(holdings)
        is_option = ~np.isnan(option.sign)
        terms = holdings.assign(
            rate=holdings["rate"].fillna(""),
            sign=option.sign,
            years=option.years,
            interest_rate=option.rate,
            days_ahead=np.where(holdings["date"].dt.day_of_week == 4, 3, 1),
            **{name: holdings[name].where(is_option) for name in ("future", "size")},
        )[_TERMS + _PRICES]
        kinds = terms.groupby(list(terms.columns), dropna=False, sort=True).ngroup().to_numpy()
        records = terms.to_records(index=False)
        quantities = holdings["notional"].mask(is_option, holdings["units"]).to_numpy(float)
        is_held = (holdings["is_priced"] & holdings["is_open"]).to_numpy()
        for day, rows in holdings.groupby("date").indices.items():
            rows = rows[is_held[rows]]
            _, first, columns = np.unique(kinds[rows], return_index=True, return_inverse=True)
            yield pd.Timestamp(day), cls(rows, quantities[rows], columns, records[rows[first]])

    @cached_property
    def price_factors(self) -> list[Factor]:
        return [
            Factor(*key) for key in zip(self.terms.member, self.terms.factor.tolist(), strict=True)
        ]

    @cached_property
    def rate_factors(self) -> list[Factor]:
        """That of a position in the book's own currency has no name."""
        return [Factor(name.removeprefix(INVERSE)) for name in self.terms.rate]

    @cached_property
    def factors(self) -> set[Factor]:
        return {*self.price_factors, *self.rate_factors} - {Factor("")}

    @cached_property
    def is_option(self) -> BoolArray:
        return ~np.isnan(self.terms.sign)

    @cached_property
    def net(self) -> FloatArray:
        return np.bincount(self.columns, self.quantities, len(self.terms)).astype(float)

    def with_quantities(self, quantities: FloatArray) -> Self:
        return replace(self, quantities=quantities)

    def unit_gains(
        self,
        factors: Sequence[Factor],
        returns: FloatArray,
        *,
        by_delta: bool = False,
        days: float | None = None,
        volatility_moves: FloatArray | float = 0.0,
    ) -> FloatArray:
        """By scenario and column, from simple returns with a column for each of `factors`.

        Options are revalued `days` later, by default on the next weekday, unless `by_delta`.
        """
        place = {factor: at for at, factor in enumerate(factors)}
        gains = returns[:, [place[factor] for factor in self.price_factors]]
        if self.is_option.any():
            shifts = np.broadcast_to(volatility_moves, len(self.terms))[self.is_option]
            gains[:, self.is_option] = self._of_options(
                gains[:, self.is_option], by_delta, days, shifts
            )
        for column in np.flatnonzero(self.terms.rate != ""):
            growth = 1 + returns[:, place[self.rate_factors[column]]]
            growth = 1 / growth if self.terms.rate[column].startswith(INVERSE) else growth
            on_cash = 0.0 if self.terms.is_futures[column] or self.is_option[column] else growth - 1
            gains[:, column] = gains[:, column] * growth + on_cash
        return gains

    def _of_options(
        self, returns: FloatArray, by_delta: bool, days: float | None, volatility_moves: FloatArray
    ) -> FloatArray:
        own = self.terms[self.is_option]
        option = Option(own["sign"], own["strike"], own["years"], own["interest_rate"])
        future, volatility, moves = own["future"], own["volatility"], returns * own["size"]
        linear = moves * option.greeks(future, volatility).delta
        if by_delta:
            return linear
        years = option.years - (own["days_ahead"] if days is None else days) / 365
        later = option._replace(years=np.maximum(years, 0))
        price = later.price(future + moves, np.maximum(volatility + volatility_moves, 0))
        # One that expires at this close is a future if it is exercised, and otherwise nothing.
        return np.where(option.years > 0, price - option.price(future, volatility), linear)
