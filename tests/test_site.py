import subprocess
import sys
from pathlib import Path


def test_the_site_builds_strictly_and_asks_for_nothing_when_read(tmp_path, browser):
    command = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", tmp_path]
    built = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True, text=True)
    assert built.returncode == 0, built.stderr

    page, asked = browser.new_page(offline=True), []
    page.on("request", lambda request: asked.append(request.url))
    for name in ("index", "tutorials/first_forecast", "reference/tailmill"):
        page.goto((tmp_path / f"{name}.html").as_uri(), wait_until="networkidle")
    assert page.locator('[id="tailmill.Forecast.backtest"]').count() == 1
    assert [url for url in asked if not url.startswith(("file:", "data:"))] == []
