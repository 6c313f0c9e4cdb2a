"""Runs the real command, of this checkout or of another, and measures it."""

import os
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import duckdb
import psutil

HERE = Path(__file__).parents[1]


@dataclass(frozen=True)
class Cost:
    wall: float
    cpu: float
    parent_cpu: float
    peak_bytes: int

    def __str__(self) -> str:
        return f"{self.wall:.1f} s wall, {self.cpu:.1f} s CPU, peak {self.peak_bytes / 1e9:.2f} GB"


@dataclass(frozen=True)
class Checkout:
    name: str = "this checkout"
    folder: Path = HERE

    def start(self, module: str, *arguments: str | Path | int) -> psutil.Popen:
        return psutil.Popen(
            [sys.executable, "-m", module, *map(str, arguments)],
            cwd=self.folder,
            env=os.environ | {"PYTHONPATH": str(self.folder), "PYTHONDONTWRITEBYTECODE": ""},
            stdout=subprocess.DEVNULL,
        )

    def tailmill(self, *arguments: str | Path) -> Cost:
        """CPU time and memory are summed over the command and its workers."""
        started, process = time.perf_counter(), self.start("pipelines.cli", *arguments)
        peak, cpu = 0, {}
        while process.poll() is None:
            try:
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
                cpu |= {member.pid: cpu_seconds(member) for member in family}
            except psutil.NoSuchProcess:
                continue
            time.sleep(0.02 if time.perf_counter() - started < 3 else 0.1)
        if process.returncode and arguments[0] != "status":
            raise SystemExit(f"tailmill {' '.join(map(str, arguments))} failed in {self.name}")
        return Cost(time.perf_counter() - started, sum(cpu.values()), cpu[process.pid], peak)

    def say(self, line: str) -> None:
        print(f"{self.name}: {line}", flush=True)


def cpu_seconds(process: psutil.Process) -> float:
    return sum(process.cpu_times()[:2])


def query(project: Path, sql: str) -> list[tuple]:
    with duckdb.connect((project / "warehouse.duckdb").resolve(), read_only=True) as connection:
        return connection.execute(sql).fetchall()


def write_project(folder: Path, head: str, markets: Sequence[Mapping[str, str]]) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    entries = ["[[markets]]\n" + "".join(f'{k} = "{v}"\n' for k, v in m.items()) for m in markets]
    (folder / "tailmill.toml").write_text("\n".join([head, *entries]))
    return folder
