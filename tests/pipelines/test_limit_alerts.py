"""A desk of lots and a firm above it, on prices that make every figure easy to work by hand."""

import dagster as dg
import pandas as pd
import pytest

from assets.project import Project
from pipelines.dagster_home import open_instance
from tests.support.markets import garch_prices
from tests.support.projects import Desk
from warehouse.views.limits import LIMIT_USAGE

DAYS = [f"{day:%Y-%m-%d}" for day in pd.bdate_range("2024-06-17", "2024-06-21")]
MONDAY, TUESDAY, JUNETEENTH, THURSDAY, FRIDAY = DAYS
EARLIER = ("2024-06-13", "2024-06-14")
SECTIONS = """
books = [
  { name = "ENERGY", path = "statements", models = ["hs", "headline"] },
  { name = "METALS", amounts = { GOLD = 500_000 }, models = ["hs"] },
  { name = "FIRM", includes = ["ENERGY", "METALS"], models = ["hs"] },
]
scenarios = [
  { name = "Oil falls", moves = { energy = -0.25, CLZ4 = -0.2 }, others = "unchanged" },
  { name = "Gold falls", moves = { GOLD = -0.1 } },
  { name = "March", from = 2024-03-01, to = 2024-03-28 },
]
limits = [
  { book = "ENERGY", measure = "var", amount = 1e6 },
  { book = "ENERGY", measure = "lots", symbol = "CLV4", amount = 35 },
  { book = "FIRM", measure = "notional", symbol = "WTI", amount = 1e8 },
  { book = "FIRM", measure = "scenario_loss", amount = 1e7 },
]
[forecasts]
window = 100
models = ["hs"]
"""
MARKETS = {
    "WTI": {
        "source": "contracts",
        "path": "WTI.csv",
        "contract_root": "CL",
        "sector": "energy",
        "calendar": "XNYS",
    },
    "GOLD": {},
}
OIL, GOLD = (garch_prices(125, seed, "2024-01-01").round(2) for seed in (1, 2))
OIL = OIL.drop(pd.to_datetime(["2024-01-01", "2024-01-15", "2024-02-19", "2024-03-29"]))
OIL = OIL.drop(pd.to_datetime(["2024-05-27", JUNETEENTH]))
NEAR, FAR = 30_000 * OIL[THURSDAY], -10_000 * (OIL[THURSDAY] + 2)


def write_prices(desk, oil=OIL):
    curve = pd.concat({"CLV2024": oil, "CLZ2024": oil + 2}, names=["Contract"]).rename("Close")
    desk.write_prices("WTI", curve.reset_index("Contract"))
    desk.write_prices("GOLD", GOLD)


def write_statement(desk, day, lots, more=""):
    (desk.folder / "statements").mkdir(exist_ok=True)
    rows = f"date,symbol,contract,lots\n{day},WTI,CLV2024,{lots}\n{day},WTI,CLZ2024,-10\n{more}"
    (desk.folder / "statements" / f"{day}.csv").write_text(rows)


def gains(desk, book):
    sql = "SELECT scenario, pnl_amount FROM scenario_results WHERE symbol = ? AND date = ?"
    return dict(desk.rows(sql, book, THURSDAY))


def in_march(oil):
    first, change = oil["2024-03-01"], oil["2024-03-28"] - oil["2024-03-01"]
    return NEAR * change / first + FAR * change / (first + 2)


@pytest.fixture(scope="module")
def thursday(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("limits"))
    write_prices(desk)
    desk.write_settings(EARLIER[0], MARKETS, SECTIONS)
    for day in (*EARLIER, TUESDAY):
        write_statement(desk, day, 20)
    write_statement(desk, THURSDAY, 30)
    desk.build(THURSDAY, only="limit_checks")
    return desk


@pytest.fixture
def desk(thursday, tmp_path):
    return thursday.copy_to(tmp_path / "copy")


def test_scenarios_and_limits_are_those_worked_by_hand(thursday):
    energy, metals, firm = (gains(thursday, book) for book in ("ENERGY", "METALS", "FIRM"))
    assert energy["Oil falls"] == pytest.approx(-0.25 * NEAR - 0.2 * FAR)
    assert energy["March"] == pytest.approx(in_march(OIL))
    assert firm["March"] == pytest.approx(in_march(OIL) + metals["March"])
    assert metals["Gold falls"] == pytest.approx(-50_000)
    assert energy["Gold falls"] < 0
    assert energy["Covid 2020"] is None

    [(var,)] = thursday.rows(
        """SELECT var_amount FROM book_risk SEMI JOIN latest_risk USING (symbol, model)
        WHERE symbol = 'ENERGY' AND tail_prob = 0.01"""
    )
    used = dict(thursday.rows("SELECT name, used FROM limit_usage WHERE is_latest"))
    worst = -min(firm[name] for name in ("Oil falls", "Gold falls", "March"))
    assert used == pytest.approx(
        {
            "99% VaR": var,
            "CLV4 lots": 30,
            "WTI notional": NEAR + FAR,
            "loss in the worst scenario": worst,
        }
    )


