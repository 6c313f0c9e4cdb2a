import json
from datetime import date

import numpy as np
import pytest

from assets.books.examples import write_desk
from tests.support.projects import Desk

DAY = "2024-06-14"
MORE = """
[[books]]
name = "OTHER"
amounts = { GOLD = -300_000 }
models = ["headline"]
[[books]]
name = "FIRM"
includes = ["ENERGY", "OTHER"]
models = ["headline"]
[[books]]
name = "OLD"
amounts = { GOLD = 1 }
models = ["riskmetrics"]
[[limits]]
book = "FIRM"
measure = "lots"
symbol = "WTI"
amount = 30
[[limits]]
book = "FIRM"
measure = "scenario_loss"
amount = 1e6
"""


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("what_if"))
    settings = write_desk(desk.folder, date.fromisoformat(DAY))
    settings = settings.replace("[operations]\n", "[operations]\nworkers = 1\n")
    (desk.folder / "tailmill.toml").write_text(settings + MORE)
    desk.build(DAY, only="limit_checks")
    return desk


@pytest.fixture
def ask(built, tailmill):
    def rows(book, *arguments):
        code, said, messages = tailmill(
            "whatif", "--project", built.folder, "--book", book, "--format", "json", *arguments
        )
        assert code == 0, messages
        return json.loads(said), messages

    return rows


def figures(rows, when):
    return np.array([[row[f"var_{when}"], row[f"es_{when}"]] for row in rows])


def test_new_markets_options_and_closed_positions_give_what_the_next_run_gives(
    built, ask, tmp_path
):
    [(call,)] = built.rows(
        "SELECT arg_max(instrument, date) FROM book_holdings WHERE symbol = 'ENERGY' AND vega < 0"
    )
    other, _ = ask("OTHER", "--amount", "WTI=200000", "--amount", "GOLD=50000")
    energy, _ = ask("ENERGY", "--lots", "GOLD=-4", "--lots", f"{call}=25")
    desk = built.copy_to(tmp_path)
    desk.edit_settings("GOLD = -300_000", "GOLD = -250_000, WTI = 200_000")
    statement = desk.folder / "statements" / f"{DAY}.csv"
    statement.write_text(
        statement.read_text().replace(",-10,call", ",15,call").replace(",4,,", ",0,,")
    )
    desk.build(DAY, only="scenario_forecasts")
    for book, rows in (("OTHER", other), ("ENERGY", energy)):
        stored = "SELECT var_amount, es_amount FROM book_risk WHERE symbol = ? ORDER BY tail_prob"
        assert figures(rows, "before") == pytest.approx(
            np.array(built.rows(stored, book)), rel=1e-12
        )
        assert figures(rows, "after") == pytest.approx(np.array(desk.rows(stored, book)), rel=1e-12)


def test_it_shows_the_limits_of_the_books_above_and_changes_nothing(built, ask):
    files = {path: path.stat().st_mtime_ns for path in built.folder.rglob("*")}
    _, messages = ask("ENERGY", "--lots", "CLZ4=40")
    [lots] = [line for line in messages.splitlines() if "30 lots" in line]
    assert lots.startswith("Limit on FIRM")
    assert ", ok) before" in lots
    assert ", over) after" in lots
    assert len(messages.splitlines()) == 3
    assert {path: path.stat().st_mtime_ns for path in built.folder.rglob("*")} == files


def test_no_other_number_of_lots_leaves_less_es_than_the_hedge(ask):
    best = ask("ENERGY", "--hedge", "CLV4")[0][1]
    assert best["es_after"] < best["es_before"]
    for away in (-7, -1, 1, 7):
        other = ask("ENERGY", "--lots", f"CLV4={best['hedge_lots'] + away}")[0][1]
        assert other["es_after"] > best["es_after"]


def test_closing_the_whole_book_leaves_no_risk(ask):
    assert not figures(ask("OTHER", "--amount", "GOLD=300000")[0], "after").any()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["ENRGY", "--lots", "CLZ4=1"], "did you mean 'ENERGY'?"),
        (["ENERGY", "--amount", "GOLF=1"], "did you mean 'GOLD'?"),
        (["ENERGY", "--lots", "CLZ9=1"], "CLZ2029 has no recent price"),
        (["ENERGY", "--hedge", "CLZ9"], "CLZ2029 has no recent price"),
        (["ENERGY", "--lots", "CLZ4"], "as in CLZ4=-10"),
        (["ENERGY", "--lots", "CLZ4=nan"], "needs a finite size"),
        (["ENERGY", "--hedge", "CLZ4", "--tail-prob", "0.975"], "are 0.01, 0.025"),
        (["ENERGY"], "Give a trade"),
        (["OLD", "--amount", "GOLD=1"], 'Add "headline"'),
    ],
)
def test_a_slip_is_refused_with_its_remedy(built, tailmill, arguments, words):
    code, said, messages = tailmill("whatif", "--project", built.folder, "--book", *arguments)
    assert (code, said) == (1, "")
    assert words in messages
