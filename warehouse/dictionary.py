"""The data dictionary, as Markdown, from the declarations."""

from warehouse.declarations import Table, View
from warehouse.tables import TABLES
from warehouse.views import VIEWS

_HEAD = """\
# Data dictionary

`make dictionary` writes this page from the table declarations. The same words are comments in the
database. Bold columns are a table's key.
"""


def data_dictionary() -> str:
    groups: dict[str, tuple[Table | View, ...]] = {"Views": VIEWS, "Tables": TABLES}
    parts = [_HEAD]
    for title, group in groups.items():
        parts.append(f"**{title}:** " + ", ".join(f"[{d.name}](#{d.name})" for d in group) + "\n")
    for title, group in groups.items():
        parts += [f"## {title}\n", *map(_entry, group)]
    return "\n".join(parts)


def _entry(declared: Table | View) -> str:
    key = declared.key if isinstance(declared, Table) else ()
    lines = [f"### {declared.name}\n", f"{declared.comment}\n"]
    lines += ["| Column | Type | Meaning |", "| --- | --- | --- |"]
    for column in declared.columns:
        name = f"**{column.name}**" if column in key else column.name
        meaning = column.comment.replace("|", r"\|")
        lines.append(f"| {name} | {column.type} | {meaning} |")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    print(data_dictionary(), end="")
