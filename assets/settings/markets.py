"""Settings that say where prices come from and what is made of them."""

import datetime
import re
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, FiniteFloat, field_validator, model_validator

from assets.settings.file_options import FileOptions, PriceOptions
from assets.settings.roll import Roll
from assets.settings.section import Name, Section, require_known

DEFAULT_CURRENCY = "USD"
_TRUE_PRICES = ("unadjusted_column", "unadjusted_path", "anchor")


def _currency_code(code: str) -> str:
    if not (len(code) == 3 and code.isalpha()):
        raise ValueError(f"{code!r} is no currency code; write three letters, such as 'EUR'")
    return code.upper()


Currency = Annotated[str, AfterValidator(_currency_code)]


class Anchor(Section):
    """One day's close in a difference-adjusted series, and the contract's own on that day."""

    date: datetime.date
    adjusted: FiniteFloat
    unadjusted: FiniteFloat


class Market(PriceOptions):
    symbol: Name
    source: str
    ticker: Name | None = None
    """The source's name for the market. In a file of many markets, it picks one."""
    path: Name | None = None
    name: str | None = None
    sector: Name | None = None
    currency: Currency | None = None
    """That of its prices, if not US dollars. Only books use it."""
    multiplier: Annotated[float, Field(gt=0, allow_inf_nan=False)] | None = None
    """Money per lot for a move of 1 in its price, if not that of its root. Only books use it."""
    unadjusted: bool | None = None
    """Whether the prices are contracts spliced without adjustment. Assumed of `CL=F` or `CL1!`."""
    adjusted: Literal["difference", "ratio", "none"] | None = None
    """How a continuous series in a file is adjusted for its rolls."""
    unadjusted_column: Name | None = None
    unadjusted_path: Name | None = None
    anchor: Anchor | None = None
    roll: Roll = Roll()

    @property
    def origin(self) -> str:
        """All that decides which series is served."""
        keys = {*FileOptions.model_fields, "stamped", "adjusted", *_TRUE_PRICES, "roll"}
        reading = self.model_dump(mode="json", include=keys, exclude_defaults=True)
        options = [f"{key} = {value}" for key, value in reading.items()]
        return f"{self.source}: " + ", ".join(filter(None, [self.path, self.ticker, *options]))

    def is_located_at(self, origin: str) -> bool:
        """Whether that origin has the same file or ticker, whatever its options."""
        place = f"{self.source}: " + ", ".join(filter(None, [self.path, self.ticker]))
        return re.fullmatch(rf"{re.escape(place)}(, \w+ = .*)?", origin, re.DOTALL) is not None

    @property
    def is_futures(self) -> bool:
        from assets.sources import SOURCES
        from assets.sources.splice_names import splice_name

        is_named = "=F" in self.origin or splice_name(self.origin)
        marked = self.unadjusted or self.contract_root or is_named or (self.multiplier or 1) > 1
        return SOURCES[self.source].is_futures or bool(marked) or self.adjusted == "difference"

    @field_validator("calendar")
    @classmethod
    def _calendar_exists(cls, name: str) -> str:
        import exchange_calendars

        require_known("calendar", name, exchange_calendars.get_calendar_names())
        return name

    @model_validator(mode="after")
    def _source_is_located(self) -> Self:
        from assets.sources import SOURCES  # Here, since the sources import this module.

        require_known("source", self.source, SOURCES)
        needed = SOURCES[self.source].located_by
        if getattr(self, needed) is None:
            raise ValueError(f"source {self.source!r} needs a {needed}")
        if needed == "ticker" and self.path is not None:
            raise ValueError(f"source {self.source!r} takes a ticker, not a path")
        return self

    @model_validator(mode="after")
    def _adjustment_is_coherent(self) -> Self:
        given = [key for key in _TRUE_PRICES if getattr(self, key) is not None]
        if given and self.adjusted != "difference":
            raise ValueError(f'{given[0]} needs adjusted = "difference"')
        if self.anchor and len(given) > 1:
            raise ValueError(f"{given[0]} gives the unadjusted prices; remove anchor")
        if self.adjusted and self.source != "file":
            raise ValueError('only source "file" takes adjusted; remove it')
        if self.unadjusted and self.adjusted in ("difference", "ratio"):
            raise ValueError("a series is adjusted or unadjusted; remove one of the two")
        return self


class Cash(Market):
    """A daily series of annual interest rates. It is loaded like a market, but not modelled."""

    symbol: Name = "CASH"
    source: str = "file"
    unit: Literal["percent", "fraction"] = "percent"
    symbols: tuple[Name, ...] | None = None
    """What earns the interest. By default, the markets known to be futures and their indices."""


class Override(Section):
    """A user's verdict on one price, which stands above the quality rules."""

    symbol: Name
    date: datetime.date
    action: Literal["accept", "reject"]
    reason: Name
