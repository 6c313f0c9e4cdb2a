"""How the copula stages name a pair within a sample, and read its residuals."""

from dataclasses import dataclass

import pandas as pd

from assets.dependence.reading import first_to_close
from assets.engine.stage import UnitRef
from assets.in_sample.fits import fits_of, read_residuals
from assets.settings import Settings
from assets.settings.in_sample import Sample
from riskmodels.dependence.pairs import Member, ResidualPair, join_residuals
from warehouse.span import Span
from warehouse.store import Store
from warehouse.tables.market_data import PRICES


@dataclass(frozen=True)
class SamplePair:
    sample: Sample
    a: str
    b: str
    filters: dict[str, str]
    closes_first: Member | None

    @property
    def scope(self) -> dict[str, str]:
        return {"sample": self.sample.name, "symbol_a": self.a, "symbol_b": self.b}

    @property
    def inputs(self) -> list[UnitRef]:
        return fits_of(self.sample, self.filters)

    def read(self, store: Store) -> ResidualPair:
        days = read_residuals(store, self.sample, self.filters).swaplevel(axis=1)
        span = Span(self.sample.first, self.sample.last)
        a, b = (
            days[symbol].reindex(pd.DatetimeIndex(store.read(PRICES, span, symbol=symbol)["date"]))
            for symbol in (self.a, self.b)
        )
        return ResidualPair.of(join_residuals(a, b), self.closes_first)


def sample_pairs(settings: Settings) -> list[SamplePair]:
    chosen = settings.in_sample
    margins = chosen.copula_margins
    return [
        SamplePair(sample, a, b, {a: margins[a], b: margins[b]}, first_to_close(settings, a, b))
        for sample in chosen.samples
        for a, b in chosen.copulas.pairs
    ]
