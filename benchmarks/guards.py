"""Scores EGARCH and APARCH out of sample, with and without the guards that `arch` lacks.

Run `python -m benchmarks.guards`. Each market of the sample is refitted every half year on 1,000
days, with the tail of filtered historical simulation. Where a guard binds, the fit is made again
without it. EGARCH keeps its check of invertibility and its limits on volatility, and a fit that
fails gives way to EWMA.
"""

import warnings
from collections.abc import Iterator
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from benchmarks.sample import asset_classes, sample_returns
from riskmodels.conventions import SIDES, loss_sign
from riskmodels.distributions import Empirical
from riskmodels.forecasting.filtering import Filtered, WindowFit, fit_window
from riskmodels.forecasting.history import ReturnHistory
from riskmodels.scoring import fz0_loss
from riskmodels.volatility import aparch, egarch
from riskmodels.walk_forward import Refit, refits

WINDOW, TAIL_PROB, MONTHS = 1000, 0.025, 6
FIRST, SCORED_FROM = pd.Timestamp("2000-01-01"), pd.Timestamp("2013-01-01")


def without_guard(name: str) -> Any:
    """Within this context, the filter's search has the constraints of `arch`."""
    module = {"egarch": egarch, "aparch": aparch}[name]
    constraints = module.LIKELIHOOD.constraints.copy()
    if name == "egarch":
        constraints = constraints[2:]
    else:
        constraints[-2, -1] = 0.05
    return patch.object(module, "LIKELIHOOD", module.LIKELIHOOD._replace(constraints=constraints))


def is_at_guard(fit: WindowFit) -> bool:
    found = fit.parameters
    if fit.fitted_filter == "egarch":
        return found["alpha"] < abs(found["gamma"]) + 1e-6
    return fit.fitted_filter == "aparch" and found["delta"] < 1 + 1e-6


def mean_fz0(fit: WindowFit, history: ReturnHistory, refit: Refit) -> float:
    """Over both sides. Where the mean would cancel VaR it is left out, as in the forecasts."""
    path, losses = Filtered.run(fit, history, refit), []
    for side in SIDES:
        (var,), (es,) = Empirical(path.in_sample).tail_risk([TAIL_PROB], side)
        drift = loss_sign(side) * path.mu
        drift = np.where(drift + var * path.sigma > 0, drift, 0)
        loss = loss_sign(side) * history.following(refit)
        losses.append(fz0_loss(loss, drift + var * path.sigma, drift + es * path.sigma, TAIL_PROB))
    return float(np.nanmean(losses))


def half_years(history: ReturnHistory) -> Iterator[Refit]:
    monthly = refits(history.dates, WINDOW, "monthly")
    due = [refit for refit in monthly if refit.date >= FIRST and refit.date.month % MONTHS == 1]
    for refit, following in zip(due, [*due[1:], None], strict=True):
        until = following.stop - 1 if following else len(history)
        if until > refit.stop:
            yield Refit(refit.date, refit.start, refit.stop, until)


def compare(name: str, history: ReturnHistory, refit: Refit) -> dict[str, Any]:
    guarded = free = fit_window(name, history, refit)
    if binds := is_at_guard(guarded):
        with without_guard(name):
            free = fit_window(name, history, refit)
    return {
        "filter": name,
        "years": "from 2013" if refit.date >= SCORED_FROM else "before 2013",
        "date": refit.date,
        "binds": binds,
        "guarded_fails": guarded.fitted_filter != name,
        "free_fails": free.fitted_filter != name,
        "free_less_guarded": mean_fz0(free, history, refit) - mean_fz0(guarded, history, refit),
    }


def summary(rows: pd.DataFrame) -> pd.Series:
    """Markets move together, so the t statistic is that of the half years' means."""
    by_date = rows.groupby(rows["date"].dt.to_period("Q"))["free_less_guarded"].mean()
    means = rows[["binds", "guarded_fails", "free_fails", "free_less_guarded"]].mean()
    t = by_date.mean() / (by_date.sem() or np.nan)
    return pd.Series({"fits": len(rows), **means, "t": t})


def main() -> None:
    classes, found = asset_classes(), []
    with threadpool_limits(1), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # A search with no guard overflows on its way.
        for market, returns in sample_returns().items():
            history = ReturnHistory.of(returns)
            found += [
                {"class": classes[market], **compare(name, history, refit)}
                for name in ("egarch", "aparch")
                for refit in half_years(history)
            ]
    rows = pd.DataFrame(found)
    rows = pd.concat([rows, rows.assign(**{"class": "all"})])
    print(rows.groupby(["filter", "years", "class"]).apply(summary).round(4).to_string())


if __name__ == "__main__":
    main()
