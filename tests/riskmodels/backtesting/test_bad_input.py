import numpy as np
import pytest

from riskmodels.backtesting import ForecastRecord, run_backtests

GOOD = {"loss": [0.0, 0.03], "var": [0.02, 0.02], "es": [0.03, 0.03], "tail_prob": 0.025}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"tail_prob": 0.975}, "write 0.025"),
        ({"var": [0.02]}, "var needs one value for each of 2 days"),
        ({"loss": [[0.0, 0.03]]}, "loss needs one value"),
        ({"loss": [0.0, np.nan]}, "loss is NaN on 1 of 2 days, first at index 1"),
        ({"es": [0.03, np.inf]}, "infinite"),
        ({"var": [-0.02, -0.02], "es": [-0.03, -0.03]}, "give both as positive losses"),
        ({"pit": [50, 99]}, "pit is outside"),
        ({"sigma": [0.01, 0.0]}, "sigma is not positive and finite on 1 of 2 days"),
    ],
)
def test_a_faulty_record_is_refused(change, message):
    with pytest.raises(ValueError, match=message):
        ForecastRecord(**GOOD | change)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"starts": [-1]}, r"got \[-1, 2\)"),
        ({"stops": [3]}, r"stop <= 2; got \[0, 3\)"),
        ({"starts": [2], "stops": [1]}, r"got \[2, 1\)"),
        ({"starts": [0], "stops": [1, 2]}, "one stop for each start"),
        ({"stops": [1.5]}, "integer positions"),
        ({"significance": 0.95}, "such as 0.05"),
        ({"simulations": 19}, "can never reject at 0.05; use about 999"),
        ({"simulations": 99.5}, "simulations must be a whole number"),
        ({"seed": -1}, "seed must be a whole number"),
        ({"tests": ["kupeic"]}, "did you mean 'kupiec'"),
        ({"tests": "basel"}, "unknown backtest 'basel'; choose from kupiec, "),
    ],
)
def test_a_faulty_request_is_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        run_backtests(ForecastRecord(**GOOD), **arguments)
