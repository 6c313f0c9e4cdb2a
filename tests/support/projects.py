"""Small projects, built through the real engine but without Dagster's start-up cost."""

import json
import shutil
import uuid
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from pathlib import Path

import duckdb
import pandas as pd

from assets.engine.builder import Request
from assets.engine.progress import Progress
from assets.engine.run import open_run
from assets.graph import STAGES
from assets.project import Project
from warehouse import connect
from warehouse.connection import OFFLINE, PUBLISHED_NAME, attach
from warehouse.declarations import Kind
from warehouse.tables import TABLES
from warehouse.views import VIEWS

RESULT_TABLES = [table for table in TABLES if table.kind is not Kind.LOG]
# These say when and for what Yahoo was asked, which differs between a nightly and a backfill.
_OF_THE_REQUEST = {"corporate_actions": ["fetched_at"], "yahoo_fetches": ["date", "fetched_at"]}


@lru_cache(maxsize=1)
def _reader(snapshot, *state):
    """Opening takes 40 ms. It is a database apart, so the product never reads from its cache."""
    reader = duckdb.connect(config=OFFLINE | {"threads": 1})
    attach(reader, snapshot, "published", "READ_ONLY")
    return reader


@dataclass
class Desk:
    folder: Path

    def write_prices(self, symbol, prices):
        """A Series of closes or a frame of columns, indexed by date."""
        self.folder.mkdir(parents=True, exist_ok=True)
        frame = prices.to_frame("Close") if isinstance(prices, pd.Series) else prices
        frame.rename_axis("Date").to_csv(self.folder / f"{symbol}.csv")

    def write_settings(self, start, markets, sections=""):
        """`markets` maps each symbol to its keys; a file of that name is the default source."""
        text = f"start = {start}\n{sections}\n"
        if "[operations]" not in sections:
            text += "[operations]\nworkers = 1\n"  # The tests already keep every core busy.
        for symbol, keys in markets.items():
            located = {} if "source" in keys else {"source": "file", "path": f"{symbol}.csv"}
            entry = {"symbol": symbol} | located | keys
            text += "[[markets]]\n" + "".join(f"{k} = {json.dumps(v)}\n" for k, v in entry.items())
        self.folder.mkdir(parents=True, exist_ok=True)
        (self.folder / "tailmill.toml").write_text(text, encoding="utf-8")

    def set_up(self, start, prices, sections="", **keys_by_symbol):
        for symbol, series in prices.items():
            self.write_prices(symbol, series)
        self.write_settings(start, {s: keys_by_symbol.get(s, {}) for s in prices}, sections)
        return self

    def edit_settings(self, old, new):
        path = self.folder / "tailmill.toml"
        assert old in path.read_text()
        path.write_text(path.read_text().replace(old, new))

    def build(self, end=None, only=None, rebuild_from=None, stages=STAGES):
        """Returns what each stage wrote. `only` names the stages wanted, with their upstream."""
        end, rebuild_from = (day and pd.Timestamp(day).date() for day in (end, rebuild_from))
        request = Request(end or date.today(), rebuild_from)
        with open_run(Project(self.folder), stages, uuid.uuid4().hex, end, Progress()) as run:
            return {
                stage.name: run.builder.build(stage, request)
                for stage in stages
                if only is None or stage.name in ([only] if isinstance(only, str) else only)
            }

    def _connect(self):
        link = self.folder / PUBLISHED_NAME
        if not (link.is_symlink() and link.exists()):
            return connect(self.folder)
        stat = link.stat()
        cursor = _reader(link.resolve(), stat.st_ino, stat.st_size, stat.st_ctime_ns).cursor()
        return cursor.execute("USE published")

    def query(self, sql, *parameters):
        with self._connect() as warehouse:
            return warehouse.execute(sql, parameters).df()

    def rows(self, sql, *parameters):
        with self._connect() as warehouse:
            return warehouse.execute(sql, parameters).fetchall()

    def contents(self):
        """Every declared table and view but the logs and their views, so new ones are covered."""
        with self._connect() as warehouse:
            contents = {
                declared.name: warehouse.sql(f"FROM {declared.name} ORDER BY ALL").df()
                for declared in (*RESULT_TABLES, *VIEWS)
                if declared.name not in ("provenance", "reported_backtest")
            }
        for name, columns in _OF_THE_REQUEST.items():
            contents[name][columns] = pd.NaT
        return contents

    def copy_to(self, folder):
        shutil.copytree(self.folder, folder, symlinks=True, dirs_exist_ok=True)
        return Desk(folder)


def assert_same_contents(left, right):
    assert left.keys() == right.keys()
    for name in left:
        pd.testing.assert_frame_equal(left[name], right[name], rtol=1e-9, atol=1e-12, obj=name)
