"""What the checks share: a query whose rows become sentences, and what counts as new."""

from duckdb import DuckDBPyConnection as Connection

THROUGH = "(SELECT max(through_date) FROM coverage)"
RECENT = f"date > {THROUGH} - 7"


def lines(warehouse: Connection, template: str, query: str) -> list[str]:
    """A row may end in a question, such as "did you mean", which then takes no full stop."""
    found = (template.format(*row) for row in warehouse.sql(query).fetchall())
    return [line.removesuffix(".") if line.endswith("?.") else line for line in found]


def first_new_dates(asset: str) -> str:
    """A query of `symbol` and `first_new`: where the asset's latest build of it began.

    An event from there on has not been reported by an earlier run.
    """
    return f"""
        SELECT scope ->> 'symbol' AS symbol,
               least(arg_max(first_date, built_at), max(through_date)) AS first_new
        FROM coverage LEFT JOIN builds USING (asset, unit) WHERE asset = '{asset}' GROUP BY ALL
    """
