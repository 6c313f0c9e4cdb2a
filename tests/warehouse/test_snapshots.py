import struct

import pytest

from warehouse import WarehouseError, connect
from warehouse.lock import writer_lock
from warehouse.snapshots import SNAPSHOTS_KEPT, Draft


def publish(folder, symbol):
    draft = Draft(folder, folder / ".tailmill")
    draft.store.query("INSERT INTO markets (symbol) VALUES (?)", symbol)
    draft.publish()


def symbols(connection):
    return [s for (s,) in connection.sql("SELECT symbol FROM markets ORDER BY 1").fetchall()]


def test_an_open_reader_keeps_its_snapshot_and_blocks_nothing(tmp_path):
    publish(tmp_path, "A")
    with connect(tmp_path) as analyst:
        for symbol in "BCDEF":
            publish(tmp_path, symbol)
        assert symbols(analyst) == ["A"]
        with connect(tmp_path) as newcomer:
            assert symbols(newcomer) == list("ABCDEF")
    assert len(list((tmp_path / ".tailmill/snapshots").iterdir())) == SNAPSHOTS_KEPT


def test_a_project_can_be_moved(tmp_path):
    publish(tmp_path / "here", "A")
    moved = (tmp_path / "here").rename(tmp_path / "there")
    publish(moved, "B")
    with connect(moved) as connection:
        assert symbols(connection) == ["A", "B"]


def test_the_file_keeps_the_storage_version_that_duckdb_1_reads(tmp_path):
    publish(tmp_path, "A")
    publish(tmp_path, "B")
    header = (tmp_path / "warehouse.duckdb").read_bytes()[8:20]
    assert struct.unpack("<4sQ", header) == (b"DUCK", 64)


def test_extensions_are_never_downloaded(tmp_path):
    publish(tmp_path, "A")
    with connect(tmp_path) as connection:
        setting = connection.sql("SELECT current_setting('autoinstall_known_extensions')")
        assert setting.fetchall() == [(False,)]


def test_a_long_wait_for_the_lock_names_the_holder(tmp_path):
    notes = []
    with (
        writer_lock(tmp_path, "run first", 0, notes.append),
        pytest.raises(WarehouseError, match=r"run first \(process \d+"),
        writer_lock(tmp_path, "run second", 0.05, notes.append),
    ):
        pass
    assert notes[0].startswith("Waiting for run first")
