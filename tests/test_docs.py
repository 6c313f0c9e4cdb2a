"""The manual's queries, settings, commands, code and links are tried against the product."""

import importlib
import re
import shlex
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from typer.main import get_command

from assets.settings import Settings
from pipelines.cli import app
from tests.support.markets import garch_prices, garch_returns
from warehouse import connect
from warehouse.dictionary import data_dictionary

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


def blocks(language):
    return [
        pytest.param(code, id=f"{page.stem}-{number}")
        for page in PAGES
        if page.parent.name != "tutorials" or language == "toml"  # They are run whole, elsewhere.
        for number, code in enumerate(
            re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.S)
        )
    ]


def test_the_dictionary_is_current():
    assert (ROOT / "docs/dictionary.md").read_text() == data_dictionary(), "run `make dictionary`"


@pytest.mark.parametrize("query", blocks("sql"))
def test_queries_run(built_world, query):
    with connect(built_world.folder) as warehouse:
        assert warehouse.execute(query).df().columns.size


@pytest.fixture(scope="module")
def readers_data():
    """What the examples take the reader to have at hand."""
    returns = garch_returns(2760, seed=1, first="2010-01-01")
    loss, level = -returns[:500].to_numpy(), np.ones(500)
    prices = pd.DataFrame({symbol: garch_prices(300, seed) for seed, symbol in enumerate("ABC", 1)})
    contracts = {"date": prices.index, "contract": 202003, "close": prices["A"].array, "volume": 1}
    return {
        **dict.fromkeys(["returns", "log_returns"], returns),
        **dict.fromkeys(["loss", "losses", "x"], loss),
        "y": -garch_returns(500, seed=2).to_numpy(),
        "var": 0.02 * level,
        "es": 0.03 * level,
        "pit": pd.Series(loss).rank().to_numpy() / 501,
        "tailmill": importlib.import_module("tailmill"),
        "forecasts": pd.DataFrame({"var": 0.02, "es": 0.03}, returns.index[1000:]),
        "prices": prices,
        "closes": garch_prices(1010, 1),
        "scenarios": prices.pct_change().dropna().to_numpy(),
        "weights_by_date": pd.DataFrame(1 / 3, prices.index[::20], prices.columns),
        "contracts": pd.DataFrame(contracts),
    }


@pytest.mark.parametrize("code", blocks("python"))
def test_code_runs(built_world, readers_data, tmp_path, monkeypatch, code):
    (tmp_path / "demo").symlink_to(built_world.folder)
    monkeypatch.chdir(tmp_path)
    exec(code, dict(readers_data))


@pytest.mark.parametrize("text", blocks("toml"))
def test_settings_are_valid(text):
    """Each example is completed with a start, and with a market for every name that it uses."""
    given = tomllib.loads(text)
    own = given.get("markets", [])
    defined = {entry["symbol"] for entry in own + given.get("indices", [])}
    named = given.get("books", []) + given.get("momentum", {}).get("series", [])
    defined |= {entry["name"] for entry in named}
    used = set(re.findall(r"\b(?!TM_|CASH\b)[A-Z][A-Z0-9_]+\b", text)) | {"GOLD", "SILVER"}
    sectors = dict.fromkeys(["GOLD", "SILVER"], "metals")
    added = [
        {"symbol": symbol, "source": "file", "path": "x", "sector": sectors.get(symbol, "energy")}
        for symbol in sorted(used - defined)
    ]
    assert Settings.model_validate({"start": "2010-01-04"} | given | {"markets": own + added})


def test_commands_that_read_the_warehouse_run(world_copy, tailmill, monkeypatch):
    """Those that build one take minutes on the sample, and have tests of their own."""
    monkeypatch.chdir(world_copy.folder)
    Path("demo").symlink_to(".")
    scripts = "".join(block.values[0] for block in blocks("sh"))
    lines = re.findall(r"^tailmill ((?:sql|export|report|models) ?.*)", scripts, re.M)
    assert len(lines) >= 5
    for line in set(lines):
        assert tailmill(*shlex.split(line, comments=True))[0] == 0, line


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_commands_and_links_exist(page):
    text = page.read_text()
    commands = get_command(app).commands
    for line in re.findall(r"(?:^|`|bin/)tailmill ([a-z]+[^`\n;>]*)", text, re.M):
        name, *words = shlex.split(line, comments=True)
        flags = {flag for option in commands[name].params for flag in option.opts}
        assert {word for word in words if word.startswith("--")} <= flags, line
    for target in re.findall(r"(?:^|`)make ([a-z-]+)", text, re.M):
        assert f"\n{target}:" in (ROOT / "Makefile").read_text()
    for module in re.findall(r"-m benchmarks\.(\w+)", text):
        assert (ROOT / "benchmarks" / f"{module}.py").exists()
    for target, anchor in re.findall(r"\]\((?!http)([^)#\s]*)#?([^)]*)\)", text):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(), re.M)
            assert anchor in {re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings}
