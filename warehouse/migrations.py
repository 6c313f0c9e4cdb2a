"""The steps that bring a warehouse from each released format to the next.

New tables, views and value columns need no step: the schema adds them. Anything else does, such as
a renamed column or a new key. Append a step, and never change one that has been released.
"""

from collections.abc import Callable
from importlib.resources import files

import duckdb

from warehouse.errors import WarehouseError

Step = Callable[[duckdb.DuckDBPyConnection], None]


def _script(name: str) -> Step:
    def step(connection: duckdb.DuckDBPyConnection) -> None:
        connection.execute((files("warehouse") / name).read_text(encoding="utf-8"))

    return step


STEPS: list[Step] = [_script("to_format_2.sql"), _script("to_format_3.sql")]
"""The first leads from format 1 to format 2."""


def current_format() -> int:
    return len(STEPS) + 1


def stored_format(connection: duckdb.DuckDBPyConnection) -> int:
    """The format of an open database; an empty one is as good as current. Refuses a newer one."""
    found = "SELECT 1 FROM duckdb_tables() WHERE table_name = 'warehouse_format'"
    if not connection.execute(found).fetchall():
        return current_format()
    [(stored,)] = connection.execute("SELECT max(format_version) FROM warehouse_format").fetchall()
    if stored > current_format():
        raise WarehouseError(
            f"This warehouse has format {stored}, and this Tailmill knows up to "
            f"{current_format()}. Upgrade Tailmill; the warehouse has not been changed."
        )
    return stored


def migrate(connection: duckdb.DuckDBPyConnection) -> None:
    for step in STEPS[stored_format(connection) - 1 :]:
        step(connection)
