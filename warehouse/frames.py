"""Query results as frames. DuckDB's own way makes a Python object of every text, which is slow."""

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa

_PLAIN_TYPES = {"VARCHAR", "DOUBLE", "INTEGER", "BIGINT", "BOOLEAN", "DATE", "TIMESTAMP"}
_TEXT = pd.StringDtype("pyarrow", np.nan)


def is_plain(rows: duckdb.DuckDBPyRelation) -> bool:
    """Whether `as_frame` can take them."""
    names = [name.lower() for name in rows.columns]
    return len(set(names)) == len(names) and all(str(kind) in _PLAIN_TYPES for kind in rows.types)


def as_frame(rows: pa.Table) -> pd.DataFrame:
    """With the types that DuckDB would have given it."""
    columns = zip(rows.column_names, rows.columns, strict=True)
    return pd.DataFrame({name: _values(column) for name, column in columns}, copy=False)


def _values(column: pa.ChunkedArray) -> np.ndarray | pd.api.extensions.ExtensionArray:
    kind = column.type
    if pa.types.is_string(kind) or pa.types.is_large_string(kind):
        if column.null_count == len(column):
            return np.full(len(column), None)
        return pd.arrays.ArrowStringArray(column.cast(pa.large_string()), dtype=_TEXT)
    if pa.types.is_temporal(kind):
        return column.to_numpy().astype("datetime64[us]")
    if column.null_count and not pa.types.is_floating(kind):
        masked = pd.arrays.BooleanArray if pa.types.is_boolean(kind) else pd.arrays.IntegerArray
        filled = column.fill_null(pa.scalar(0).cast(kind)).to_numpy().copy()
        return masked(filled, column.is_null().to_numpy())
    return np.require(column.to_numpy(), requirements="W")
