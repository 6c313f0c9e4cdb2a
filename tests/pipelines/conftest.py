import pytest

from tests.support import receivers


@pytest.fixture
def waits(monkeypatch):
    """The seconds that alerts would have waited between their attempts."""
    seconds = []
    monkeypatch.setattr("pipelines.alerts.delivery.sleep", seconds.append)
    return seconds


@pytest.fixture
def webhook(waits):
    with receivers.webhook() as server:
        yield server
