from datetime import date

import numpy as np
import pandas as pd
import pytest

from riskmodels.futures import (
    RollRule,
    annualised_carry,
    carry_pairs,
    choose_holdings,
    contract_weights,
    link_holdings,
)
from riskmodels.futures.roll_rules import METHODS

MARCH, MAY, JULY, DECEMBER = 202403, 202405, 202407, 202412
NAN = np.nan


def curve(first, closes, **measures):
    """Long rows from a list of closes for each contract, on the weekdays from `first`."""
    frames = [
        pd.DataFrame(
            {"date": pd.bdate_range(first, periods=len(close)), "contract": contract}
            | {"close": close}
            | {name: values.get(contract, NAN) for name, values in measures.items()}
        )
        for contract, close in closes.items()
    ]
    return pd.concat(frames, ignore_index=True).dropna(subset="close")


def flat(days, *contracts):
    return {contract: [100.0 + 10 * i] * days for i, contract in enumerate(contracts)}


def roll(prices, *args, **kwargs):
    holdings = choose_holdings(prices, RollRule(*args, **kwargs))
    return holdings.merge(link_holdings(prices, holdings)).set_index("date")


def held(prices, *args, **kwargs):
    return roll(prices, *args, **kwargs)["contract"].tolist()


@pytest.mark.parametrize("measure", ["open_interest", "volume"])
def test_activity_rolls_the_day_after_it_crosses_and_never_back(measure):
    figures = {MARCH: [9, 5, 4, 9, 9], MAY: [1, 5, 6, 1, 1]}
    prices = curve("2024-01-08", flat(5, MARCH, MAY), **{measure: figures})
    assert held(prices, measure) == held(prices, "auto") == [MARCH] * 3 + [MAY] * 2


def test_auto_prefers_open_interest_unless_a_contract_lacks_it():
    closes, volume = flat(3, MARCH, MAY), {MARCH: 1, MAY: 9}
    both = curve("2024-01-08", closes, volume=volume, open_interest={MARCH: 9, MAY: 1})
    assert held(both) == [MARCH] * 3
    for lacking in ({MARCH: 9}, {MARCH: 0, MAY: 0}):
        prices = curve("2024-01-08", closes, volume=volume, open_interest=lacking)
        assert held(prices) == [MARCH, MAY, MAY]


def test_without_activity_or_expiry_dates_the_roll_is_five_weekdays_before_the_15th():
    rolled = roll(curve("2024-02-01", flat(15, MARCH, MAY)))
    assert rolled.index[rolled["rolled"]].tolist() == [pd.Timestamp("2024-02-09")]


def test_a_thin_month_is_passed_but_a_far_one_is_out_of_reach():
    interest = {MARCH: 5, MAY: 1, JULY: 6, DECEMBER: 99}
    prices = curve("2024-01-08", flat(3, *interest), open_interest=interest)
    assert held(prices) == [MARCH, JULY, JULY]


def test_a_busy_day_long_before_expiry_is_no_reason_to_roll():
    prices = curve("2023-06-05", flat(3, MARCH, MAY), volume={MARCH: 1, MAY: 2})
    assert held(prices, "volume") == [MARCH] * 3


def test_holding_does_not_start_in_a_far_contract_that_is_listed_first():
    prices = pd.concat(
        [curve("2022-01-03", flat(400, DECEMBER)), curve("2023-06-05", flat(30, MARCH))]
    )
    rolled = roll(prices)
    assert rolled.index[0] == pd.Timestamp("2023-06-05")
    assert set(rolled["contract"]) == {MARCH}


@pytest.mark.parametrize(
    ("method", "days", "first_day_in_may"),
    [
        ("expiry", None, "2024-03-08"),
        ("expiry", 2, "2024-03-13"),
        ("expiry", 0, "2024-03-15"),
        ("volume", None, "2024-03-14"),
        ("volume", 2, "2024-03-13"),
    ],
)
def test_a_contract_is_left_its_days_before_a_known_expiry(method, days, first_day_in_may):
    prices = curve("2024-03-01", flat(15, MARCH, MAY), volume={MARCH: 9, MAY: 1})
    rolled = roll(prices, method, days, {MARCH: date(2024, 3, 14)})
    assert rolled["reason"].dropna().to_dict() == {pd.Timestamp(first_day_in_may): "expiry"}


def test_a_gradual_roll_worked_by_hand():
    # 1 January is a holiday, so trading days 5 to 9 are the 8th to the 12th.
    old = [100.0, 100, 100, 100, 100, 102, 101, 105, 104, 90, 80]
    new = [110.0, 110, 110, 110, 110, 111, 113, 115, 112, 120, 126]
    december = curve("2023-12-29", {202402: [100.0], MARCH: [110.0]})
    prices = pd.concat([december, curve("2024-01-02", {202402: old, MARCH: new})])
    rolled = roll(prices, "gradual")["2024-01-08":]
    assert (rolled["close"] / rolled["previous_close"]).tolist() == pytest.approx(
        [
            100 / 100,
            (0.8 * 102 + 0.2 * 111) / (0.8 * 100 + 0.2 * 110),
            (0.6 * 101 + 0.4 * 113) / (0.6 * 102 + 0.4 * 111),
            (0.4 * 105 + 0.6 * 115) / (0.4 * 101 + 0.6 * 113),
            (0.2 * 104 + 0.8 * 112) / (0.2 * 105 + 0.8 * 115),
            120 / 112,
            126 / 120,
        ]
    )
    assert rolled["rolled"].tolist() == [False] + [True] * 5 + [False]
    weights = contract_weights(rolled.reset_index()).set_index(["date", "contract"])["weight"]
    assert weights["2024-01-10"].to_dict() == pytest.approx({202402: 0.6, MARCH: 0.4})


