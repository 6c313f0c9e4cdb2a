import numpy as np
import pytest

from tests.support.markets import garch_returns


@pytest.fixture(scope="session")
def returns():
    return 1.5 * garch_returns(800, seed=3)


@pytest.fixture(scope="session")
def es(returns):
    return 3 * np.sqrt((returns**2).ewm(span=30).mean())[20:]
