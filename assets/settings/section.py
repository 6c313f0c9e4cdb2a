"""The base of every section of the settings, and checks that several share."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from typing import Annotated, Any, ClassVar

from pydantic import AfterValidator, BaseModel, ConfigDict, StringConstraints, model_validator

from assets.errors import did_you_mean
from riskmodels.conventions import checked_tail_probs

# Limits are far above any sensible value. They catch the slip that would run for days.
MOST_DAYS = 100_000
MOST_RESAMPLES = 100_000
MOST_DRAWS = 1_000_000
MOST_ENTRIES = 10_000
MOST_RECORDS = 100_000
MOST_TAIL_PROBS = 100


class Section(BaseModel):
    # An input may be an address, which is a secret.
    model_config = ConfigDict(frozen=True, extra="forbid", hide_input_in_errors=True)

    most_entries: ClassVar[Mapping[str, int]] = {}
    """For the lists and tables whose limit is not `MOST_ENTRIES`."""

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys_and_long_lists(cls, given: Any) -> Any:
        if isinstance(given, dict):
            for key, value in given.items():
                require_known("key", key, (f.alias or name for name, f in cls.model_fields.items()))
                most = cls.most_entries.get(key, MOST_ENTRIES)
                if (entries := _most_entries_in(value)) > most:
                    raise ValueError(f"{key} has {entries:,} entries; list at most {most:,}")
        return given


def _most_entries_in(value: Any) -> int:
    """A table of tables, such as positions by date, is as long as the longest of them."""
    if isinstance(value, dict):
        return max([len(value), *(len(row) for row in value.values() if isinstance(row, dict))])
    return len(value) if isinstance(value, list | tuple) else 0


def require_known(what: str, name: str, known: Iterable[str]) -> None:
    options = list(known)
    if name not in options:
        raise ValueError(f"unknown {what} {name!r}; {did_you_mean(name, options)}")


def require_distinct(what: str, values: Iterable[Hashable]) -> None:
    for value, times in Counter(values).items():
        if times > 1:
            raise ValueError(f"{what} {value!r} is listed {times} times; list it once")


Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]
TailProb = Annotated[float, AfterValidator(lambda level: float(checked_tail_probs(level)))]
