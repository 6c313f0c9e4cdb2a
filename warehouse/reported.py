"""The log of reported risk, which outlives every snapshot.

A run enters its figures in its draft, so they are published with it or not at all. Once they are,
they go to a second copy outside the snapshots. Any warehouse that is published later, even an
earlier one, is first given the rows of that copy.
"""

from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import duckdb
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from warehouse import draft_folder
from warehouse.connection import connect_for_writing, connect_to_file
from warehouse.disk import clone, flush
from warehouse.errors import WarehouseError
from warehouse.incoming import row_codes
from warehouse.integrity import verify
from warehouse.schema import create_statement, quoted
from warehouse.store import Store
from warehouse.tables.reported import REPORTED_RISK

_KEY_NAMES = [column.name for column in REPORTED_RISK.key]
_KEY = quoted(_KEY_NAMES)
_UNREADABLE = (duckdb.Error, UnicodeDecodeError)

# A row without a number leaves its date open for the figure that a later run may give.
_UNREPORTED = f"FROM latest_risk ANTI JOIN reported_risk USING ({_KEY}) WHERE var IS NOT NULL"


def has_unreported(store: Store) -> bool:
    return not store.query(f"{_UNREPORTED} LIMIT 1").empty


def report_latest(store: Store, run_id: str | None = None) -> None:
    """Enter the new figures of latest_risk as a run's, by default the last that published."""
    store.execute(
        f"""
        INSERT INTO reported_risk BY NAME
        SELECT l.* EXCLUDE (caveat), var_amount, es_amount,
               if(es_amount IS NULL, NULL, currency) AS currency, published_at, run_id
        FROM ({_UNREPORTED}) l LEFT JOIN book_risk_history USING (symbol, model, tail_prob, date)
        CROSS JOIN (
            FROM runs WHERE published_at IS NOT NULL AND run_id = coalesce(?, run_id)
            ORDER BY published_at DESC LIMIT 1
        )
        """,
        run_id,
    )


class ReportedCopy:
    """Hold the writer lock while it lives. A kill may have left it behind the `published` files."""

    def __init__(self, state: Path, published: Sequence[Path]) -> None:
        self._published = {path.resolve() for path in published}
        self._file = state / "reported_risk.parquet"
        self._scratch = state / "amending"

    def gather(self, published: pa.Table | None = None) -> pa.Table | None:
        """Bring the copy up to date, and give its rows if it has any.

        A caller that has the `published` file's rows at hand saves opening it.
        """
        own = self._read()
        is_at_hand = published is not None and len(self._published) == 1
        stored = [published] if is_at_hand else map(_rows_in, self._published)
        parts = [rows for rows in (own, *stored) if rows]
        if not parts:
            return None
        rows = _earliest(parts)
        if own is None or not rows.equals(own):
            with suppress(OSError):  # The warehouse has them, and the next command tries again.
                self._write(rows)
        return rows

    @contextmanager
    def completed(self, warehouse: Path) -> Iterator[Path]:
        """A sound file if it has every row, and otherwise a verified copy of it that has."""
        known, own = self.gather(), _rows_in(warehouse)
        rows = known and _earliest([known, own] if own else [known])
        if not rows or is_same_log(rows, own):
            yield warehouse
            return
        try:
            yield self._amended(warehouse, rows)
        finally:
            draft_folder.remove(self._scratch)

    def _amended(self, warehouse: Path, rows: pa.Table) -> Path:
        draft_folder.remove(self._scratch)
        copy = self._scratch / "amended.duckdb"
        try:
            self._scratch.mkdir(parents=True)
            draft_folder.make_writable(self._scratch)
            clone(warehouse, copy)
            # Its format stays as it is, so that the release that wrote it can still open it.
            with closing(connect_for_writing(copy)) as connection:
                connection.execute(create_statement(REPORTED_RISK, "TABLE IF NOT EXISTS"))
                enter(connection, rows)
                connection.execute("CHECKPOINT")
            draft_folder.bring_home(self._scratch)
        except (OSError, duckdb.IOException, duckdb.FatalException) as error:
            raise WarehouseError(
                f"Cannot write a warehouse with every row of reported_risk in {self._scratch} "
                f"({error}). The published one is unchanged. Free about its size, and try again."
            ) from error
        verify(copy)
        return copy

    def _read(self) -> pa.Table | None:
        """None if it is damaged or gone. It is then written anew from the warehouse."""
        with suppress(OSError, pa.ArrowException), self._file.open("rb") as file:
            return pq.ParquetFile(file, page_checksum_verification=True).read(use_threads=False)
        return None

    def _write(self, rows: pa.Table) -> None:
        staged = self._file.with_suffix(".partial")
        with staged.open("wb") as file:
            pq.write_table(rows, file, write_page_checksum=True)
        flush(staged)
        staged.replace(self._file)
        flush(self._file.parent)


def enter(connection: duckdb.DuckDBPyConnection, rows: pa.Table) -> None:
    """Make a database's log hold these rows, in place of any others with their keys."""
    connection.register("known", rows)
    connection.execute(
        f"""
        DELETE FROM reported_risk WHERE ({_KEY}, run_id) IN (
            SELECT ({_KEY}, own.run_id) FROM reported_risk own JOIN known USING ({_KEY})
            WHERE own.run_id <> known.run_id
        );
        INSERT INTO reported_risk BY NAME FROM known ANTI JOIN reported_risk USING ({_KEY})
        """
    )
    connection.unregister("known")


def reported_rows(connection: duckdb.DuckDBPyConnection) -> pa.Table | None:
    """None for a database that is damaged, or older than the log."""
    with suppress(*_UNREADABLE):
        return connection.sql("FROM reported_risk").to_arrow_table()
    return None


def is_same_log(known: pa.Table, own: pa.Table | None) -> bool:
    """Whether a database's `own` rows are just those that were gathered."""
    return own is not None and len(own) == len(known) and known.equals(_earliest([own]))


def _rows_in(warehouse: Path) -> pa.Table | None:
    with suppress(*_UNREADABLE), closing(connect_to_file(warehouse)) as connection:
        return reported_rows(connection)
    return None


def _earliest(parts: Sequence[pa.Table]) -> pa.Table:
    """Two rows share a key only if a project was built anew before its backup was restored."""
    rows = pa.concat_tables(parts, promote_options="default")
    rows = rows.sort_by([(name, "ascending") for name in [*_KEY_NAMES, "published_at"]])
    _, first = np.unique(row_codes([rows[name] for name in _KEY_NAMES]), return_index=True)
    return rows.take(np.sort(first))
