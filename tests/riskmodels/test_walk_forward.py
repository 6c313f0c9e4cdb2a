from datetime import date

import numpy as np
import pandas as pd
import pytest

from riskmodels.walk_forward import SCHEDULES, month_ends, refits

# The Monday of the third week is a holiday.
DAYS = pd.bdate_range("2020-12-21", "2021-02-03").drop("2021-01-04")


def dates(plan):
    return [f"{refit.date:%m-%d}" for refit in plan]


@pytest.mark.parametrize(
    ("schedule", "expected"),
    [
        ("weekly", ["12-23", "12-28", "01-05", "01-11", "01-18", "01-25", "02-01"]),
        ("monthly", ["12-23", "01-01", "02-01"]),
        ("yearly", ["12-23", "01-01"]),
    ],
)
def test_refits_fall_on_the_first_full_window_and_each_periods_first_day(schedule, expected):
    assert dates(refits(DAYS, 3, schedule)) == expected


def test_a_range_opens_with_the_refit_in_force_on_its_eve():
    assert dates(refits(DAYS, 3, "weekly", date(2021, 1, 25))) == ["01-18", "01-25", "02-01"]
    assert dates(refits(DAYS, 3, "weekly", date(2021, 1, 26))) == ["01-25", "02-01"]


@pytest.mark.parametrize("schedule", SCHEDULES)
@pytest.mark.parametrize("seed", range(3))
def test_later_days_move_no_refit_and_every_close_is_served_once(schedule, seed):
    rng = np.random.default_rng(seed)
    days = pd.bdate_range("2019-01-01", periods=600)[rng.random(600) > 0.15]
    cut = rng.integers(60, len(days))
    whole = refits(days, 50, schedule)
    assert dates(refits(days[:cut], 50, schedule)) == dates(r for r in whole if r.stop <= cut)
    assert all(days[r.window][-1] == r.date and len(days[r.window]) == 50 for r in whole)
    assert [day for r in whole for day in days[r.closes]] == list(days[49:])


def test_a_month_ends_on_its_last_weekday_even_if_that_is_a_holiday():
    ends = month_ends(date(2024, 3, 1), date(2024, 4, 29))
    assert list(ends) == [pd.Timestamp("2024-03-29")]


def test_unsorted_dates_are_refused():
    with pytest.raises(ValueError, match="ascend"):
        refits(DAYS[::-1], 3, "weekly")
