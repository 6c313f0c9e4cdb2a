"""Settings that say when a position moves from one futures contract to the next."""

from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from assets.settings.section import Name, Section, require_known
from riskmodels.futures.expiry import MONTH_CODES
from riskmodels.futures.roll_rules import METHODS, Method


class Roll(Section):
    rule: Method = "auto"
    days: Annotated[int, Field(ge=0, le=250, strict=True)] | None = None
    """Weekdays before expiry at whose close a contract is left, at the latest."""
    months: Name | None = None
    """The delivery months that may be held, as exchange letters such as "HKNUZ"."""
    dates: Name | None = None
    """A file of each contract's last trade date and, optionally, first notice date."""

    @model_validator(mode="before")
    @classmethod
    def _a_word_is_the_rule(cls, given: Any) -> Any:
        return {"rule": given} if isinstance(given, str) else given

    @field_validator("rule", mode="before")
    @classmethod
    def _rule_exists(cls, name: Any) -> Any:
        require_known("roll rule", str(name), METHODS)
        return name

    @field_validator("months")
    @classmethod
    def _months_are_letters(cls, letters: str | None) -> str | None:
        if letters and not set(letters.upper()) <= set(MONTH_CODES):
            raise ValueError(f'write months as letters from {MONTH_CODES}, such as "HKNUZ"')
        return letters and letters.upper()

    @model_validator(mode="after")
    def _days_apply(self) -> Self:
        if self.rule == "gradual" and self.days is not None:
            raise ValueError("a gradual roll runs on trading days 5 to 9 of the month; remove days")
        return self
