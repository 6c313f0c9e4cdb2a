"""The section [operations]. Nothing in it changes a result."""

import datetime
from typing import Annotated, ClassVar
from zoneinfo import available_timezones

from pydantic import AfterValidator, BeforeValidator, Field, field_validator

from assets.addresses import VARIABLE, Address, check_webhook, open_service
from assets.groups import GROUPS
from assets.settings.section import Name, Section, require_known

_YEAR_SECONDS = 365 * 86_400


def _is_web_address(address: str) -> str:
    if not VARIABLE.match(address):
        check_webhook(address)
    return address


def _is_service(address: str) -> str:
    # A variable is read only when a run ends, so that a missing one costs no results.
    if not VARIABLE.search(address):
        open_service(address)
    return address


def _is_group(name: str) -> str:
    if name not in GROUPS:
        from assets.graph import STAGES  # It is slow to load, and imports the settings.

        require_known("group", name, dict.fromkeys([*GROUPS, *(stage.name for stage in STAGES)]))
    return name


def _finite(seconds: object) -> object:
    """`inf` asks to wait for as long as it takes."""
    return _YEAR_SECONDS if seconds == float("inf") else seconds


class Operations(Section):
    most_entries: ClassVar = {"notify": 20}

    groups: (
        Annotated[tuple[Annotated[Name, AfterValidator(_is_group)], ...], Field(min_length=1)]
        | None
    ) = None
    nightly_at: datetime.time = datetime.time(6, 0)
    timezone: str = "UTC"
    lock_wait_seconds: Annotated[float, Field(ge=0, le=_YEAR_SECONDS), BeforeValidator(_finite)] = (
        3600
    )
    workers: Annotated[int, Field(ge=1, le=1024)] | None = None
    dask_address: Name | None = None
    webhook: Annotated[Name, AfterValidator(_is_web_address)] | None = Field(
        default=None, repr=False
    )
    notify: tuple[Annotated[Name, AfterValidator(_is_service)], ...] = Field(default=(), repr=False)

    @property
    def addresses(self) -> list[Address]:
        webhook = [Address("webhook", self.webhook)] if self.webhook else []
        return webhook + [Address(f"notify[{n}]", one) for n, one in enumerate(self.notify, 1)]

    @field_validator("timezone")
    @classmethod
    def _timezone_exists(cls, name: str) -> str:
        require_known("time zone", name, available_timezones())
        return name
