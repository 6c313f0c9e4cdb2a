"""A large firm's night, and a what-if: 20 books in 200 made-up contracts.

python -m benchmarks.desk [POSITIONS]...    # in all the books; by default 2000, 4000 and 20000
"""

import resource
import subprocess
import sys
import tempfile
import time
import uuid
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from assets.engine.builder import Request
from assets.engine.progress import Progress
from assets.engine.run import open_run
from assets.graph import STAGES
from assets.project import Project

BOOKS, MARKETS, LISTED = 20, 20, 10
DAYS = pd.bdate_range(end="2024-06-14", periods=1300)
_OPTION_SHARE = 0.1
_HEADLINE = ("book_positions", "book_holdings", "book_returns", "scenario_forecasts")


def lay_out(folder: Path, positions: int) -> None:
    random, settings = np.random.default_rng(1), f"start = {DAYS[-3].date()}\n"
    settings += "[operations]\nworkers = 1\n"
    common, latest = random.standard_t(5, len(DAYS)), []
    for number in range(MARKETS):
        symbol, rows = f"M{chr(ord('A') + number)}", _contracts(random, common)
        rows.to_csv(folder / f"{symbol}.csv", index=False)
        latest.append(rows[rows["date"] == DAYS[-1]].assign(symbol=symbol))
        settings += f'[[markets]]\nsymbol = "{symbol}"\nsource = "contracts"\n'
        settings += f'path = "{symbol}.csv"\nmultiplier = 1000\n'
    for number in range(BOOKS):
        held = _positions(random, pd.concat(latest), positions // BOOKS)
        rows = pd.concat(held.assign(date=day) for day in DAYS[-3:])
        rows.to_csv(folder / f"B{number}.csv", index=False)
        settings += (
            f'[[books]]\nname = "B{number}"\npath = "B{number}.csv"\nmodels = ["headline"]\n'
        )
    (folder / "tailmill.toml").write_text(settings)


def _contracts(random: np.random.Generator, common: np.ndarray) -> pd.DataFrame:
    level = 0.007 * (common + random.standard_t(5, len(DAYS))).cumsum()
    months = (DAYS.year * 12 + DAYS.month).to_numpy()[:, None] + 1 + np.arange(LISTED)
    closes = 70 * np.exp(level[:, None] + random.normal(0, 0.001, months.shape))
    contracts = months // 12 * 100 + months % 12 + 1
    columns = {"date": DAYS.repeat(LISTED), "contract": contracts.ravel(), "close": closes.ravel()}
    return pd.DataFrame(columns).round({"close": 3})


def _positions(random: np.random.Generator, contracts: pd.DataFrame, count: int) -> pd.DataFrame:
    """Futures in several accounts once there are more of them than contracts, and options."""
    rows = contracts.iloc[np.resize(random.permutation(len(contracts)), count)].reset_index()
    rows = rows.assign(
        account=rows.index // len(contracts), lots=random.choice([-7, -2, 3, 9], count)
    )
    is_option = random.random(count) < _OPTION_SHARE
    strikes = (rows["close"] * random.uniform(0.9, 1.1, count)).round(1)
    terms = pd.DataFrame(
        {"strike": strikes, "type": "call", "expiry": "2024-07-15", "volatility": 0.3}
    )
    return rows[["account", "symbol", "contract", "lots"]].join(terms[is_option])


def build(folder: Path, day: date) -> dict[str, float]:
    """CPU seconds for each stage of the group books, once the prices are in."""
    seconds = {}
    with open_run(Project(folder), STAGES, uuid.uuid4().hex, day, Progress()) as run:
        for stage in (stage for stage in STAGES if stage.group in ("market_data", "books")):
            started = time.process_time()
            run.builder.build(stage, Request(day))
            seconds[stage.name] = time.process_time() - started
    return {stage.name: seconds[stage.name] for stage in STAGES if stage.group == "books"}


def _what_if(folder: Path, *trade: str) -> float:
    command = [sys.executable, "-m", "pipelines.cli", "whatif", "--project", str(folder)]
    started = time.perf_counter()
    subprocess.run([*command, "--book", "B0", *trade], check=True, capture_output=True)
    return time.perf_counter() - started


def main(positions: int) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        lay_out(folder := Path(scratch), positions)
        build(folder, DAYS[-2].date())
        seconds = build(folder, DAYS[-1].date())
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
        print(f"\n{positions:,} positions: CPU seconds of one night, with a peak of {peak:.2f} GB")
        print(pd.Series(seconds).round(2).to_string())
        print(f"Headline itself, which values the positions anew: {seconds[_HEADLINE[-1]]:.1f}")
        print(f"From the statements to headline: {sum(seconds[name] for name in _HEADLINE):.1f}")
        for trade in (("--lots", "MAZ4=-10"), ("--hedge", "MAZ4")):
            best = min(_what_if(folder, *trade) for _ in range(3))
            print(f"whatif {' '.join(trade)}, {positions // BOOKS} positions: {best:.2f} s")


if __name__ == "__main__":
    for count in sys.argv[1:] or ("2000", "4000", "20000"):
        main(int(count))
