"""Refit real windows with `Garch` and with `arch`, and compare likelihood and speed.

Run `python -m benchmarks.garch`. The exit code is 1 if `arch` finds a higher likelihood within
the constraints on any window.
"""

import argparse
import itertools
import time
import warnings
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from arch import arch_model
from threadpoolctl import threadpool_limits

from benchmarks.sample import sample_windows
from riskmodels.conventions import OK, FloatArray
from riskmodels.volatility import FilterFit, Garch

PERCENT = 100.0
TOLERANCE = 1e-6
# The two take turns, so that both meet the same load on the machine.
WINDOWS_PER_TURN = 50

Fit = TypeVar("Fit")


def fit_with_arch(returns: FloatArray) -> Any:
    """`arch` as it likes to be run: in percent, with its defaults. Only the start is ours."""
    percent = PERCENT * returns
    model = arch_model(percent, mean="AR", lags=1)
    return model.fit(disp="off", show_warning=False, backcast=percent.var())


def log_likelihood(parameters: Mapping[str, float], returns: FloatArray) -> float:
    """Computed from the forecasts, so that the search does not mark its own work."""
    path = Garch().run(parameters, returns)
    z, sigma = path.standardise(returns)[1:], path.sigma[1:-1]
    return float(-np.sum(np.log(sigma) + 0.5 * (z**2 + np.log(2 * np.pi))))


def compare(returns: FloatArray, ours: FilterFit, theirs: Any) -> dict[str, float]:
    reached = log_likelihood(ours.parameters, returns)
    reported = theirs.loglikelihood + theirs.nobs * np.log(PERCENT)
    const, ar, omega, alpha, beta = theirs.params
    feasible = reported
    if alpha + beta > 1.0:
        pulled_back = {
            "const": const / PERCENT,
            "ar": ar,
            "omega": omega / PERCENT**2,
            "alpha": alpha / (alpha + beta),
            "beta": beta / (alpha + beta),
            "start_variance": returns.var(),
        }
        feasible = log_likelihood(pulled_back, returns)
    return {
        **ours.parameters,
        "second_try": ours.status != OK,
        "gap": reached - reported,
        "feasible_gap": reached - feasible,
        "arch_excess": alpha + beta - 1.0,
        "arch_failed": theirs.convergence_flag != 0,
    }


def timed(fit: Callable[[FloatArray], Fit], windows: list[FloatArray]) -> tuple[list[Fit], float]:
    start = time.process_time()
    fits = [fit(window) for window in windows]
    return fits, time.process_time() - start


def race(windows: list[FloatArray]) -> tuple[pd.DataFrame, float, float]:
    """A row for each window, then the CPU seconds per refit of `Garch` and of `arch`."""
    garch = Garch()
    garch.fit(windows[0])  # compiling and importing are paid once and not timed
    fit_with_arch(windows[0])
    rows: list[dict[str, float]] = []
    our_total = their_total = 0.0
    for first in range(0, len(windows), WINDOWS_PER_TURN):
        turn = windows[first : first + WINDOWS_PER_TURN]
        ours, our_seconds = timed(garch.fit, turn)
        theirs, their_seconds = timed(fit_with_arch, turn)
        our_total, their_total = our_total + our_seconds, their_total + their_seconds
        rows.extend(itertools.starmap(compare, zip(turn, ours, theirs, strict=True)))
    return pd.DataFrame(rows), our_total / len(windows), their_total / len(windows)


def report(results: pd.DataFrame, our_seconds: float, their_seconds: float) -> None:
    alpha, beta = results["alpha"], results["beta"]
    counts = {
        "windows": len(results),
        "  with alpha = 0": (alpha < 1e-10).sum(),
        "  with beta = 0": (beta < 1e-10).sum(),
        "  with alpha + beta = 1": (alpha + beta > 1 - 1e-10).sum(),
        "  with omega at its floor": (
            results["omega"] < 1.001e-8 * results["start_variance"]
        ).sum(),
        "second tries": results["second_try"].sum(),
        "arch did not converge": results["arch_failed"].sum(),
        "arch ends with alpha + beta > 1": (results["arch_excess"] > 0).sum(),
    }
    for label, count in counts.items():
        print(f"{label:<34}{count:>7}")
    print(f"  by at most {max(results['arch_excess'].max(), 0.0):.1e}")

    for column, rival in (("gap", "as it reports"), ("feasible_gap", "held to alpha + beta <= 1")):
        gap = results[column]
        print(f"\nOur log-likelihood against arch's, {rival}")
        for margin in (TOLERANCE, 1e-3):
            below, above = (gap < -margin).sum(), (gap > margin).sum()
            print(f"  by more than {margin:.0e}: {below} below, {above} above")
        print(f"  worst {gap.min():+.1e} ({gap.idxmin()}), best {gap.max():+.1f} ({gap.idxmax()})")

    print(f"\nCPU time per refit: {1e3 * our_seconds:.3f} ms, arch {1e3 * their_seconds:.1f} ms")
    print(f"Ratio: {their_seconds / our_seconds:.0f}")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--per-market", type=int, default=25, help="windows from each market")
    parser.add_argument("--length", type=int, default=1000, help="returns in a window")
    parser.add_argument("--seed", type=int, default=0, help="chooses the windows")
    options = parser.parse_args()

    windows = sample_windows(options.per_market, options.length, options.seed)
    if not windows:
        parser.error("no windows; raise --per-market or lower --length")
    with threadpool_limits(1), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # arch finds short rates small even in percent
        results, our_seconds, their_seconds = race(list(windows.values()))
    report(results.set_axis(list(windows)), our_seconds, their_seconds)
    return 0 if (results["feasible_gap"] >= -TOLERANCE).all() else 1


if __name__ == "__main__":
    raise SystemExit(main())
