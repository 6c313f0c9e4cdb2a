import asyncio
import json
from datetime import date

import pandas as pd
import pytest

import tailmill as library
from assets.books.examples import write_desk


def test_a_desk_does_what_the_commands_do_even_inside_a_notebooks_loop(desk, tailmill):
    settings = write_desk(desk.folder, date(2024, 6, 14))
    (desk.folder / "tailmill.toml").write_text(
        settings.replace("[operations]\n", "[operations]\nworkers = 1\n")
    )
    opened = library.open(desk.folder)
    with pytest.raises(library.TailmillError, match="tailmill backfill"):
        opened.sql("FROM latest_risk")
    desk.build("2024-06-13", only="limit_checks")

    async def cell():
        return opened.nightly("2024-06-14")

    status = asyncio.run(cell())
    code, said, _ = tailmill("status", "--project", desk.folder)
    assert (status.through, status.ok) == (date(2024, 6, 14), code == 0)
    assert all(line in said for line in status.attention)
    assert opened.sql("SELECT max(date) AS day FROM book_risk WHERE symbol = ?", "ENERGY")["day"][
        0
    ] == pd.Timestamp("2024-06-14")

    trades = ("--lots", "CLZ4=-10", "--amount", "GOLD=50000", "--hedge", "CLF5", "--format", "json")
    rows = pd.DataFrame(
        json.loads(tailmill("whatif", "--project", desk.folder, "--book", "ENERGY", *trades)[1])
    )
    found = opened.what_if("ENERGY", lots={"CLZ4": -10}, amounts={"GOLD": 5e4}, hedge="CLF5")
    pd.testing.assert_frame_equal(
        found.risk.assign(hedge_lots=found.hedge_lots), rows, check_dtype=False
    )
    assert "state_after" in repr(found)
    with pytest.raises(library.TailmillError, match=r"lots=\{'CLZ4 76 C': \(10, 1.25\)\}"):
        opened.what_if("ENERGY", lots=pd.Series({"CLZ4 76 C": 10}))
    for slip in ({"lots": -10}, {"lots": {"CLZ4": "ten"}}, {"hedge": ["CLZ4"]}):
        with pytest.raises(library.TailmillError, match="Pass"):
            opened.what_if("ENERGY", **slip)
    assert opened.report().name == "report.html"

    (desk.folder / "prices" / "gold.csv").unlink()
    with pytest.raises(library.TailmillError, match="published, but:\nGOLD failed to load"):
        opened.backfill(end="2024-06-14", groups="market_data")
    assert not opened.status().ok


def test_a_folder_that_is_no_project_is_refused(tmp_path):
    with pytest.raises(ValueError, match=r"tailmill init.*tailmill\.open"):
        library.open(tmp_path)


def test_the_command_and_the_package_give_one_version(tailmill):
    assert tailmill("--version")[:2] == (0, f"tailmill {library.__version__}\n")
