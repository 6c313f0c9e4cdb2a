"""Errors that a user can mend. They are shown as one message, with no traceback."""

from collections.abc import Iterable
from difflib import get_close_matches


class UserError(Exception):
    """The message names what is wrong, where, and the remedy."""


class SourceError(UserError):
    """One market's prices cannot be loaded. Its history is kept and the other markets go on."""


def did_you_mean(name: str, known: Iterable[str]) -> str:
    spellings = {option.lower(): option for option in known}
    nearest = get_close_matches(name.lower(), spellings, n=1, cutoff=0)
    return f"did you mean {spellings[nearest[0]]!r}?" if nearest else "none is defined"
