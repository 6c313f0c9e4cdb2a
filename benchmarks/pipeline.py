"""Time the real command: `python -m benchmarks.pipeline [PART]... [--beside CHECKOUT]`.

files     20 file markets from 2010: a backfill, a mid-month nightly and one at a month's end
daily     a daily refit of garch-fhs on 10 markets over 20 years, against a loop over `arch`
full      the whole sample from 2000, then nightlies on it and on a 3-year warehouse, then queries
scale     10 made-up markets against 100
cluster   100 made-up markets on a Dask scheduler and two workers, each a process of its own
thousand  a nightly on 1,000 made-up markets; its backfill takes most of half an hour
"""

import argparse
import socket
import tempfile
import time
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
from threadpoolctl import threadpool_limits

from assets.settings.templates import ready_markets
from assets.sources.sample import closes_of
from benchmarks.commands import Checkout, Cost, cpu_seconds, query, write_project
from benchmarks.garch import fit_with_arch
from benchmarks.sample import sample_returns

BACKFILL_END = "2026-06-25"
NIGHTS = {"2026-06-26": "mid-month", "2026-06-29": "mid-month", "2026-06-30": "month-end"}
EVERYDAY_VIEWS = (
    *("latest_risk", "recent_breaches", "traffic_lights", "best_models", "tail_dependence"),
    *("current_weights", "current_signals", "book_risk", "data_health", "provenance"),
)
_DAILY = ("BRENT", "GOLD", "SILVER", "COPPER", "CORN", "WHEAT", "SUGAR", "COFFEE", "COCOA", "SP500")
_THREE_YEARS_BACK = "2023-06-26"
_WINDOW, _LOOPED_DAYS = 1000, 30

Closes = Mapping[str, pd.Series]


def backfill(code: Checkout, label: str, project: Path) -> Cost:
    cost = code.tailmill("backfill", "--end", BACKFILL_END, "--project", project)
    [(in_jobs,)] = query(project, "SELECT job_seconds FROM runs")
    size = (project / "warehouse.duckdb").stat().st_size
    outside = f"{1 - in_jobs / cost.cpu:.0%} of CPU outside jobs, {size / 1e9:.2f} GB on disk"
    code.say(f"{label}, backfill: {cost}; {outside}")
    return cost


def nightlies(code: Checkout, label: str, project: Path, closes: Closes | None = None) -> None:
    for day, kind in NIGHTS.items():
        _deliver(project, closes or {}, day)
        cost = code.tailmill("nightly", "--date", day, "--project", project)
        code.say(f"{label}, {kind} nightly: {cost}")


def files(code: Checkout, scratch: Path) -> None:
    closes = {m["symbol"]: closes_of(m["ticker"])["2005":] for m in ready_markets("sample")[:20]}
    project = _of_files(scratch / "files", "start = 2010-01-04", closes)
    backfill(code, "20 files", project)
    nightlies(code, "20 files", project, closes)


def daily(code: Checkout, scratch: Path) -> None:
    keys = ("symbol", "source", "ticker", "calendar")
    markets = [{k: m[k] for k in keys} for m in ready_markets("sample") if m["symbol"] in _DAILY]
    head = "start = 2006-07-10\n[forecasts]\nrefit = 'daily'\nmodels = ['garch-fhs']"
    project = write_project(scratch / "daily", head, markets)
    cost = code.tailmill("backfill", "--select", "forecasts", "--project", project)
    [(days,)] = query(project, "SELECT count(DISTINCT (symbol, date)) FROM risk_forecasts")

    returns = sample_returns()
    histories = [returns[market["ticker"]][:"2016"].to_numpy() for market in markets]
    windows = [h[-_WINDOW - n : -n] for h in histories for n in range(1, _LOOPED_DAYS + 1)]
    with threadpool_limits(1):
        _fhs_with_arch(windows[0])
        started = time.process_time()
        for window in windows:
            _fhs_with_arch(window)
        loop = (time.process_time() - started) / len(windows) * days
    code.say(f"daily refits, {days:,} market-days: {cost}")
    code.say(f"  the loop, scaled from {len(windows)} of those days: {loop:,.0f} s")
    code.say(f"  ratio: {loop / cost.wall:.0f} by wall time, {loop / cost.cpu:.0f} by CPU time")


def _fhs_with_arch(returns: np.ndarray) -> list[tuple[float, float]]:
    fit = fit_with_arch(returns)
    ahead, z = fit.forecast(reindex=False), fit.std_resid[1:]
    moves = ahead.mean.to_numpy().item() + np.sqrt(ahead.variance.to_numpy().item()) * z
    return [
        (var, losses[losses >= var].mean())
        for losses in (-moves, moves)
        for var in np.quantile(losses, [0.99, 0.975, 0.95])
    ]


