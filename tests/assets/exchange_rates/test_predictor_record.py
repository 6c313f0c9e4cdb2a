"""Predictor files, night after night, through their stage alone."""

from datetime import date

import duckdb
import numpy as np
import pandas as pd
import pytest

from assets.engine.stage import Context, Task, Unit
from assets.exchange_rates import predictors
from assets.settings.exchange_rates import Predictors
from warehouse.schema import create_statement
from warehouse.span import Span
from warehouse.store import Store
from warehouse.tables.exchange_rates import EXCHANGE_RATE_PREDICTORS
from warehouse.tables.market_data import SOURCE_STATUS

WHOLE = "month,a,b\nTransform:,5,1\n202001,100,1\n202002,110,2\n202003,121,3\n202004,133.1,4\n"
GROWTH = np.log(1.1)


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Gives the values in use, by series, and the failure."""
    connection = duckdb.connect()
    for table in predictors.EXCHANGE_RATE_PREDICTORS.tables:
        connection.execute(create_statement(table))
    store, horizon, scope = Store(connection), date(2020, 12, 31), {"symbol": "m"}
    monkeypatch.setattr(predictors, "read_horizon", lambda store: horizon)

    def run(text, path="m.csv", **keys):
        if text is not None:
            (tmp_path / path).write_text(text)
        task = Task([Unit(scope, Predictors(name="m", path=path, **keys))], Span(), horizon)
        [job] = predictors.EXCHANGE_RATE_PREDICTORS.jobs(
            Context(store, tmp_path, "r", None), [task]
        )
        for table, rows in job().rows.items():
            store.write(table, rows.assign(**scope), [scope])
        run.rows = store.read(EXCHANGE_RATE_PREDICTORS)
        [failure] = store.read(SOURCE_STATUS)["failure"].fillna("")
        return run.rows.groupby("series")["value"].agg(list).to_dict(), failure

    return run


def test_a_shorter_revised_and_rebased_file_loses_nothing_and_makes_no_jump(load):
    load(WHOLE)
    assert load.rows["date"].min() == pd.Timestamp("2020-03-31")
    values, _ = load("date,a,b\n2020-03-01,1.21,3\n2020-04-01,1.331,9\n2020-05-01,1.4641,5\n")
    assert values == {"a": pytest.approx([GROWTH] * 4), "b": [1, 2, 3, 9, 5]}
    values, _ = load("month,b\n202006,6\n")
    assert values == {"a": pytest.approx([GROWTH] * 4), "b": [1, 2, 3, 9, 5, 6]}
    assert load(None, columns=["b"])[0].keys() == {"b"}
    assert len(load("month,a,b\n202006,1.5,6\n")[0]["a"]) == 5


def test_another_path_keeps_only_the_series_that_it_bears_out(load):
    load(WHOLE)
    values, _ = load("month,a,b\n202003,7,3\n202004,9,4\n", "other.csv", transform=1)
    assert values == {"a": [7, 9], "b": [1, 2, 3, 4]}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (WHOLE.replace("121", "12l"), "line 5: '12l' in column 'a' is not a number"),
        (WHOLE.replace("121", "inf"), "line 5: 'a' is infinite"),
        (WHOLE.replace("202003", "202002"), "line 5: 202002 is there twice"),
        (WHOLE.replace(":,5", ":,8"), "line 2: '8' under 'a' is no transform code"),
        ("month,a,area\n202001,1,UK\n", "line 2: column 'area' holds 'UK'"),
        ("vintage,month,a\n2020-01,202002,1\n", "line 2: the vintage is older"),
        (WHOLE[: WHOLE.index("\n202004")], "line 5, has no line end"),
        (
            "date,a\n2020-01-01,1\n2020-02-01,1\n2020-03-01,1\n2020-03-13,1\n",
            "line 5: 2020-03-13 follows 2020-03-01",
        ),
        ("month,z\n202001,1\n", "has none of the series on record"),
        ("vintage,month,a\n2020-03,202002,1\n", "has gained its vintages"),
    ],
)
def test_a_bad_file_is_named_and_changes_nothing(load, text, words):
    before, _ = load(WHOLE)
    after, failure = load(text)
    assert words in failure
    assert after == before
    assert load(WHOLE) == (before, "")


def test_vintages_count_from_their_month_end_with_their_own_codes(load, tmp_path):
    (tmp_path / "codes.csv").write_text("vintage,a\n2020-03,2\n")
    text = "vintage,date,a\n2020-03,2020-01,1\n2020-03,2020-02,3\n2020-05,2020-02,4\n"
    assert load(text, lag_months=0, transforms_path="codes.csv") == ({"a": [2, 3]}, "")
    assert load.rows["date"].astype(str).tolist() == ["2020-03-31", "2020-05-29"]


@pytest.mark.parametrize("has_vintages", [False, True])
def test_a_revision_of_the_last_months_is_no_change_of_base(load, has_vintages):
    def changes(vintage, *rows):
        head, lead = ("vintage,", f"{vintage},") if has_vintages else ("", "")
        text = f"{head}month,a\n" + "".join(f"{lead}{row}\n" for row in rows)
        load(text, transform=2, lag_months=0)
        return load.rows.sort_values("date").groupby("month")["value"].last().tolist()

    assert changes(202004, "202001,100", "202002,110", "202003,120") == [10, 10]
    assert changes(202005, "202002,111", "202003,121", "202004,130") == [11, 10, 9]


def test_a_daily_file_gives_what_was_known_on_each_last_weekday(load):
    text = "date,y\n2020-04-02,1\n2020-05-28,2\n2020-05-29,3\n2020-05-30,4\n2020-06-29,5\n"
    assert load(text, lag_months=0)[0] == {"y": [3, 5]}


def test_fred_md_as_it_is_published(load, shared):
    path = shared / "data/macro/fred_md.csv"
    values, failure = load(None, str(path), columns=["INDPRO", "CPI*"], exclude=["CPIT*"])
    levels = np.log(pd.read_csv(path, skiprows=[1])[["INDPRO", "CPIAUCSL"]])
    assert (failure, "CPITRNSL" in values) == ("", False)
    assert values["INDPRO"] == pytest.approx(levels["INDPRO"].diff().dropna().tolist())
    assert values["CPIAUCSL"] == pytest.approx(levels["CPIAUCSL"].diff().diff().dropna().tolist())
