import numpy as np
import pandas as pd
import pytest

from riskmodels.frames import long_frame

TAIL_PROB, NORMAL_VAR, NORMAL_ES = 0.05, 1.644854, 2.062713


@pytest.fixture(scope="session")
def market():
    """Makes forecasts and returns: one member knows the volatility, and the others have faults."""

    def make(days, seed=0, first="2019-09-02"):
        generator = np.random.default_rng(seed)
        dates = pd.bdate_range(first, periods=days)
        sigma = 0.01 * np.exp(0.6 * np.sin(np.arange(days) / 9))
        returns = pd.Series(np.roll(sigma, 1) * generator.standard_normal(days), dates)
        views = {
            "flat": np.full(days, 0.013),
            "low": 0.6 * sigma * np.exp(generator.normal(0, 0.1, days)),
            "noisy": sigma * np.exp(generator.normal(0, 0.4, days)),
            "true": sigma,
        }
        scale = np.array(list(views.values()))
        rows = long_frame(
            {"model": list(views), "date": dates}, var=NORMAL_VAR * scale, es=NORMAL_ES * scale
        )
        return rows.assign(side="long", tail_prob=TAIL_PROB, status="ok"), returns

    return make
