"""Time the real command: `python -m benchmarks.pipeline [daily] [full] [scale]`.

daily  a daily refit of 10 markets over 20 years, against a loop over `arch` and SciPy
full   the whole sample from 2000, then nightlies on it and on a 3-year warehouse, then queries
scale  10 made-up markets against 100
"""

import argparse
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
from threadpoolctl import threadpool_limits

import warehouse
from assets.settings.templates import ready_markets
from benchmarks import tails
from benchmarks.sample import sample_returns

LAST_DAYS = ("2026-07-08", "2026-07-09", "2026-07-10")
EVERYDAY_VIEWS = (
    *("latest_risk", "recent_breaches", "traffic_lights", "best_models", "tail_dependence"),
    *("current_weights", "current_signals", "book_risk", "data_health", "provenance"),
)


@dataclass(frozen=True)
class Cost:
    wall: float
    cpu: float
    peak_bytes: int

    def __str__(self) -> str:
        return f"{self.wall:.1f} s wall, {self.cpu:.1f} s CPU, peak {self.peak_bytes / 1e9:.2f} GB"


def tailmill(*arguments: str | Path) -> Cost:
    """CPU time and memory are summed over the command and its workers."""
    started = time.perf_counter()
    command = [sys.executable, "-m", "pipelines.cli", *map(str, arguments)]
    process = psutil.Popen(command, stdout=subprocess.DEVNULL)
    peak, cpu = 0, {}
    while process.poll() is None:
        try:
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(member.memory_info().rss for member in family))
            cpu |= {member.pid: sum(member.cpu_times()[:2]) for member in family}
        except psutil.NoSuchProcess:
            continue
        time.sleep(0.02 if time.perf_counter() - started < 3 else 0.25)
    if process.returncode and arguments[0] != "status":
        raise SystemExit(f"{' '.join(command)} failed")
    return Cost(time.perf_counter() - started, sum(cpu.values()), peak)


def query(project: Path, sql: str) -> list[tuple]:
    with warehouse.connect(project) as connection:
        return connection.execute(sql).fetchall()


def write_project(folder: Path, head: str, markets: list[dict[str, str]]) -> Path:
    folder.mkdir(exist_ok=True)
    entries = ["[[markets]]\n" + "".join(f'{k} = "{v}"\n' for k, v in m.items()) for m in markets]
    (folder / "tailmill.toml").write_text("\n".join([head, *entries]))
    return folder


def daily(scratch: Path) -> None:
    chosen = {
        "BRENT",
        "GOLD",
        "SILVER",
        "COPPER",
        "CORN",
        "WHEAT",
        "SUGAR",
        "COFFEE",
        "COCOA",
        "SP500",
    }
    keys = ("symbol", "source", "ticker", "calendar")
    markets = [{k: m[k] for k in keys} for m in ready_markets("sample") if m["symbol"] in chosen]
    head = f"start = 2006-07-10\n[forecasts]\nrefit = 'daily'\nmodels = {list(tails.MODELS)}"
    project = write_project(scratch / "daily", head, markets)
    cost = tailmill("backfill", "--select", "forecasts", "--project", project)
    [(days,)] = query(project, "SELECT count(DISTINCT (symbol, date)) FROM risk_forecasts")

    returns, sampled = sample_returns(), 30
    windows = [returns[m["ticker"]][:"2016"].iloc[-(tails.WINDOW + sampled - 1) :] for m in markets]
    with threadpool_limits(1):
        tails.with_libraries(windows[0].iloc[: tails.WINDOW])
        started = time.process_time()
        for window in windows:
            tails.with_libraries(window)
        loop = (time.process_time() - started) / (sampled * len(windows)) * days
    print(f"daily refits, {days:,} market-days: {cost}")
    print(f"  the loop, scaled from {sampled * len(windows)} of those days: {loop:,.0f} s")
    print(f"  ratio: {loop / cost.wall:.0f} by wall time, {loop / cost.cpu:.0f} by CPU time")


def full(scratch: Path) -> None:
    for name, start in (("full", date(2000, 1, 3)), ("3-year", date(2023, 7, 10))):
        project = scratch / name
        tailmill("init", "--project", project)
        settings = project / "tailmill.toml"
        settings.write_text(settings.read_text().replace("2000-01-03", str(start)))
        cost = tailmill("backfill", "--end", LAST_DAYS[0], "--project", project)
        [(in_jobs,)] = query(project, "SELECT job_seconds FROM runs")
        size = (project / "warehouse.duckdb").stat().st_size
        print(f"{name} backfill: {cost}; {1 - in_jobs / cost.cpu:.0%} of CPU outside jobs")
        print(f"  warehouse {size / 1e9:.2f} GB", flush=True)
        for day in LAST_DAYS[1:]:
            print(
                f"  nightly: {tailmill('nightly', '--date', day, '--project', project)}", flush=True
            )
    queries(scratch / "full")


def queries(project: Path) -> None:
    print(f"--help: {tailmill('--help')}")
    print(f"status: {tailmill('status', '--project', project)}")
    print(f"sql: {tailmill('sql', 'FROM latest_risk', '--project', project)}")
    print(f"report: {tailmill('report', '--project', project)}")
    print(f"  {(project / 'report.html').stat().st_size / 1e6:.1f} MB")
    for view in EVERYDAY_VIEWS:
        started = time.perf_counter()
        query(project, f"FROM {view}")
        print(f"  {view}: {time.perf_counter() - started:.2f} s")


def scale(scratch: Path) -> None:
    days = pd.bdate_range(end="2025-12-31", periods=1000 + 3 * 261, name="Date")
    for count in (10, 100):
        markets = [{"symbol": f"M{n}", "source": "file", "path": f"{n}.csv"} for n in range(count)]
        project = write_project(scratch / f"scale{count}", "start = 2023-01-02", markets)
        for n in range(count):
            moves = 0.01 * np.random.default_rng(n).standard_t(5, len(days))
            pd.DataFrame({"Close": 100 * np.exp(moves.cumsum())}, days).to_csv(project / f"{n}.csv")
        print(f"{count} markets, 3 years: {tailmill('backfill', '--project', project)}", flush=True)


def main() -> None:
    parts = {part.__name__: part for part in (daily, full, scale)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help="default: all three")
    parser.add_argument("--keep", type=Path, help="build the projects here, and keep them")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        for name in options.parts or parts:
            parts[name](options.keep or Path(temporary))


if __name__ == "__main__":
    main()
