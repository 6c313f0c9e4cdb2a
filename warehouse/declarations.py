"""The terms in which tables and views are declared."""

from dataclasses import dataclass
from enum import Enum


@dataclass(frozen=True)
class Column:
    name: str
    type: str
    comment: str


class Kind(Enum):
    """How a table's rows come and go."""

    DATED = "dated"
    """Replaced by date range. Rows follow from the settings and the prices up to their date."""

    CURRENT = "current"
    """Describes the present, so each unit's rows are replaced as a whole."""

    LOG = "log"
    """Only ever added to."""


@dataclass(frozen=True)
class Table:
    name: str
    comment: str
    key: tuple[Column, ...]
    values: tuple[Column, ...] = ()
    checks: tuple[str, ...] = ()
    kind: Kind = Kind.DATED

    @property
    def columns(self) -> tuple[Column, ...]:
        return self.key + self.values

    @property
    def column_names(self) -> list[str]:
        return [column.name for column in self.columns]

    def __getitem__(self, name: str) -> Column:
        return self.columns[self.column_names.index(name)]


@dataclass(frozen=True)
class View:
    name: str
    comment: str
    columns: tuple[Column, ...]
    query: str

    @property
    def column_names(self) -> list[str]:
        return [column.name for column in self.columns]


def text(name: str, comment: str) -> Column:
    return Column(name, "VARCHAR", comment)


def number(name: str, comment: str) -> Column:
    return Column(name, "DOUBLE", comment)


def count(name: str, comment: str) -> Column:
    return Column(name, "INTEGER", comment)


def day(name: str, comment: str) -> Column:
    return Column(name, "DATE", comment)


def flag(name: str, comment: str) -> Column:
    return Column(name, "BOOLEAN", comment)


def moment(name: str, comment: str) -> Column:
    return Column(name, "TIMESTAMP", comment)
