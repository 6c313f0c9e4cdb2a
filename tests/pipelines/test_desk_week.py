"""A desk's first week, through the commands, on the project that `init --desk` writes."""

import json
import subprocess
import sys
from datetime import date

import pandas as pd
import pytest

from assets.books.examples import write_desk
from tests.support import receivers

MONDAY, TUESDAY, WEDNESDAY, THURSDAY, FRIDAY = (f"2024-06-{day}" for day in range(10, 15))
RISK = """
    SELECT tail_prob, var_amount, es_amount FROM book_risk
    WHERE symbol = 'ENERGY' AND model = 'headline' ORDER BY tail_prob
"""


def slow_imports(*arguments, at):
    """Any one of these would take up much of the two seconds that a what-if has."""
    command = [sys.executable, "-X", "importtime", "-m", "pipelines.cli", *arguments]
    done = subprocess.run([*command, "--project", at], capture_output=True, text=True, check=True)
    slow = {
        "arch",
        "dagster",
        "highspy",
        "numba",
        "scipy.optimize",
        "scipy.stats",
        "sklearn",
        "statsmodels",
    }
    return sorted(slow & set(done.stderr.split()))


def test_a_week_with_a_breach_a_what_if_and_a_restated_price(desk, tailmill):
    settings = write_desk(desk.folder, date.fromisoformat(FRIDAY))
    inbox = (desk.folder / "statements").rename(desk.folder / "not_yet")
    (desk.folder / "statements").mkdir()

    def command(*arguments):
        return tailmill(*arguments, "--project", desk.folder)

    def deliver(day, bought=0):
        text = (inbox / f"{day}.csv").read_text()
        trade = f"{day},WTI,CLZ2024,{bought},,,,\n" if bought else ""
        (desk.folder / "statements" / f"{day}.csv").write_text(text + trade)

    def state():
        return desk.rows("SELECT state FROM limit_usage WHERE is_latest")[0][0]

    with receivers.webhook() as hook:
        told = f'[operations]\nworkers = 1\nwebhook = "{hook.address}"\n'
        (desk.folder / "tailmill.toml").write_text(settings.replace("[operations]\n", told))
        for day in (MONDAY, TUESDAY):
            deliver(day)
        desk.build(TUESDAY, only="limit_checks")
        assert state() == "ok"

        deliver(WEDNESDAY, bought=170)
        assert command("nightly", "--date", WEDNESDAY)[0] == 0
        assert state() == "over"
        assert "Limit breach: ENERGY, 99% VaR" in json.dumps(hook.received[-1])
        code, said, _ = command("status")
        assert code == 1
        assert said.splitlines()[1].startswith("- Limit breach: ENERGY, 99% VaR")
        largest = "SELECT arg_max(cause, es_amount_change) FROM risk_changes WHERE date = ?"
        assert desk.rows(largest, WEDNESDAY) == [("trades",)]
        reported = desk.query("FROM reported_risk ORDER BY ALL")

        assert slow_imports("whatif", "--book", "ENERGY", "--hedge", "CLZ4", at=desk.folder) == []
        said = command("whatif", "--book", "ENERGY", "--lots", "CLZ4=-150")[1]
        assert ", over)" in said
        assert said.endswith(", ok)\n")
        said = command("whatif", "--book", "ENERGY", "--lots", "CLZ4=-150", "--format", "json")[1]
        answer = pd.DataFrame(json.loads(said))
        before = answer[["tail_prob", "var_before", "es_before"]]
        assert before.to_numpy() == pytest.approx(desk.query(RISK).to_numpy(), rel=1e-12)
        deliver(WEDNESDAY, bought=20)
        desk.build(WEDNESDAY, only="limit_checks")
        after = answer[["tail_prob", "var_after", "es_after"]]
        assert after.to_numpy() == pytest.approx(desk.query(RISK).to_numpy(), rel=1e-12)
        assert state() == "ok"

        earned = f"SELECT pnl_amount FROM book_returns WHERE date = '{THURSDAY}'"
        deliver(THURSDAY, bought=20)
        desk.build(THURSDAY, only="limit_checks")
        [(first_seen,)] = desk.rows(earned)
        prices = pd.read_csv(desk.folder / "prices" / "wti.csv", index_col=["date", "contract"])
        prices.loc[THURSDAY, "CLZ2024"] += 0.25
        prices.to_csv(desk.folder / "prices" / "wti.csv")
        deliver(FRIDAY, bought=20)
        assert command("nightly", "--date", FRIDAY)[0] == 0
        assert desk.rows(earned)[0][0] - first_seen == pytest.approx(20 * 1000 * 0.25, abs=0.005)

    on_record = desk.query(f"FROM reported_risk WHERE date <= '{WEDNESDAY}' ORDER BY ALL")
    pd.testing.assert_frame_equal(on_record, reported)
    assert state() == "ok"
