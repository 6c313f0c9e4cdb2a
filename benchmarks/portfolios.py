"""Walk GMES and GMEQS through the sample's commodities, against skfolio and cvxpy.

Run `python -m benchmarks.portfolios`. Our time covers choosing the markets and windows, solving,
checking and accounting; the others are handed each window and only solve. The exit code is 1 if
an optimum differs.
"""

import argparse
import time
from collections.abc import Callable
from importlib.util import find_spec

import cvxpy as cp
import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from assets.settings.indices import FINANCIAL_SECTORS
from assets.settings.templates import ready_markets
from benchmarks.sample import sample_returns
from riskmodels.performance import account
from riskmodels.portfolios import Constraints
from riskmodels.portfolios.mandate import AllocationRule, Mandate
from riskmodels.portfolios.rebalancing import rebalances
from riskmodels.portfolios.universe import return_windows
from riskmodels.series.panel import Panel
from riskmodels.walk_forward import month_ends

WINDOW, TAIL_PROB, PERCENT = 500, 0.10, 100.0
TOLERANCE = 1e-5

Rival = Callable[[pd.DataFrame], float]


def commodities() -> Panel:
    returns = sample_returns()
    levels = {
        market["symbol"]: np.exp(returns[market["ticker"]].cumsum())
        for market in ready_markets("sample")
        if market["sector"] not in FINANCIAL_SECTORS
    }
    return Panel.from_levels(pd.DataFrame(levels).sort_index())


def walk_forward(panel: Panel, dates: pd.DatetimeIndex, strategy: str) -> list[float]:
    mandate = Mandate((AllocationRule(strategy, strategy, TAIL_PROB),), WINDOW, Constraints())
    results = [result for _, result in rebalances(panel, dates, mandate, {})]
    account(pd.DataFrame([result.weights for result in results], dates), panel.levels)
    return [result.objective for result in results]


def skfolio_shortfall(window: pd.DataFrame) -> float:
    from skfolio import RiskMeasure
    from skfolio.optimization import MeanRisk

    model = MeanRisk(risk_measure=RiskMeasure.CVAR, cvar_beta=1 - TAIL_PROB).fit(window)
    return float(model.problem_values_["risk"])


def cvxpy_quadratic_shortfall(window: pd.DataFrame) -> float:
    weights, cutoff = cp.Variable(window.shape[1], nonneg=True), cp.Variable()
    excess = cp.pos(-PERCENT * window.to_numpy() @ weights - cutoff)
    risk = cutoff + cp.norm(excess) / (TAIL_PROB * len(window) ** 0.5)
    return float(cp.Problem(cp.Minimize(risk), [cp.sum(weights) == 1]).solve(cp.CLARABEL)) / PERCENT


def compare(panel: Panel, dates: pd.DatetimeIndex, strategy: str, rival: Rival, goal: int) -> bool:
    windows = [window for _, window in return_windows(panel, dates, WINDOW)]
    walk_forward(panel, dates[:2], strategy)  # Imports are not timed, on either side.
    rival(windows[0])
    start = time.process_time()
    ours = walk_forward(panel, dates, strategy)
    between = time.process_time()
    theirs = [rival(window) for window in windows]
    our_ms, their_ms = 1e3 * np.diff([start, between, time.process_time()]) / len(dates)
    gap = np.abs(np.divide(ours, theirs) - 1).max()
    print(
        f"{strategy} on {len(dates)} windows of {min(w.shape[1] for w in windows)} markets: "
        f"{our_ms:.1f} ms a window; {rival.__name__.split('_')[0]} {their_ms:.1f} ms; "
        f"{their_ms / our_ms:.1f} times faster (target {goal}); largest relative gap {gap:.0e}"
    )
    return bool(gap <= TOLERANCE)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--months", type=int, default=100, help="month ends with every market")
    months = parser.parse_args().months
    panel = commodities()
    ends = month_ends(panel.levels.index[0], panel.levels.index[-1])
    windows = return_windows(panel, ends, WINDOW)
    complete = [day for day, window in windows if window.shape[1] == panel.levels.shape[1]]
    dates = pd.DatetimeIndex(complete[-months:])
    with threadpool_limits(1):
        passed = compare(panel, dates, "gmeqs", cvxpy_quadratic_shortfall, 3)
        if find_spec("skfolio"):
            passed &= compare(panel, dates, "gmes", skfolio_shortfall, 8)
        else:
            print("gmes is NOT compared without skfolio. See docs/measurements/portfolios.md.")
    raise SystemExit(not passed)


if __name__ == "__main__":
    main()
