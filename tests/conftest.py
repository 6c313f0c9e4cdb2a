import gc
import json
import os
import shutil
from collections import defaultdict
from pathlib import Path

import pytest
from filelock import FileLock

os.environ["DAGSTER_DISABLE_TELEMETRY"] = "1"
os.environ["GX_ANALYTICS_ENABLED"] = "false"
# Every core has a worker of its own, so threads that wait for work would only spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# The libraries leave millions of objects, which the collector would keep combing through.
gc.set_threshold(50_000)

SLOWEST_FIRST = (
    "tests/assets/test_promises.py",
    # These need no kernel, so the other worker does not compile what the first is compiling.
    "tests/assets/market_data/",
    "tests/assets/files/",
    "tests/assets/sources/",
    "tests/assets/engine/",
    "tests/test_",
    "tests/pipelines/",
    "tests/release/",
    "tests/tailmill/",
    "tests/assets/",
)


def pytest_collection_modifyitems(items):
    """Workers take whole files in this order. With the short ones last, they finish together."""

    def place(item):
        return [*map(item.nodeid.startswith, SLOWEST_FIRST), True].index(True)

    items.sort(key=place)


@pytest.fixture(scope="session", autouse=True)
def _offline():
    from tests.support.yahoo import keep_offline

    with pytest.MonkeyPatch.context() as patch:
        keep_offline(patch)
        yield


@pytest.fixture(scope="session", autouse=True)
def _empty_warehouse_made_once(tmp_path_factory):
    """Declaring every table takes half a second, and hundreds of tests start from nothing."""
    from warehouse import connection, draft, schema

    empty = tmp_path_factory.mktemp("empty") / "draft.duckdb"
    with connection.connect_for_writing(empty) as fresh:
        schema.apply_schema(fresh)

    def connect_for_writing(path):
        # Some tests put a smaller schema in its place.
        if not path.exists() and draft.apply_schema is schema.apply_schema:
            shutil.copyfile(empty, path)
        return connection.connect_for_writing(path)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(draft, "connect_for_writing", connect_for_writing)
        yield


@pytest.fixture(scope="session")
def shared():
    """Licensed reference files, kept beside the checkout and never in it."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("needs the licensed reference files in a folder 'shared' beside the checkout")
    return folder


@pytest.fixture
def desk(tmp_path):
    """An empty project."""
    from tests.support.projects import Desk

    return Desk(tmp_path / "project")


@pytest.fixture(scope="session")
def _world_build(tmp_path_factory):
    """Whichever worker asks first builds it for all."""
    from tests.support import lineage, world
    from tests.support.projects import Desk

    own = tmp_path_factory.getbasetemp()
    common = own.parent if "PYTEST_XDIST_WORKER" in os.environ else own
    folder, recorded = common / "world", common / "world_queries.json"
    with FileLock(common / "world.lock"):
        if not recorded.exists():
            project = world.lay_out(folder)
            with lineage.recorded_queries() as queries:
                project.build(world.END)
            recorded.write_text(json.dumps({name: list(own) for name, own in queries.items()}))
    return Desk(folder), defaultdict(list, json.loads(recorded.read_text()))


@pytest.fixture(scope="session")
def built_world(_world_build):
    """The test world after one backfill. Read it; change only a copy."""
    return _world_build[0]


@pytest.fixture(scope="session")
def world_queries(_world_build):
    """The SQL that each stage sent during that backfill, by the stage's name."""
    return _world_build[1]


@pytest.fixture
def world_copy(built_world, tmp_path):
    return built_world.copy_to(tmp_path / "copy")


@pytest.fixture
def tailmill(monkeypatch, capsys):
    """Runs the command line in this process. Gives its exit code, output and messages."""
    from pipelines.cli import main

    def run(*arguments):
        monkeypatch.setattr("sys.argv", ["tailmill", *map(str, arguments)])
        with pytest.raises(SystemExit) as stopped:
            main()
        return (stopped.value.code, *capsys.readouterr())

    return run


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, ["chromium", "chromium-browser"])), None)
    if program is None:
        pytest.skip("needs chromium on PATH")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def visit(browser):
    """Opens a file, and fails the test on any console error or any request for something else."""
    page, trouble = browser.new_page(viewport={"width": 390, "height": 800}, offline=True), []
    page.set_default_timeout(180_000)
    page.on("console", lambda line: line.type == "error" and trouble.append(line.text))
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("request", lambda asked: asked.url.startswith("file:") or trouble.append(asked.url))

    def open_file(path):
        page.goto(path.as_uri())
        page.wait_for_selector("body.drawn")
        return page

    yield open_file
    page.close()
    assert trouble == []
