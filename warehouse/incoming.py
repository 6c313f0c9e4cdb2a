"""Rows on their way into a table: put in its types, and checked against its key."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from warehouse.declarations import Kind, Table
from warehouse.span import Span

Scope = Mapping[str, str]
"""Column values that pick out some of a table's rows, such as one market's."""

_ARROW_TYPES = {
    "VARCHAR": pa.large_string(),
    "DOUBLE": pa.float64(),
    "INTEGER": pa.int32(),
    "BOOLEAN": pa.bool_(),
    "DATE": pa.date32(),
    "TIMESTAMP": pa.timestamp("us"),
}


def from_records(table: Table, records: Sequence[Mapping[str, Any]]) -> pa.Table:
    """Like `typed`, for plain values. Those that are not among the columns are left out."""
    return pa.table(
        {
            column.name: pa.array([one[column.name] for one in records], _ARROW_TYPES[column.type])
            for column in table.columns
        }
    )


def typed(table: Table, frame: pd.DataFrame, scope: Scope | None = None) -> pa.Table:
    """The frame in the declared types, with NaN as NULL and the scope's values as columns."""
    columns = dict(frame.items())
    columns |= {name: pa.repeat(value, len(frame)) for name, value in (scope or {}).items()}
    if mismatch := columns.keys() ^ set(table.column_names):
        raise ValueError(f"rows for {table.name} differ in the columns {sorted(mismatch)}")
    return pa.table({c.name: _as(columns[c.name], _ARROW_TYPES[c.type]) for c in table.columns})


def _as(values: pd.Series | pa.Array, kind: pa.DataType) -> pa.Array:
    array = values if isinstance(values, pa.Array) else pa.array(values)
    return array if array.type == kind else array.cast(kind)


def count_misplaced(table: Table, rows: pa.Table, scopes: Sequence[Scope], span: Span) -> int:
    """The rows that repeat a key, or lie outside the scopes or the span."""
    is_within = _is_in_scope(rows, scopes)
    if table.kind is Kind.DATED:
        days = rows["date"].to_numpy()
        is_within &= (days >= np.datetime64(span.first)) & (days <= np.datetime64(span.last))
    keys = np.sort(row_codes([rows[column.name] for column in table.key])[is_within])
    return len(rows) - len(keys) + int(np.count_nonzero(keys[1:] == keys[:-1]))


def _is_in_scope(rows: pa.Table, scopes: Sequence[Scope]) -> np.ndarray:
    if not scopes[0]:
        return np.ones(len(rows), dtype=bool)
    both = []
    for name in scopes[0]:
        wanted = pa.array([scope[name] for scope in scopes]).cast(rows[name].type)
        both.append(pa.chunked_array([wanted, *rows[name].chunks]))
    codes = row_codes(both)
    return np.isin(codes[len(scopes) :], codes[: len(scopes)])


def row_codes(columns: Sequence[pa.ChunkedArray]) -> np.ndarray:
    """A number for each row, which two rows share only if all their values are equal."""
    codes, size = np.zeros(len(columns[0]), dtype=np.int64), 1
    for column in columns:
        # Adding zero makes -0.0 the same as 0.0, as it is in SQL.
        values = pc.add(column, 0.0) if pa.types.is_floating(column.type) else column
        encoded = values.combine_chunks().dictionary_encode("encode")
        if size * len(encoded.dictionary) >= 2**63:
            codes, size = pd.factorize(codes)[0], len(codes)
        codes = codes * len(encoded.dictionary) + encoded.indices.to_numpy()
        size *= len(encoded.dictionary)
    return codes
