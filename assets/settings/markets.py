"""Settings that say where prices come from and what is made of them."""

import datetime
from typing import Literal, Self

from pydantic import field_validator, model_validator

from assets.settings.section import Name, Section, require_known

_LOCATOR_OF_SOURCE = {"sample": "ticker", "file": "path"}


class Market(Section):
    symbol: Name
    source: str
    ticker: Name | None = None
    path: Name | None = None
    name: str | None = None
    sector: Name | None = None
    calendar: str | None = None

    @property
    def origin(self) -> str:
        return f"{self.source}: {self.ticker or self.path}"

    @field_validator("calendar")
    @classmethod
    def _calendar_exists(cls, name: str) -> str:
        import exchange_calendars

        require_known("calendar", name, exchange_calendars.get_calendar_names())
        return name

    @model_validator(mode="after")
    def _source_is_located(self) -> Self:
        require_known("source", self.source, _LOCATOR_OF_SOURCE)
        needed = _LOCATOR_OF_SOURCE[self.source]
        other = "path" if needed == "ticker" else "ticker"
        if getattr(self, needed) is None or getattr(self, other) is not None:
            raise ValueError(f"source {self.source!r} takes a {needed}, and no {other}")
        return self


class Override(Section):
    """A user's verdict on one price, which stands above the quality rules."""

    symbol: Name
    date: datetime.date
    action: Literal["accept", "reject"]
    reason: Name
