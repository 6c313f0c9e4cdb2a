"""The one error that a caller can mend."""

from collections.abc import Iterator
from contextlib import contextmanager

from assets.errors import UserError


class TailmillError(ValueError):
    """The message names what is wrong, and what to pass or do instead."""


@contextmanager
def plain_errors() -> Iterator[None]:
    import duckdb

    from warehouse import WarehouseError

    try:
        yield
    except (UserError, WarehouseError, duckdb.Error) as error:
        raise TailmillError(str(error)) from None
