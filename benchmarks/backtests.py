"""How often each backtest rejects a correct model and one that understates risk, and its cost.

Run `python -m benchmarks.backtests`. It prints Markdown tables.
"""

import argparse
import time
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from riskmodels.backtesting import BACKTESTS, DEFAULT_TESTS, ForecastRecord, run_backtests

OMEGA, ALPHA, BETA = 2e-6, 0.08, 0.90
BURN_IN = 250
STUDENT, NORMAL = stats.t(5, scale=np.sqrt(3 / 5)), stats.norm()
LENGTHS = (250, 2500)
UNDERSTATED = 0.8
# Each batch has its own seed, so that the rates do not rest on one set of simulated records.
RUNS_PER_BATCH = 50
ASSUME_A_TAIL = [
    "mincer_zarnowitz",
    "generalised_residual_es",
    "conditional_calibration",
    "acerbi_szekely_z1",
    "acerbi_szekely_z2",
    "acerbi_szekely_ridge",
]


def garch_record(
    law: Any, runs: int, days: int, tail_prob: float, scale: float, seed: int
) -> ForecastRecord:
    """Independent GARCH(1,1) runs end to end, forecast with `scale` times the true volatility."""
    z = law.rvs((BURN_IN + days, runs), random_state=np.random.default_rng([seed, days]))
    variance = np.full(z.shape, OMEGA / (1 - ALPHA - BETA))
    for t in range(1, len(z)):
        variance[t] = OMEGA + (ALPHA * z[t - 1] ** 2 + BETA) * variance[t - 1]
    z, sigma = z[BURN_IN:].T.ravel(), np.sqrt(variance[BURN_IN:].T.ravel())
    var = law.isf(tail_prob)
    es = law.expect(lb=var) / tail_prob
    return ForecastRecord(
        sigma * z, scale * sigma * var, scale * sigma * es, tail_prob, law.cdf(z / scale)
    )


def rejection_rates(
    law: Any, days: int, scale: float, tests: Iterable[str], options: argparse.Namespace
) -> pd.DataFrame:
    """Percent of the runs with a verdict that reject, without and with simulation."""
    batches = []
    for seed, first in enumerate(range(0, options.runs, RUNS_PER_BATCH)):
        runs = min(RUNS_PER_BATCH, options.runs - first)
        record = garch_record(law, runs, days, options.tail_prob, scale, seed)
        starts = days * np.arange(runs)
        verdicts = {
            (simulations > 0, name): result.verdict
            for simulations in (0, options.simulations)
            for name, result in run_backtests(
                record,
                starts,
                starts + days,
                tests=[name for name in tests if not simulations or BACKTESTS[name].simulate],
                simulations=simulations,
                seed=seed,
            ).items()
            if result.p_value_method
        }
        batches.append(pd.DataFrame(verdicts))
    verdict = pd.concat(batches)
    tested = verdict != "not computable"
    rejected = 100 * verdict.isin(["reject", "amber", "red"]).sum() / tested.sum()
    return pd.DataFrame(
        {"plain": rejected[False], "simulated": rejected[True], "tested": tested.mean()[False]}
    )


def cells(rates: pd.DataFrame) -> pd.Series:
    simulated = rates["simulated"].map(" / {:.1f}".format, na_action="ignore").fillna("")
    return rates["plain"].map("{:.1f}".format) + simulated


def milliseconds(record: ForecastRecord, tests: Sequence[str], simulations: int) -> float:
    """CPU time for 25 years of month ends, each over the last 250 days and over all history."""
    stops = np.linspace(20, len(record), 320).astype(int)
    spans = np.r_[np.maximum(stops - 250, 0), 0 * stops], np.r_[stops, stops]
    repeats, start = 1 if simulations else 10, time.process_time()
    for _ in range(repeats):
        run_backtests(record, *spans, tests=tests, simulations=simulations)
    return 1e3 * (time.process_time() - start) / repeats


def costs(options: argparse.Namespace) -> pd.DataFrame:
    first, later = (garch_record(STUDENT, 1, 6500, options.tail_prob, 1, seed) for seed in (0, 1))
    run_backtests(first, tests=BACKTESTS)  # compiling and importing are paid once and not timed
    rows = {"DEFAULT_TESTS": {"Asymptotic": f"{milliseconds(first, DEFAULT_TESTS, 0):.1f}"}}
    for name, test in BACKTESTS.items():
        rows[name] = {"Asymptotic": f"{milliseconds(first, [name], 0):.1f}"}
        if test.simulate:
            for label, record in ("Simulated, first record", first), ("Next record", later):
                rows[name][label] = f"{milliseconds(record, [name], options.simulations):.0f}"
    return pd.DataFrame.from_dict(rows, orient="index").reindex(list(rows)).fillna("")


def show(title: str, table: pd.DataFrame) -> None:
    print(f"\n{title}\n\n| Test | {' | '.join(table)} |\n| --- |{' ---: |' * table.shape[1]}")
    for name, row in table.iterrows():
        print(f"| `{name}` | {' | '.join(row)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=2000, help="records behind each rate")
    parser.add_argument("--simulations", type=int, default=499, help="behind each p-value")
    parser.add_argument("--tail-prob", type=float, default=0.025)
    options = parser.parse_args()
    if min(options.runs, options.simulations) < 20:
        parser.error("use at least 20 runs and 20 simulations")

    rates = {
        f"{model}, {days:,} days": rejection_rates(STUDENT, days, scale, BACKTESTS, options)
        for model, scale in (("Correct", 1.0), ("Understated", UNDERSTATED))
        for days in LENGTHS
    }
    table = pd.DataFrame({label: cells(each) for label, each in rates.items()})
    table["Tested"] = next(iter(rates.values()))["tested"].map("{:.0%}".format)
    order = [name for name in BACKTESTS if name in table.index]
    show("GARCH-t(5): percent rejected at 5%, asymptotic / simulated", table.loc[order])
    print(f"\nStandard error of a rate of 5%: {np.sqrt(5 * 95 / options.runs):.1f} points")

    sizes = {
        f"Correct, {days:,} days": cells(rejection_rates(NORMAL, days, 1, ASSUME_A_TAIL, options))
        for days in LENGTHS
    }
    show("GARCH-normal, for the tests that assume a tail", pd.DataFrame(sizes).loc[ASSUME_A_TAIL])
    show("CPU milliseconds for a record of 6,500 days and 640 spans", costs(options))
    print(f"\nCPU time in all: {time.process_time():.0f} s")


if __name__ == "__main__":
    main()
