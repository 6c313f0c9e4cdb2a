"""The DuckDB warehouse: every table declared once, one writer, and published snapshots."""

from warehouse.connection import connect
from warehouse.errors import WarehouseError

__all__ = ["WarehouseError", "connect"]
