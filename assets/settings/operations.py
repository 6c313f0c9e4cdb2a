"""The section [operations]. Nothing in it changes a result."""

import datetime
from typing import Annotated
from zoneinfo import available_timezones

from pydantic import Field, field_validator

from assets.settings.section import Name, Section, require_known


class Operations(Section):
    nightly_at: datetime.time = datetime.time(6, 0)
    timezone: str = "UTC"
    lock_wait_seconds: Annotated[float, Field(ge=0)] = 3600
    workers: Annotated[int, Field(ge=1)] | None = None
    dask_address: Name | None = None
    webhook: Name | None = None

    @field_validator("timezone")
    @classmethod
    def _timezone_exists(cls, name: str) -> str:
        require_known("time zone", name, available_timezones())
        return name

    @field_validator("webhook")
    @classmethod
    def _is_web_address(cls, address: str) -> str:
        if not address.startswith(("http://", "https://")):
            raise ValueError("should begin with https:// or http://")
        return address
