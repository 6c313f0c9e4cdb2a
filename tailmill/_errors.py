"""The one error that a caller can mend."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from assets.errors import UserError

_FLAGS_AS_CALLS = {
    "name another project folder with --project": "pass another folder to tailmill.open",
    r"( Add that column\.)? (A trade .*) --lots '(.+)=(\S+)@(.+)'": r" \2 lots={'\3': (\4, \5)}",
}


class TailmillError(ValueError):
    """The message names what is wrong, and what to pass or do instead."""


@contextmanager
def plain_errors() -> Iterator[None]:
    import duckdb

    from warehouse import WarehouseError

    try:
        yield
    except (UserError, WarehouseError, duckdb.Error) as error:
        message = str(error)
        for flag, call in _FLAGS_AS_CALLS.items():
            message = re.sub(flag, call, message)
        raise TailmillError(message) from None
