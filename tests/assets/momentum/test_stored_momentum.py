import numpy as np
import pandas as pd
import pytest

from assets.errors import UserError
from assets.settings import parse_settings
from tests.support.markets import garch_prices

FACTOR = """
[momentum]
series = [{ name = "f", path = "factors.csv", unit = "percent" }]
regressions = [{ name = "mine", factors = ["f", "A"] }]
"""
BETA = """
SELECT date::VARCHAR, estimate, status FROM momentum_regressions
WHERE strategy = 'benchmark' AND term = 'f' ORDER BY date
"""


def test_returns_are_last_months_positions_times_this_months_moves(built_world):
    levels = built_world.query("FROM prices").pivot(
        index="date", columns="symbol", values="adjusted_close"
    )
    month_ends = levels.ffill().loc[pd.date_range("2019-11-01", "2020-06-30", freq="BME")]
    next_move = month_ends.pct_change().shift(-1).stack().dropna().rename("move")
    held = built_world.query("FROM momentum_positions").join(
        next_move, on=["date", "symbol"], how="inner"
    )
    earned = (held["weight"] * held["move"]).groupby(
        [held["strategy"], held["date"] + pd.offsets.BMonthEnd()]
    )
    stored = built_world.query(
        "FROM momentum_returns WHERE strategy <> 'benchmark' AND long_markets + short_markets > 0"
    ).set_index(["strategy", "date"])
    assert len(stored) > 20
    assert earned.sum().to_dict() == pytest.approx(stored["long_short_return"].to_dict())


def test_positions_in_force_are_last_months_while_signals_are_todays(built_world):
    assert built_world.rows("SELECT DISTINCT date::VARCHAR FROM current_positions") == [
        ("2020-06-30",)
    ]
    [(day, past, provisional)] = built_world.rows(
        """SELECT date::VARCHAR, past_return, is_provisional FROM current_signals
        WHERE strategy = 'R1-H1' AND symbol = 'YOUNG'"""
    )
    close = dict(built_world.rows("SELECT date::VARCHAR, close FROM prices WHERE symbol = 'YOUNG'"))
    assert (day, provisional) == ("2020-07-07", True)
    assert past == pytest.approx(close[day] / close["2020-06-30"] - 1)


def test_regressions_follow_their_file_as_it_is_edited_and_lost(desk):
    prices = {name: garch_prices(750, seed, "2017-06-01") for seed, name in enumerate("AB", 1)}
    desk.set_up("2017-06-01", prices, FACTOR)
    path = desk.folder / "factors.csv"
    moves = prices["B"].resample("BME").last().pct_change().dropna().rename_axis("Date")

    def betas(factor):
        if factor is None:
            path.unlink()
        else:
            (100 * factor).to_frame("f").to_csv(path)
        desk.build("2020-04-10", only="momentum_regressions")
        dates, estimates, statuses = zip(*desk.rows(BETA), strict=True)
        assert dates == ("2019-12-31", "2020-03-31")
        return estimates, set(statuses)

    # The benchmark is half A and half B.
    first, _ = betas(moves)
    assert first == pytest.approx((0.5, 0.5), abs=1e-3)
    edited, _ = betas(moves + np.where(moves.index == "2020-02-28", 0.5, 0))
    assert edited[0] == first[0]
    assert edited[1] < 0.3
    # A file of the last months alone, dated without days, loses none of the earlier ones.
    assert betas(moves[-4:].to_period("M"))[0] == pytest.approx(first)
    assert betas(None) == ((None, None), {"needs 27 months with every series"})
    [(note,)] = desk.rows("SELECT note FROM coverage WHERE asset = 'momentum_factors'")
    assert note.startswith(f"Cannot read {path}")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (', unit = "percent"', "", 'unit = "percent" or "fraction"'),
        ('["f", "A"]', '["ff"]', "did you mean 'f'"),
        ('name = "f"', 'name = "A"', "listed 2 times"),
        ("[momentum]", "[momentum]\nhurst_window = 1009", "three divisors"),
        ('"A"] }', '"A"], extremes = 0.2 }', "one factor"),
        ('"A"] }', '"A"], strategies = ["R1-H1/v"] }', "did you mean 'R1-H1'"),
        ("[momentum]", '[momentum]\nvariants = [{ name = "v", ratio_window = 9 }]', "exceed"),
        ("[momentum]", '[momentum]\nrobustness.pairwise = ["R1-H1"]', "two or more"),
    ],
)
def test_mistaken_settings_get_a_remedy(desk, old, new, words):
    desk.write_settings("2020-01-01", {"A": {}}, FACTOR.replace(old, new))
    path = desk.folder / "tailmill.toml"
    with pytest.raises(UserError, match=words):
        parse_settings(path.read_text(), path)


def test_the_short_leg_is_scored_on_its_holders_gains(built_world):
    [(worst, highest_rise)] = built_world.rows(
        """SELECT worst, (SELECT max(short_return) FROM momentum_returns WHERE strategy = 'R1-H1')
        FROM momentum_performance
        WHERE strategy = 'R1-H1' AND leg = 'short' AND basis = 'gross' AND date = '2020-06-30'"""
    )
    assert worst == pytest.approx(-highest_rise)


def test_contributions_add_up_to_each_months_return(built_world):
    rows = built_world.query(
        """
        SELECT strategy, long_short_return, long_return, coalesce(both_legs, 0) AS both_legs,
               coalesce(bought, 0) AS bought
        FROM (FROM momentum_returns WHERE strategy <> 'benchmark') FULL JOIN (
            SELECT strategy, date, sum(contribution) AS both_legs,
                   sum(long_weight * market_return) AS bought
            FROM momentum_contributions GROUP BY ALL
        ) USING (strategy, date)
        """
    )
    assert {"R1-H1", "R1-q2/days"} <= set(rows["strategy"])
    assert rows["both_legs"].tolist() == pytest.approx(rows["long_short_return"].tolist())
    assert rows["bought"].tolist() == pytest.approx(rows["long_return"].tolist())


def test_the_worst_months_come_worst_first(built_world):
    own = "WHERE strategy = 'R1-H1' ORDER BY"
    assert built_world.rows(
        f"SELECT long_short_return, month_end FROM momentum_worst_months {own} rank"
    ) == built_world.rows(f"SELECT long_short_return, date FROM momentum_returns {own} ALL")