def test_a_nearly_used_limit_comes_first_and_does_not_fail_status(thursday, tailmill):
    """Nor does a holiday, or a built-in episode without prices."""
    warnings = "SELECT name, date::VARCHAR FROM limit_usage WHERE state <> 'ok' AND date > ?"
    assert thursday.rows(warnings, MONDAY) == [("CLV4 lots", THURSDAY)]
    assert thursday.rows("FROM limit_usage WHERE date = ?", JUNETEENTH)
    code, status, _ = tailmill("status", "--project", thursday.folder)
    assert code == 0, status
    assert status.splitlines()[1].startswith("- Limit warning: ENERGY, CLV4 lots, is 30 lots")
    assert "Covid" not in status


def test_a_book_whose_statement_fails_to_load_is_never_ok(desk, tailmill):
    (desk.folder / "statements" / f"{FRIDAY}.csv").write_text("date,symbol\nnonsense")
    desk.build(FRIDAY, only="limit_checks")
    rows = desk.rows("SELECT date::VARCHAR, state, status FROM limit_usage WHERE is_latest")
    assert [row[:2] for row in rows] == [(THURSDAY, "warning")] * 4
    assert all(status.endswith("stale: its positions did not load") for *_, status in rows)
    code, status, _ = tailmill("status", "--project", desk.folder)
    assert (code, status.splitlines()[1][:16]) == (1, "- Limit in doubt")


def test_positions_that_are_newer_than_the_prices_leave_no_limit_ok(thursday):
    rows = thursday.rows(
        f"""WITH book_values AS (FROM main.book_values WHERE date < ?)
        FROM ({LIMIT_USAGE.query}) AS usage({", ".join(LIMIT_USAGE.column_names)})
        SELECT state, ends_with(status, 'have no prices yet') WHERE is_latest""",
        THURSDAY,
    )
    assert rows == [("warning", True)] * 4


def test_a_book_whose_last_price_is_withheld_leaves_no_limit_ok(thursday):
    rows = thursday.rows(
        f"""WITH price_findings AS (SELECT 'WTI' AS symbol, ?::DATE AS date, 'error' AS severity)
        FROM ({LIMIT_USAGE.query}) AS usage({", ".join(LIMIT_USAGE.column_names)})
        SELECT state, contains(status, 'WTI has no usable price') WHERE is_latest""",
        FRIDAY,
    )
    assert rows == [("warning", True)] * 4


def test_a_day_without_its_statement_stays_in_doubt(thursday):
    rows = thursday.rows("SELECT date::VARCHAR, state, status FROM limit_usage WHERE is_doubtful")
    why = f"stale: the last statement of ENERGY is of {EARLIER[1]}"
    assert rows == [(MONDAY, "warning", why)] * 4


@pytest.mark.parametrize(
    ("late", "limits", "why"),
    [("FIRM", 2, "no statement has come"), ("GOLD", 2, "GOLD are behind"), ("WTI", 4, "WTI are")],
)
def test_a_late_source_marks_the_latest_rows(thursday, late, limits, why):
    rows = thursday.rows(
        f"""WITH source_status AS (
            SELECT * REPLACE ((symbol = ?)::INTEGER AS days_late) FROM main.source_status
        ) FROM ({LIMIT_USAGE.query}) AS usage({", ".join(LIMIT_USAGE.column_names)})
        SELECT state, contains(status, ?) WHERE is_doubtful AND date > ?""",
        *(late, why, MONDAY),
    )
    assert rows == [("warning", True)] * limits


def test_a_breach_comes_first_on_a_night_with_a_restatement_and_new_settings(
    desk, tailmill, webhook
):
    restated = OIL.mask(OIL.index == "2024-03-28", OIL + 1)
    write_prices(desk, restated)
    write_statement(desk, FRIDAY, 60, f"{FRIDAY},WTI,CLH2025,5")
    desk.edit_settings("workers = 1", f"workers = 1\nwebhook = '{webhook.address}'")
    desk.edit_settings('symbol = "WTI", amount', 'symbol = "CLX4", amount')
    desk.edit_settings("CLZ4 = -0.2", "CLZ5 = -0.2")
    where = ("--project", desk.folder)
    assert tailmill("backfill", "--end", FRIDAY, "--select", "books", *where)[0] == 0

    words = "Limit breach: ENERGY, CLV4 lots, is 60 lots against a limit of 35 lots (171%)"
    code, status, _ = tailmill("status", *where)
    assert (code, status.splitlines()[1]) == (1, f"- {words} on {FRIDAY}.")
    [slip] = [
        line for line in status.splitlines() if line.startswith("- The scenario Oil falls is")
    ]
    assert "'WTI Z2024'" in slip
    assert slip[2:] in webhook.received[0]["problems"]
    assert webhook.received[0]["problems"][0].startswith(words)
    names = ("no_limit_is_over", "no_limit_warns")
    keys = [dg.AssetCheckKey(dg.AssetKey("limit_checks"), name) for name in names]
    with open_instance(Project(desk.folder)) as instance:
        latest = instance.event_log_storage.get_latest_asset_check_execution_by_key(keys)
    assert [latest[key].status.name for key in keys] == ["FAILED", "FAILED"]

    why = dict(desk.rows("SELECT name, status FROM limit_usage WHERE is_latest AND is_doubtful"))
    assert "CLX4 has no recent price. The nearest contract" in why.pop("CLX4 notional")
    assert ["CLH2025 has no recent price" in status for status in why.values()] == [True, True]
    assert gains(desk, "ENERGY")["March"] == pytest.approx(in_march(restated))
