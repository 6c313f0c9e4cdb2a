import numpy as np
import pandas as pd
import pytest

from riskmodels.performance import account

DAYS = pd.bdate_range("2021-03-01", periods=60)


def frame(rows=None, **columns):
    length = len(next(iter(columns.values())))
    return pd.DataFrame(columns, DAYS[:length] if rows is None else DAYS[rows], dtype=float)


def random_book(seed):
    rng = np.random.default_rng(seed)
    prices = pd.DataFrame(100 * np.exp(rng.normal(0, 0.02, (60, 3)).cumsum(axis=0)), DAYS)
    prices.iloc[1:] = prices.iloc[1:].mask(rng.random((59, 3)) < 0.1)
    dates = DAYS[np.sort(rng.choice(55, 9, replace=False))]
    weights = pd.DataFrame(rng.normal(0.2, 0.5, (9, 3)), dates)
    return weights, prices, pd.Series(rng.uniform(0, 0.001, 60), DAYS)


def test_weights_first_earn_the_next_day_and_then_drift():
    prices = frame(A=[1, 100, 110, 121, 121], B=[1, 100, 100, 100, 150])
    book = account(frame([1, 3], A=[0.5, 0], B=[0.5, 1]), prices)
    assert book.gross.to_dict() == pytest.approx(
        {DAYS[2]: 0.05, DAYS[3]: 0.055 / 1.05, DAYS[4]: 0.5}
    )
    assert book.weights["A"].tolist() == pytest.approx([0.5, 0.55 / 1.05, 0])
    assert book.turnover.tolist() == pytest.approx([1, 0, 2 * 0.605 / 1.105])


@pytest.mark.parametrize(("seed", "delay"), [(0, 0), (1, 1), (2, 3)])
def test_net_wealth_is_that_of_a_ledger_of_units_and_money(seed, delay):
    weights, prices, cash = random_book(seed)
    orders = {DAYS.get_loc(day) + delay: row.to_numpy() for day, row in weights.iterrows()}
    units, money, ledger = np.zeros(3), 1.0, []
    for row, price in enumerate(prices.ffill().to_numpy()):
        money *= 1 + cash.iloc[row] * (row > min(orders))
        wealth = units @ price + money
        ledger.append(wealth)
        if row in orders:
            wealth -= 0.002 * np.abs(orders[row] * wealth - units * price).sum()
            units, money = orders[row] * wealth / price, (1 - orders[row].sum()) * wealth
    book = account(weights, prices, cost=0.002, cash_returns=cash, delay=delay)
    assert (1 + book.net).cumprod().tolist() == pytest.approx(ledger[min(orders) + 1 :], abs=1e-12)


def test_the_last_two_targets_are_enough_to_resume():
    weights, prices, cash = random_book(3)
    whole = account(weights, prices, cost=0.002, cash_returns=cash).net
    for day in whole.index[::3]:
        recent = weights[weights.index < day].tail(2)
        resumed = account(recent, prices[:day], cost=0.002, cash_returns=cash[:day]).net
        assert resumed[day] == pytest.approx(whole[day], abs=1e-14)


def test_sparser_rows_compound_the_daily_ones():
    weights, prices, cash = random_book(4)
    daily = account(weights, prices, cost=0.002, cash_returns=cash).net
    sparse = account(weights, prices.ffill().loc[weights.index], cost=0.002, cash_returns=cash).net
    expected = (1 + daily).cumprod()[sparse.index]
    assert (1 + sparse).cumprod().tolist() == pytest.approx(expected.tolist())


def test_a_target_dated_on_a_holiday_earns_from_the_next_price():
    book = account(frame([2], A=[1]), frame([0, 1, 3], A=[50, 100, 110]))
    assert book.gross.to_dict() == pytest.approx({DAYS[3]: 0.1})


def test_ruin_leaves_no_returns_until_the_next_target():
    book = account(frame([0, 3], A=[1, 1]), frame(A=[20, -30, 10, 10, 11]))
    assert book.gross.tolist() == pytest.approx([-2.5, np.nan, np.nan, 0.1], nan_ok=True)


def test_nothing_to_follow_gives_no_rows():
    prices = frame(A=[1, 2])
    assert account(frame([1], A=[1]), prices).net.empty
    assert account(prices.iloc[:0], prices).net.empty


@pytest.mark.parametrize(
    ("weights", "options", "message"),
    [
        (frame([1], B=[1]), {}, "B has no price to trade at"),
        (frame([1], C=[1]), {}, "no column for"),
        (frame([0], A=[1]), {}, "before prices"),
        (frame([2, 1], A=[1, 1]), {}, "oldest first"),
        (frame([1], A=[np.inf]), {}, "finite"),
        (frame([1], A=[1]), {"delay": -1}, "look ahead"),
        (frame([1], A=[1]), {"cost": 5}, "fraction"),
    ],
)
def test_bad_input_is_refused(weights, options, message):
    with pytest.raises(ValueError, match=message):
        account(weights, frame([1, 2, 3], A=[1, 2, 3], B=[np.nan, 2, 3]), **options)
