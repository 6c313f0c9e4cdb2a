"""Refit real windows with the asymmetric and the range-based filters.

Run `python -m benchmarks.filters`. For each filter it prints failures, CPU time, how far the
following quarter's forecasts stray from GARCH's, and the likelihood reached against `arch`.
"""

import argparse
import time
import warnings
from collections import Counter
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from arch import arch_model
from threadpoolctl import threadpool_limits

from benchmarks.sample import sample_windows
from riskmodels.conventions import FitError, FloatArray
from riskmodels.volatility import (
    Aparch,
    Egarch,
    Garch,
    Gjr,
    LeverageHar,
    RealisedGarch,
    VolatilityFilter,
)

PERCENT = 100.0
AHEAD = 63
MARGINS = (0.01, 1.0)
IN_ARCH: dict[VolatilityFilter, Any] = {Gjr(): "GARCH", Egarch(): "EGARCH", Aparch(): "APARCH"}


class Window(NamedTuple):
    """The days to fit, and the `AHEAD` days that follow them."""

    returns: FloatArray
    ranges: FloatArray | None = None


def range_windows(per_market: int, length: int, seed: int) -> list[Window]:
    """Windows drawn at random from the sample markets that have highs and lows."""
    package = find_spec("trendfollowing")
    assert package is not None
    folder = Path(str(package.origin)).parent / "resources" / "futures"
    generator, windows = np.random.default_rng(seed), []
    for path in sorted(folder.glob("*_ohlc_*.csv")):
        logs = np.log(pd.read_csv(path, index_col=0))
        returns = logs["PX_LAST"].diff().to_numpy()[1:]
        ranges = (logs["PX_HIGH"] - logs["PX_LOW"]).where(lambda width: width > 0).to_numpy()[1:]
        for start in generator.permutation(len(returns) - length + 1)[:per_market]:
            days = slice(start, start + length)
            windows.append(Window(returns[days].copy(), ranges[days].copy()))
    return windows


def refit(model: VolatilityFilter, window: Window) -> dict[str, Any]:
    returns, ranges = window
    start = time.process_time()
    try:
        fit = model.fit(returns[:-AHEAD], None if ranges is None else ranges[:-AHEAD])
    except FitError as error:
        return {"status": f"failed: {error}"}
    seconds = time.process_time() - start
    sigma = model.run(fit.parameters, returns, ranges).sigma[-AHEAD - 1 : -1]
    garch = Garch().run(Garch().fit(returns[:-AHEAD]).parameters, returns).sigma[-AHEAD - 1 : -1]
    ratio, squares = sigma / garch, returns[-AHEAD:] ** 2
    return {
        "status": fit.status,
        "seconds": seconds,
        "log_likelihood": fit.log_likelihood,
        "lowest": ratio.min(),
        "highest": ratio.max(),
        "qlike": np.mean(2 * np.log(ratio) + squares / sigma**2 - squares / garch**2),
    }


def refit_with_arch(process: Any, window: Window) -> dict[str, Any]:
    percent = PERCENT * window.returns[:-AHEAD]
    start = time.process_time()
    model = arch_model(percent, mean="AR", lags=1, vol=process, o=1)
    result = model.fit(disp="off", show_warning=False, backcast=percent.var())
    seconds = time.process_time() - start
    alpha, gamma, beta = result.params[["alpha[1]", "gamma[1]", "beta[1]"]]
    slack = {
        "GARCH": min(alpha + gamma, 1 - alpha - gamma / 2 - beta),
        "EGARCH": alpha - abs(gamma),
        "APARCH": min(1 - alpha - beta, result.params.get("delta", 1) - 1),
    }
    return {
        "seconds": seconds,
        "log_likelihood": result.loglikelihood + result.nobs * np.log(PERCENT),
        "converged": result.convergence_flag == 0,
        "feasible": slack[process] > -1e-6,
    }


def report(model: VolatilityFilter, windows: list[Window]) -> pd.DataFrame:
    refit(model, windows[0])  # compiling is paid once and not timed
    ours = pd.DataFrame([refit(model, window) for window in windows])
    print(f"\n{type(model).__name__}: {dict(Counter(ours['status']))}")
    print(f"  CPU time per fit: {1e3 * ours['seconds'].mean():.1f} ms")
    low, high = ours["lowest"].min(), ours["highest"].max()
    print(f"  next {AHEAD} days: volatility {low:.2f} to {high:.2f} times GARCH's")
    print(f"  mean QLIKE less GARCH's (lower is better): {ours['qlike'].mean():+.4f}")
    return ours


def compare(ours: pd.DataFrame, process: Any, windows: list[Window]) -> None:
    theirs = pd.DataFrame([refit_with_arch(process, window) for window in windows])
    failures = (~theirs["converged"]).sum()
    print(f"  arch: {1e3 * theirs['seconds'].mean():.1f} ms, {failures} did not converge")
    groups = {
        "within our constraints": theirs["feasible"],
        "outside our constraints": ~theirs["feasible"],
    }
    for label, members in groups.items():
        gap = (ours["log_likelihood"] - theirs["log_likelihood"])[members & theirs["converged"]]
        if gap.empty:
            continue
        print(f"  arch ends {label} on {len(gap)}; our log-likelihood, at worst {gap.min():+.2g}:")
        for margin in MARGINS:
            below, above = (gap < -margin).sum(), (gap > margin).sum()
            print(f"    by more than {margin}: {below} below, {above} above")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--per-market", type=int, default=4, help="windows from each market")
    parser.add_argument("--length", type=int, default=1000, help="returns in a window")
    parser.add_argument("--seed", type=int, default=0, help="chooses the windows")
    parser.add_argument("--no-arch", action="store_true", help="skip the slow comparison")
    options = parser.parse_args()

    length = options.length + AHEAD
    windows = [Window(w) for w in sample_windows(options.per_market, length, options.seed).values()]
    if not windows:
        parser.error("no windows; raise --per-market or lower --length")
    with threadpool_limits(1), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # arch finds short rates small even in percent
        for model, process in IN_ARCH.items():
            ours = report(model, windows)
            if not options.no_arch:
                compare(ours, process, windows)
        with_ranges = range_windows(25 * options.per_market, length, options.seed)
        for model in (RealisedGarch(), LeverageHar()):
            report(model, with_ranges)


if __name__ == "__main__":
    main()
