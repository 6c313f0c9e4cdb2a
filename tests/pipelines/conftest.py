import shutil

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


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, ["chromium", "chromium-browser"])), None)
    if program is None:
        pytest.skip("needs chromium on PATH")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def visit(browser):
    """Opens a file, and fails the test on any console error or any request for something else."""
    page, trouble = browser.new_page(viewport={"width": 390, "height": 800}, offline=True), []
    page.set_default_timeout(180_000)
    page.on("console", lambda line: line.type == "error" and trouble.append(line.text))
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("request", lambda asked: asked.url.startswith("file:") or trouble.append(asked.url))

    def open_file(path):
        page.goto(path.as_uri())
        page.wait_for_selector("body.drawn")
        return page

    yield open_file
    page.close()
    assert trouble == []
