import pytest

from tests.support.yahoo import install


@pytest.fixture(autouse=True)
def yahoo(monkeypatch):
    return install(monkeypatch)


@pytest.fixture
def night(yahoo, desk):
    """Builds on the night after a day, and gives the raw prices."""

    def load(day, project=desk, only="raw_prices"):
        yahoo.night_after(day)
        project.build(day, only=only)
        return project.query("FROM raw_prices ORDER BY date").set_index("date")

    return load
