import pytest

from tests.support.markets import garch_prices


@pytest.fixture
def news_desk(desk):
    """Writes a project of one market and [news]. Its files are for the test to write."""

    def set_up(keys=""):
        sections = f'[news]\npath = "news.csv"\nprices = "stocks.csv"\n{keys}'
        return desk.set_up("2020-01-01", {"INDEX": garch_prices(130, 1, "2020-01-01")}, sections)

    return set_up
