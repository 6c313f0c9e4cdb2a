"""Dagster's SQLite event log, made quicker and able to forget."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

import dagster as dg
from dagster._core.instance.utils import RUNLESS_RUN_ID
from dagster._core.storage.event_log import SqliteEventLogStorage
from dagster._core.storage.event_log.schema import AssetCheckExecutionsTable as Checks
from dagster._core.storage.event_log.schema import AssetEventTagsTable as Tags
from dagster._core.storage.event_log.schema import AssetKeyTable as Assets
from dagster._core.storage.event_log.schema import SqlEventLogStorageTable as Events
from sqlalchemy import Connection, Engine, NullPool, create_engine, select

import pipelines.dagster_paths  # noqa: F401

_BUSY_SECONDS = 30


class EventLog(SqliteEventLogStorage):
    """Dagster makes a new engine for every query, and so compiles every statement again."""

    _kept: dict[str, Engine] | None = None
    _found: set[tuple[str, str]]

    @classmethod
    def from_config_value(cls, inst_data: Any, config_value: Any) -> "EventLog":
        return cls(inst_data=inst_data, **config_value)

    @contextmanager
    def kept_open(self) -> Iterator[None]:
        """For one run. SQLite otherwise reads the schema, and flushes its log, at every event."""
        self._kept, self._found = {}, set()
        try:
            yield
        finally:
            kept, self._kept = self._kept, None
            for engine in kept.values():
                engine.dispose()

    def has_table(self, table_name: str) -> bool:
        return self._has(super().has_table, table_name)

    def has_secondary_index(self, name: str) -> bool:
        return self._has(super().has_secondary_index, name)

    def has_asset_key_col(self, column_name: str) -> bool:
        return self._has(super().has_asset_key_col, column_name)

    def _has(self, look: Callable[[str], bool], name: str) -> bool:
        """Dagster asks before most queries, though nothing leaves the schema during a run."""
        if self._kept is None:
            return look(name)
        if (key := (look.__name__, name)) not in self._found and look(name):
            self._found.add(key)
        return key in self._found

    def wipe_asset_partitions(self, asset_key: dg.AssetKey, partition_keys: Sequence[str]) -> None:
        """Dagster's own can wipe only a whole asset, whose decades then take an hour to refill."""
        name = asset_key.to_string()
        wiped = (Events.c.asset_key == name) & Events.c.partition.in_(partition_keys)
        with self.run_connection(RUNLESS_RUN_ID) as shard:
            shard.execute(Events.delete().where(wiped))
        with self.index_connection() as index:
            index.execute(
                Tags.delete().where(Tags.c.event_id.in_(select(Events.c.id).where(wiped)))
            )
            index.execute(Events.delete().where(wiped))
            forget = Assets.update().values(last_materialization=None, cached_status_data=None)
            index.execute(forget.where(Assets.c.asset_key == name))

    def delete_events(self, run_id: str) -> None:
        """Dagster's own leaves the run's file, emptied but as large as before, and its checks."""
        with self.index_connection() as index:
            self.delete_events_for_run(index, run_id)
            index.execute(Checks.delete().where(Checks.c.run_id == run_id))
        remove_database(Path(self.path_for_shard(run_id)))

    @contextmanager
    def _connect(self, shard: str) -> Iterator[Connection]:
        with self._db_lock:
            engine = self._engine_for(shard)
            # Another process may have removed the file since this one set it up.
            if shard not in self._initialized_dbs or not Path(self.path_for_shard(shard)).exists():
                self._initdb(engine)
                self._initialized_dbs.add(shard)
            with engine.connect() as connection, connection.begin():
                yield connection

    def _engine_for(self, shard: str) -> Engine:
        address = self.conn_string_for_shard(shard)
        if self._kept is None:
            return _engine(address)
        if shard in self._kept and not Path(self.path_for_shard(shard)).exists():
            self._kept.pop(shard).dispose()
        if shard not in self._kept:
            self._kept[shard] = create_engine(address, connect_args={"timeout": _BUSY_SECONDS})
        return self._kept[shard]


def remove_database(path: Path) -> None:
    for suffix in ("-wal", "-shm", ""):
        path.with_name(path.name + suffix).unlink(missing_ok=True)


@lru_cache(maxsize=8)
def _engine(address: str) -> Engine:
    return create_engine(address, poolclass=NullPool, connect_args={"timeout": _BUSY_SECONDS})
