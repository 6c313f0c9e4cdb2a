"""The warehouse as it stood on the report's date, so that no section can see beyond it."""

from collections import namedtuple
from datetime import date
from typing import Any

import pandas as pd
from duckdb import DuckDBPyConnection as Connection

from assets.errors import UserError
from assets.project import Project
from pipelines.report.blocks import Cell
from pipelines.report.caveats import Caveats
from pipelines.report.doubts import Doubts
from pipelines.report.firm import read_firm
from riskmodels.conventions import REGULATORY_TAIL_PROB
from warehouse.overlay import overlay_declarations
from warehouse.tables import TABLES

_VAR_TAIL_PROB = 0.01
_READ_OFTEN = {"latest_risk", "traffic_lights", "limit_usage"}


class Reading:
    """Hides the stored tables and views behind temporary ones of the same names."""

    def __init__(
        self, project: Project, warehouse: Connection, day: date | None, is_whole: bool = False
    ) -> None:
        """`is_whole` asks for every row of the tables that a page would cut short."""
        self.project, self.warehouse, self.is_whole = project, warehouse, is_whole
        self._kept: dict[tuple[Any, ...], list[Any]] = {}
        [(first, last)] = self.rows(
            "SELECT min(date), (SELECT max(through_date) FROM coverage) FROM prices"
        )
        self.day: date = day or last
        if day is not None and not (first or last) <= day <= last:
            raise UserError(
                f"The warehouse holds {first or last} to {last}, so it has no report for {day}. "
                "Choose a date in that range, or run `tailmill backfill`."
            )
        self.is_past = self.day < last
        overlay_declarations(warehouse, self._as_of() if self.is_past else {}, _READ_OFTEN)
        self.caveats = Caveats(warehouse)
        self.books = {row.symbol for row in self.rows("SELECT symbol FROM books")}
        self.tail_probs: list[float] = sorted(
            (row.tail_prob for row in self.rows("SELECT DISTINCT tail_prob FROM latest_risk")),
            key=lambda tail_prob: (abs(tail_prob - REGULATORY_TAIL_PROB), tail_prob),
        )
        self.tail_prob = next(iter(self.tail_probs), REGULATORY_TAIL_PROB)
        # Desks quote VaR at 99% and ES at 97.5%.
        self.var_tail_prob = min(
            self.tail_probs, key=lambda prob: abs(prob - _VAR_TAIL_PROB), default=_VAR_TAIL_PROB
        )
        self._keep_outcomes()
        self.firm = read_firm(self.rows, self.var_tail_prob, self.tail_prob)
        self.has_book_figures = any(book.day for book in self.firm)
        self.doubts = Doubts(self.rows, self.firm, self.day if self.is_past else None)

    def name(self, symbol: str) -> Cell:
        """A market or a book, with the labels of its latest figure and of its data."""
        return self.caveats.cell(symbol, *self.doubts.tags(symbol))

    def rows(self, query: str, *parameters: Any) -> list[Any]:
        """Named tuples, with None for NULL."""
        result = self.warehouse.execute(query, parameters)
        row = namedtuple("row", [column[0] for column in result.description], rename=True)  # type: ignore[misc]
        return [row(*values) for values in result.fetchall()]

    def once(self, query: str, *parameters: Any) -> list[Any]:
        """The same, kept for the other sections that ask."""
        if (key := (query, *parameters)) not in self._kept:
            self._kept[key] = self.rows(query, *parameters)
        return self._kept[key]

    def frame(self, query: str, *parameters: Any) -> pd.DataFrame:
        return self.warehouse.execute(query, parameters).df()

    def _as_of(self) -> dict[str, str]:
        day = f"DATE '{self.day}'"
        dated = [table.name for table in TABLES if "date" in table.column_names]
        return {
            **dict.fromkeys(dated, f"FROM {{}} WHERE date <= {day}"),
            **dict.fromkeys(["source_status", "retracted_prices"], "FROM {} WHERE false"),
            "coverage": f"SELECT * REPLACE (least(through_date, {day}) AS through_date) FROM {{}}",
        }

    def _keep_outcomes(self) -> None:
        """`shown_outcomes` is the record of the models in latest_risk, at the report's level."""
        self.warehouse.execute(
            """
            CREATE TEMP TABLE shown_outcomes AS
            SELECT symbol, model, side, outcome_date, var, es, loss, breach, status
            FROM forecast_outcomes SEMI JOIN latest_risk USING (symbol, model)
            WHERE tail_prob = ?
            """,
            [self.tail_prob],
        )
