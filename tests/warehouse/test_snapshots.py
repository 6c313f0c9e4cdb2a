import struct

import pytest

from warehouse import WarehouseError, connect
from warehouse.disk import clone
from warehouse.draft import Draft
from warehouse.lock import writer_lock
from warehouse.snapshots import SNAPSHOTS_KEPT, Snapshots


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
    assert len(list((tmp_path / ".tailmill/snapshots").glob("*.duckdb"))) == SNAPSHOTS_KEPT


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


def published(folder):
    with connect(folder) as connection:
        return symbols(connection)


@pytest.fixture(params=["links", "no links"])
def folder(request, tmp_path, monkeypatch):
    def refuse(*arguments):
        raise OSError("A required privilege is not held by the client")

    if request.param == "no links":
        monkeypatch.setattr("pathlib.Path.symlink_to", refuse)
    return tmp_path


def test_rollback_steps_back_and_never_lands_on_what_was_rolled_back(folder):
    snapshots = Snapshots(folder, folder / ".tailmill")
    for symbol in "ABC":
        publish(folder, symbol)
    snapshots.roll_back()
    assert published(folder) == ["A", "B"]
    publish(folder, "D")
    assert published(folder) == ["A", "B", "D"]
    for expected in (["A", "B"], ["A"]):
        snapshots.roll_back()
        assert published(folder) == expected
    with pytest.raises(WarehouseError, match="no earlier snapshot"):
        snapshots.roll_back()


def cut_short(folder, purpose):
    draft = Draft(folder, folder / ".tailmill", purpose)
    draft.store.query(
        "INSERT INTO markets (symbol, name) SELECT 'HALF', md5(range::TEXT) FROM range(50000)"
    )
    draft.set_aside()
    return folder / ".tailmill/draft/draft.duckdb"


@pytest.mark.parametrize(("purpose", "resumed"), [("same", True), ("other", False)])
def test_only_a_run_with_the_same_purpose_takes_up_a_draft(tmp_path, purpose, resumed):
    publish(tmp_path, "A")
    cut_short(tmp_path, "same")
    assert published(tmp_path) == ["A"]
    Draft(tmp_path, tmp_path / ".tailmill", purpose).publish()
    assert ("HALF" in published(tmp_path)) is resumed


@pytest.mark.parametrize("damage", ["header", "blocks", "truncated"])
def test_a_damaged_draft_is_replaced(tmp_path, damage):
    publish(tmp_path, "A")
    path = cut_short(tmp_path, "same")
    content = bytearray(path.read_bytes())
    if damage == "truncated":
        del content[len(content) // 2 :]
    else:
        spoilt = slice(0, 12288) if damage == "header" else slice(len(content) // 2, None, 999)
        content[spoilt] = bytes(byte ^ 0xFF for byte in content[spoilt])
    path.write_bytes(content)
    Draft(tmp_path, tmp_path / ".tailmill", "same").publish()
    assert published(tmp_path) == ["A"]


def test_a_file_that_is_mostly_free_space_is_compacted_whole(tmp_path, monkeypatch):
    monkeypatch.setattr("warehouse.draft._SMALL_FILE_BLOCKS", 0)
    draft = Draft(tmp_path, tmp_path / ".tailmill")
    draft.store.query(
        "INSERT INTO prices SELECT 'A', today(), random(), random(), 1, 1 FROM range(1500000)"
    )
    draft.store.query("CHECKPOINT")
    draft.store.query(
        "INSERT INTO returns SELECT 'A', today(), random(), 0, 'ok' FROM range(130000)"
    )
    draft.publish()
    before = (tmp_path / "warehouse.duckdb").stat().st_size
    draft = Draft(tmp_path, tmp_path / ".tailmill")
    draft.store.query("DELETE FROM prices")
    draft.publish()

    content = (tmp_path / "warehouse.duckdb").read_bytes()
    assert len(content) < before / 2
    assert struct.unpack("<4sQ", content[8:20]) == (b"DUCK", 64)
    with connect(tmp_path) as connection:
        assert connection.sql("SELECT count(*) FROM returns").fetchall() == [(130000,)]
        assert connection.sql("FROM latest_risk").fetchall() == []
        bare = "FROM duckdb_columns() WHERE NOT internal AND comment IS NULL"
        assert connection.sql(bare).fetchall() == []


def test_a_file_is_cloned_where_it_can_be_and_else_copied(tmp_path, monkeypatch):
    def refuse(*_):
        raise OSError("Operation not supported")

    (tmp_path / "a").write_bytes(b"rows")
    monkeypatch.setattr("sys.platform", "linux")
    for ioctl, expected in (refuse, b"rows"), (lambda file, *_: file.write(b"shared"), b"shared"):
        monkeypatch.setattr(pytest.importorskip("fcntl"), "ioctl", ioctl)
        clone(tmp_path / "a", tmp_path / "b")
        assert (tmp_path / "b").read_bytes() == expected