def full(code: Checkout, scratch: Path) -> None:
    for label, start in (("26 years", "2000-01-03"), ("3 years", _THREE_YEARS_BACK)):
        project = scratch / start
        Checkout().tailmill("init", "--project", project)
        settings = project / "tailmill.toml"
        settings.write_text(settings.read_text().replace("2000-01-03", start))
        backfill(code, label, project)
        nightlies(code, label, project)
    _queries(code, scratch / "2000-01-03")


def _queries(code: Checkout, project: Path) -> None:
    code.say(f"--help: {code.tailmill('--help')}")
    for command in (["status"], ["sql", "FROM latest_risk"], ["report"]):
        code.say(f"{command[0]}: {code.tailmill(*command, '--project', project)}")
    code.say(f"  {(project / 'report.html').stat().st_size / 1e6:.1f} MB")
    for view in EVERYDAY_VIEWS:
        started = time.perf_counter()
        query(project, f"FROM {view}")
        code.say(f"  {view}: {time.perf_counter() - started:.2f} s")


def scale(code: Checkout, scratch: Path) -> None:
    few, many = (backfill(code, f"{n} markets", _made_up(scratch / str(n), n)) for n in (10, 100))
    code.say(f"ten times the markets take {many.wall / few.wall:.1f} times as long")


def cluster(code: Checkout, scratch: Path) -> None:
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    address, quiet = f"tcp://127.0.0.1:{port}", ("--no-dashboard", "--host", "127.0.0.1")
    project = _made_up(scratch / "cluster", 100, f"[operations]\ndask_address = '{address}'")
    with ExitStack() as running:
        scheduler = code.start(
            "dask", "scheduler", "--port", port, *quiet, "--dashboard-address", "127.0.0.1:0"
        )
        alone = (
            "--nthreads",
            1,
            "--no-nanny",
            "--memory-limit",
            0,
            "--dashboard-address",
            "127.0.0.1:0",
        )
        workers = [code.start("dask", "worker", address, *alone, *quiet) for _ in range(2)]
        for process in (scheduler, *workers):
            running.callback(process.kill)
        before = _loopback_bytes()
        cost = code.tailmill("backfill", "--end", BACKFILL_END, "--project", project)
        moved, computing = _loopback_bytes() - before, sum(map(cpu_seconds, workers))
        relaying = cpu_seconds(scheduler)
    share = cost.parent_cpu / (cost.cpu + relaying + computing)
    code.say(f"100 markets on Dask: {cost.wall:.1f} s wall, {moved / 1e9:.2f} GB moved")
    code.say(f"  parent: {cost.parent_cpu:.1f} s CPU, {share:.0%} of the whole")
    code.say(f"  scheduler: {relaying:.1f} s CPU; workers: {computing:.1f} s CPU")


def _loopback_bytes() -> int:
    return psutil.net_io_counters(pernic=True)["lo"].bytes_sent


def thousand(code: Checkout, scratch: Path) -> None:
    project = _made_up(scratch / "1000", 1000)
    backfill(code, "1,000 markets", project)
    nightlies(code, "1,000 markets", project, _made_up_closes(1000))


def _made_up(folder: Path, count: int, sections: str = "") -> Path:
    return _of_files(folder, f"start = {_THREE_YEARS_BACK}\n{sections}", _made_up_closes(count))


def _made_up_closes(count: int) -> Closes:
    first = pd.Timestamp(_THREE_YEARS_BACK) - pd.offsets.BDay(_WINDOW)
    days = pd.bdate_range(first, max(NIGHTS))
    moves = 0.01 * np.random.default_rng(0).standard_t(5, (count, len(days)))
    return {f"M{n}": pd.Series(100 * np.exp(own.cumsum()), days) for n, own in enumerate(moves)}


def _of_files(folder: Path, head: str, closes: Closes) -> Path:
    markets = [{"symbol": symbol, "source": "file", "path": f"{symbol}.csv"} for symbol in closes]
    _deliver(write_project(folder, head, markets), closes, BACKFILL_END)
    return folder


def _deliver(project: Path, closes: Closes, day: str) -> None:
    for symbol, own in closes.items():
        own[:day].rename("Close").rename_axis("Date").to_csv(project / f"{symbol}.csv")


def main() -> None:
    parts = {part.__name__: part for part in (files, daily, full, scale, cluster, thousand)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("parts", nargs="*", metavar="PART", help="default: all but thousand")
    parser.add_argument("--beside", type=Path, help="another checkout, to run on the same settings")
    parser.add_argument("--keep", type=Path, help="build the projects here, and keep them")
    options = parser.parse_args()
    others = [Checkout("the other", options.beside.resolve())] if options.beside else []
    with tempfile.TemporaryDirectory() as temporary:
        for name in options.parts or list(parts)[:-1]:
            for code in (Checkout(), *others):
                parts[name](code, (options.keep or Path(temporary)).resolve() / code.name)


if __name__ == "__main__":
    main()
