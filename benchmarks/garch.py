"""Refit real windows with `Garch`, `arch` and scivol, and compare likelihood and speed.

Run `python -m benchmarks.garch`. The exit code is 1 if `arch` finds a higher likelihood within
the constraints on any window.
"""

import argparse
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
# They take turns, so that all meet the same load on the machine.
WINDOWS_PER_TURN = 50

Fit = TypeVar("Fit")


def fit_with_arch(returns: FloatArray) -> Any:
    """`arch` as it likes to be run: in percent, with its defaults. Only the start is ours."""
    percent = PERCENT * returns
    model = arch_model(percent, mean="AR", lags=1)
    return model.fit(disp="off", show_warning=False, backcast=percent.var())


def peers() -> dict[str, Callable[[FloatArray], Any]]:
    """scivol is much quicker without the AR term, so it runs both ways."""
    from scivol import ARMA, GARCH, Normal

    with_mean, without = ARMA(1, 0) + GARCH(1, 1) + Normal(), GARCH(1, 1) + Normal()
    return {
        "arch": fit_with_arch,
        "scivol": lambda returns: with_mean.fit(PERCENT * returns),
        "scivol, with no mean": lambda returns: without.fit(PERCENT * returns),
    }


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


def race(windows: list[FloatArray]) -> tuple[pd.DataFrame, dict[str, float]]:
    """A row for each window, then each one's CPU seconds per refit."""
    runners = {"Tailmill": Garch().fit, **peers()}
    for fit in runners.values():
        fit(windows[0])  # compiling and importing are paid once and not timed
    rows: list[dict[str, float]] = []
    seconds = dict.fromkeys(runners, 0.0)
    for first in range(0, len(windows), WINDOWS_PER_TURN):
        turn, fits = windows[first : first + WINDOWS_PER_TURN], {}
        for name, fit in runners.items():
            fits[name], taken = timed(fit, turn)
            seconds[name] += taken / len(windows)
        rows += map(compare, turn, fits["Tailmill"], fits["arch"])
    return pd.DataFrame(rows), seconds


def report(results: pd.DataFrame, seconds: Mapping[str, float]) -> None:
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

    print("\nCPU time per refit")
    for name, taken in seconds.items():
        print(f"  {name:<22}{1e3 * taken:7.3f} ms, {taken / seconds['Tailmill']:4.0f} times ours")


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
        results, seconds = race(list(windows.values()))
    report(results.set_axis(list(windows)), seconds)
    return 0 if (results["feasible_gap"] >= -TOLERANCE).all() else 1


if __name__ == "__main__":
    raise SystemExit(main())
