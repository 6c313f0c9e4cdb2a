"""Each tutorial's commands and code are run in order, and must print what its page shows."""

import doctest
import re
import shlex
import subprocess
from pathlib import Path

import pytest

from tests.support import receivers

TUTORIALS = Path(__file__).parents[1] / "docs/tutorials"
_LOOSELY = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


@pytest.fixture
def follow(tailmill, capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)

    def shell(line):
        program, *arguments = shlex.split(line)
        if program == "cd":
            return monkeypatch.chdir(*arguments) or ""
        if program != "tailmill":
            return subprocess.check_output(line, shell=True, text=True)
        code, output, messages = tailmill(*arguments)
        assert code == 0, messages
        return messages + output

    def follow(name):
        """Blocks marked bash, toml or crontab are only shown."""
        names, printed, compared = {}, "", 0
        text = (TUTORIALS / f"{name}.md").read_text(encoding="utf-8")
        for language, block in re.findall(r"```(\w+)\n(.*?)```", text, re.S):
            if language == "sh":
                printed = "".join(map(shell, block.splitlines()))
            elif language == "python":
                exec(block, names)
                printed = capsys.readouterr().out
            elif language == "text":
                assert doctest.OutputChecker().check_output(block, printed, _LOOSELY), printed
                compared += 1
        assert compared >= 4

    return follow


def test_a_first_forecast(follow):
    follow("first_forecast")


def test_a_first_morning_and_then_every_night(follow, monkeypatch):
    follow("first_morning")
    with receivers.webhook() as hook:
        monkeypatch.setenv("RISK_CHAT", hook.address)
        follow("every_night")
    [alert] = hook.received
    assert alert["problems"][0].startswith("Limit breach: ENERGY")