def test_a_gradual_roll_comes_a_month_sooner_for_a_contract_that_expires_early():
    prices = curve("2024-01-01", flat(20, MARCH, MAY))
    assert held(prices, "gradual", expiries={MARCH: date(2024, 1, 31)})[-1] == MAY
    assert held(prices, "gradual")[-1] == MARCH


def test_a_gradual_roll_is_suspended_while_the_incoming_contract_has_no_price():
    closes = flat(11, MARCH, MAY)
    closes[MAY][6] = NAN
    rolled = roll(curve("2024-02-01", closes), "gradual")
    assert rolled["share"].tolist() == [0, 0, 0, 0, 0, 0.2, 0, 0, 0.8, 0, 0]
    assert (rolled["close"] == rolled["previous_close"])[1:].all()


def test_a_contract_that_stops_being_priced_forces_a_roll():
    rolled = roll(curve("2024-01-08", {MARCH: [100.0, 101], JULY: [110.0, 112, 113]}))
    last = rolled.iloc[-1]
    assert (last["contract"], last["reason"]) == (JULY, "forced")
    assert (last["previous_close"], last["link"]) == (112, 112 / 101)


def test_a_forced_roll_without_a_price_for_the_day_before_has_no_link():
    last = roll(curve("2024-01-08", {MARCH: [100.0, 101], MAY: [NAN, NAN, 113]})).iloc[-1]
    assert last["rolled"]
    assert last[["previous_close", "link"]].isna().all()


def test_a_due_roll_waits_a_day_for_its_linking_price():
    prices = curve("2024-02-07", {MARCH: [100.0] * 4, MAY: [110, NAN, 110, 110]})
    assert held(prices, "expiry") == [MARCH] * 3 + [MAY]


def test_a_day_priced_only_in_a_far_contract_forces_nothing():
    closes = {MARCH: [100, NAN, 101], MAY: [110, NAN, 111], DECEMBER: [120.0] * 3}
    assert held(curve("2024-01-08", closes)) == [MARCH, MARCH]


def test_no_link_joins_prices_of_opposite_sign():
    rolled = roll(curve("2024-01-08", {MARCH: [18.27, -37.63], MAY: [25.0, 20.43, 11.57]}))
    assert rolled["close"].tolist() == [18.27, -37.63, 11.57]
    assert rolled["link"].isna().all()


def ragged_curve(seed):
    """Monthly contracts with noisy activity, holes, and lives that end without warning."""
    random = np.random.default_rng(seed)
    frames = []
    for delivery in pd.date_range("2023-02-01", periods=9, freq="MS"):
        last = delivery - pd.Timedelta(days=random.integers(5, 30))
        dates = pd.bdate_range(end=last, periods=random.integers(40, 120))
        rows = pd.DataFrame(random.lognormal(4, 0.3, (len(dates), 3)))
        rows.columns = ["close", "volume", "open_interest"]
        rows = rows.mask(random.random(rows.shape) < 0.03)
        frames.append(rows.assign(date=dates, contract=delivery.year * 100 + delivery.month))
    return pd.concat(frames, ignore_index=True)


@pytest.mark.parametrize("method", METHODS)
def test_later_data_changes_no_earlier_row(method):
    prices = ragged_curve(seed=len(method))
    expiries = {202304: date(2023, 3, 21), 202307: date(2023, 6, 20)}
    whole = roll(prices, method, expiries=expiries)
    assert whole["contract"].is_monotonic_increasing
    assert whole["contract"].nunique() >= 4
    changes = np.flatnonzero(whole["rolled"])[:10]
    for end in whole.index[np.union1d(changes - 1, changes)]:
        early = roll(prices[prices["date"] <= end], method, expiries=expiries)
        pd.testing.assert_frame_equal(early, whole[:end], check_exact=True)


def test_carry_is_positive_in_backwardation_whichever_side_the_neighbour_is():
    pairs = pd.DataFrame(
        [
            (MARCH, 102.0, MAY, 100.0),
            (MAY, 100.0, MARCH, 102.0),
            (DECEMBER, 100.0, 202503, 101.0),
            (MARCH, -37.63, MAY, 20.43),
            (MARCH, 100.0, MARCH, 100.0),
        ],
        columns=["contract", "close", "carry_contract", "carry_close"],
    )
    expected = [6 * np.log(1.02), 6 * np.log(1.02), -4 * np.log(1.01), NAN, NAN]
    np.testing.assert_allclose(annualised_carry(pairs), expected)


def test_carry_uses_the_later_neighbour_else_the_earlier():
    prices = curve("2024-01-08", {MARCH: [1.0, 1], MAY: [2.0, 2, 2], JULY: [3.0]})
    pairs = carry_pairs(prices, prices[prices["contract"] == MAY])
    assert pairs[["carry_contract", "carry_close"]].to_numpy().tolist() == [[JULY, 3], [MARCH, 1]]


@pytest.mark.parametrize("settings", [{"method": "front"}, {"days": -1}])
def test_a_senseless_rule_is_refused(settings):
    with pytest.raises(ValueError, match=next(iter(settings))):
        RollRule(**settings)
