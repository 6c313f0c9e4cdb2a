"""Refit GARCH and three tails every day, with `forecast_risk` and with `arch` and `scipy.stats`.

Run `python -m benchmarks.tails`. The exit code is 1 if `forecast_risk` is less than 50 times as
fast, or if the two differ by more than 0.1% in the median forecast of any model.
"""

import argparse
import time
import warnings

import numpy as np
import pandas as pd
from arch.univariate import SkewStudent
from scipy import optimize, stats
from threadpoolctl import threadpool_limits

from benchmarks.garch import PERCENT, fit_with_arch
from benchmarks.sample import sample_returns
from riskmodels.conventions import SIDES, FloatArray, loss_sign
from riskmodels.forecasting import forecast_risk

MARKETS = ("ES1 Index", "TY1 Comdty", "GC1 Comdty", "CO1 Comdty", "C 1 Comdty")
MODELS = ("garch-skewt", "garch-evt", "garch-fhs")
TAIL_PROBS = np.array([0.01, 0.025, 0.05])
WINDOW = 1000
TARGET_RATIO = 50
MEDIAN_TOLERANCE = 1e-3
KEY = ["model", "side", "tail_prob", "date"]

Risk = tuple[FloatArray, FloatArray]


def fit_skewed_t(z: FloatArray) -> tuple[float, float]:
    law, unit_variance = SkewStudent(), np.ones_like(z)
    result = optimize.minimize(
        lambda point: -law.loglikelihood(point, z, unit_variance),
        x0=(8.0, 0.0),
        bounds=((2.05, 500), (-0.99, 0.99)),
    )
    return tuple(result.x)


def skewed_t_risk(nu: float, lam: float) -> Risk:
    """For a law of gains. ES comes from the closed form in `arch`, not from quadrature."""
    law = SkewStudent()
    quantiles = law.ppf(TAIL_PROBS, [nu, lam])
    partial_means = np.array([law.partial_moment(1, q, [nu, lam]) for q in quantiles])
    return -quantiles, -partial_means / TAIL_PROBS


def pareto_risk(losses: FloatArray) -> Risk:
    ascending, count = np.sort(losses), len(losses) // 10
    threshold = ascending[-count - 1]
    xi, _, scale = stats.genpareto.fit(ascending[-count:] - threshold, floc=0)
    var = stats.genpareto.isf(TAIL_PROBS * len(losses) / count, xi, threshold, scale)
    return var, (var + scale - xi * threshold) / (1 - xi)


def empirical_risk(losses: FloatArray) -> Risk:
    var = -np.quantile(-losses, TAIL_PROBS, method="inverted_cdf")
    return var, var + np.maximum(losses - var[:, None], 0).mean(axis=1) / TAIL_PROBS


def with_libraries(returns: pd.Series) -> pd.DataFrame:
    """As in `forecast_risk`, one GARCH fit serves all tails, and one skewed t both sides."""
    rows = []
    for stop in range(WINDOW, len(returns) + 1):
        fit = fit_with_arch(returns.to_numpy()[stop - WINDOW : stop])
        tomorrow, day = fit.forecast(horizon=1), returns.index[stop - 1]
        mu = tomorrow.mean.iloc[-1, 0] / PERCENT
        sigma = np.sqrt(tomorrow.variance.iloc[-1, 0]) / PERCENT
        z = fit.std_resid[1:]
        nu, lam = fit_skewed_t(z)
        for side in SIDES:
            sign = loss_sign(side)
            risks = skewed_t_risk(nu, -sign * lam), pareto_risk(sign * z), empirical_risk(sign * z)
            for model, risk in zip(MODELS, risks, strict=True):
                for p, var, es in zip(TAIL_PROBS, *sign * mu + sigma * np.array(risk), strict=True):
                    rows.append((model, side, p, day, var, es))
    return pd.DataFrame(rows, columns=[*KEY, "var", "es"])


def with_riskmodels(returns: pd.Series) -> pd.DataFrame:
    return forecast_risk(returns, MODELS, window=WINDOW, refit="daily", tail_probs=TAIL_PROBS)


def race(markets: dict[str, pd.Series]) -> tuple[pd.DataFrame, FloatArray]:
    """The relative gap in each forecast, and the CPU seconds of `riskmodels` and the libraries."""
    rivals = with_riskmodels, with_libraries
    for rival in rivals:  # compiling and importing are paid once and not timed
        rival(next(iter(markets.values())).iloc[:WINDOW])
    gaps, seconds = {}, np.zeros(len(rivals))
    for market, returns in markets.items():
        forecasts = []
        for turn, rival in enumerate(rivals):
            start = time.process_time()
            frame = rival(returns)
            seconds[turn] += time.process_time() - start
            forecasts.append(frame.set_index(KEY)[["var", "es"]])
        # A forecast that only one of the two makes counts as an infinite gap.
        gaps[market] = (forecasts[0] / forecasts[1] - 1).abs().fillna(np.inf)
    return pd.concat(gaps, names=["market"]), seconds


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=250, help="daily refits in each market")
    parser.add_argument("--end", default="2012-12-31", help="the date of the last refit")
    options = parser.parse_args()

    sample, length = sample_returns(), WINDOW + options.days - 1
    markets = {market: sample[market][: options.end].tail(length) for market in MARKETS}
    if options.days < 1 or any(len(returns) < length for returns in markets.values()):
        parser.error("--days must be positive, and fit in the history before --end")
    with threadpool_limits(1), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # arch finds bond returns small even in percent
        gaps, seconds = race(markets)

    ours, theirs = 1e3 * seconds / (options.days * len(markets))
    summary = gaps.groupby("model").agg(["median", "max"])
    print(f"{options.days} days in each of {len(markets)} markets, both sides, three levels")
    print(f"\nRelative disagreement\n{summary.to_string(float_format='{:.1e}'.format)}")
    for measure, label in (("var", "VaR"), ("es", "ES")):
        market, model, side, p, day = gaps[measure].idxmax()
        where = f"{market}, {model}, {side}, {p:g}, {day:%Y-%m-%d}"
        print(f"Largest in {label}: {gaps[measure].max():.3%} ({where})")
    print(f"\nCPU time per day: {ours:.2f} ms, arch and scipy.stats {theirs:.1f} ms")
    print(f"Ratio: {theirs / ours:.0f} (target {TARGET_RATIO})")
    agree = (summary.xs("median", axis=1, level=1) <= MEDIAN_TOLERANCE).all(axis=None)
    return 0 if agree and theirs >= TARGET_RATIO * ours else 1


if __name__ == "__main__":
    raise SystemExit(main())
