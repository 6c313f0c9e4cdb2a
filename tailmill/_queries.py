"""SQL from a caller, with its answer as a frame."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from tailmill._errors import TailmillError

if TYPE_CHECKING:
    import pandas as pd
    from duckdb import DuckDBPyConnection


def answer(warehouse: DuckDBPyConnection, query: str, parameters: Sequence[Any]) -> pd.DataFrame:
    if not warehouse.extract_statements(query):
        raise TailmillError("The query is empty. Pass SQL, such as 'FROM markets'.")
    return warehouse.execute(query, [_plain(one) for one in parameters]).df()


def _plain(value: Any) -> Any:
    """DuckDB refuses the NumPy scalars that come out of a frame."""
    import numpy as np
    import pandas as pd

    if isinstance(value, np.datetime64):
        return pd.Timestamp(value)
    return value.tolist() if hasattr(value, "tolist") else value
