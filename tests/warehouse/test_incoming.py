import numpy as np
import pandas as pd
import pytest

from warehouse.declarations import Kind, Table, count, number, text
from warehouse.incoming import count_misplaced, typed
from warehouse.span import ALL_DATES


@pytest.mark.parametrize(("columns", "values"), [(2, 9), (12, 2), (12, 300)])
def test_repeated_keys_are_counted_however_wide_the_key(columns, values):
    names = [f"c{n}" for n in range(columns)]
    table = Table("wide", "", tuple(count(name, "") for name in names), kind=Kind.CURRENT)
    rows = pd.DataFrame(np.random.default_rng(1).integers(values, size=(500, columns)), None, names)
    rows = pd.concat([rows, rows[:7], rows[:5].assign(c0=values)])
    assert count_misplaced(table, typed(table, rows), [{}], ALL_DATES) == rows.duplicated().sum()


def test_a_scope_is_met_in_all_its_columns_and_zero_has_no_sign():
    table = Table("t", "", (text("a", ""), text("b", ""), number("c", "")), kind=Kind.CURRENT)
    rows = pd.DataFrame({"a": list("xxyx"), "b": list("ppqq"), "c": [0.0, -0.0, 0.0, 0.0]})
    scopes = [{"a": "x", "b": "p"}, {"a": "y", "b": "q"}]
    assert count_misplaced(table, typed(table, rows), scopes, ALL_DATES) == 2
