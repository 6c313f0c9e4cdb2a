"""Settings that resolve what a price file leaves ambiguous. Most files need none."""

from datetime import UTC, datetime
from typing import ClassVar, Literal
from zoneinfo import ZoneInfo

from pydantic import field_validator

from assets.settings.section import Name, Section


class FileOptions(Section):
    allows_months: ClassVar[bool] = False

    column: Name | None = None
    """The column that holds the closing price."""
    date_column: Name | None = None
    symbol_column: Name | None = None
    date_format: Name | None = None
    """In `strptime` codes, such as %d/%m/%Y."""
    timezone: Name | None = None
    """The market's zone, for time stamps that were saved in another one."""
    decimal: Literal[".", ","] | None = None
    encoding: Name | None = None
    sheet: Name | None = None

    @field_validator("date_format")
    @classmethod
    def _format_spells_a_day(cls, spelling: str | None) -> str | None:
        if spelling is not None:
            day = datetime(2024, 11, 23, tzinfo=UTC)
            allowed = {day.date(), day.date().replace(day=1 if cls.allows_months else day.day)}
            try:
                complete = datetime.strptime(day.strftime(spelling), spelling).date() in allowed
            except Exception:  # A repeated code raises re.error, an unknown one ValueError.
                complete = False
            if not complete:
                raise ValueError(f"{spelling!r} is no date format; write it like '%d/%m/%Y'")
        return spelling

    @field_validator("timezone")
    @classmethod
    def _zone_exists(cls, name: str | None) -> str | None:
        try:
            ZoneInfo(name or "UTC")
        except (LookupError, OSError, ValueError):
            raise ValueError(f"unknown time zone {name!r}; write it like 'Asia/Tokyo'") from None
        return name

    @field_validator("encoding")
    @classmethod
    def _encoding_exists(cls, name: str | None) -> str | None:
        try:
            "a".encode(name or "utf-8")
        except (LookupError, ValueError):
            raise ValueError(f"unknown encoding {name!r}; write it like 'cp1250'") from None
        return name


class PriceOptions(FileOptions):
    """What the reader must know of the market itself."""

    stamped: Literal["open", "close"] | None = None
    """Whether a time in the evening is the open of the next day's session."""
    calendar: str | None = None
    contract_root: Name | None = None

    @staticmethod
    def of(options: FileOptions) -> "PriceOptions":
        return options if isinstance(options, PriceOptions) else PriceOptions(**dict(options))


class SeriesOptions(FileOptions):
    """For factors and predictors, which may be monthly and be dated by month alone."""

    allows_months: ClassVar[bool] = True


NO_OPTIONS = FileOptions()
