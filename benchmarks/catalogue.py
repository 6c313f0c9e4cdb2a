"""Every model in the catalogue on every market of a project: its faults, cost and daily losses.

    python -m benchmarks.catalogue demo/sample/warehouse.duckdb demo/losses --quick

`--quick` refits monthly, and the direct models yearly. Without it the schedules are the defaults.
Each market is saved as it finishes, and a later run adds only the models that it lacks.
"""

import argparse
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import duckdb
import pandas as pd

from riskmodels.conventions import OK, loss_sign
from riskmodels.forecasting import MODELS
from riskmodels.forecasting.filtering import applies, fit_window
from riskmodels.forecasting.history import ReturnHistory
from riskmodels.forecasting.rolling import roll_forward, schedule_of
from riskmodels.scoring import fz0_loss
from riskmodels.walk_forward import Schedule, refits

START, WINDOW, TAIL_PROB = date(2013, 1, 1), 1000, 0.025
COMMODITY_SECTORS = ("energy", "metals", "agriculture", "livestock")
PACES: dict[str, tuple[Schedule, Schedule]] = {
    "default": ("weekly", "monthly"),
    "quick": ("monthly", "yearly"),
}
RIVALS = [name for name in MODELS if not name.startswith("headline")]


@dataclass(frozen=True)
class Market:
    symbol: str
    is_commodity: bool
    returns: pd.Series
    """NaN on the days that are neither fitted nor scored."""
    ranges: pd.Series


def read_markets(warehouse: Path, end: date = date.max) -> list[Market]:
    """Every market but the derived indices, with its days up to `end`."""
    with duckdb.connect(warehouse, read_only=True) as connection:
        rows = connection.execute(
            """
            SELECT symbol, sector, date, CASE WHEN status = 'ok' THEN log_return END AS log_return,
                   CASE WHEN high > low AND low > 0 THEN ln(high / low) END AS width
            FROM returns JOIN prices USING (symbol, date) JOIN markets USING (symbol)
            WHERE markets.source <> 'derived' AND date <= ? ORDER BY date
            """,
            [end],
        ).df()
    return [
        Market(symbol, sector in COMMODITY_SECTORS, days["log_return"], days["width"])
        for (symbol, sector), days in rows.set_index("date").groupby(
            ["symbol", "sector"], dropna=False
        )
    ]


def outcomes(risk: pd.DataFrame, returns: pd.Series, start: date) -> pd.DataFrame:
    """Forecasts dated from `start` beside the next day's loss and its FZ0, by side and date."""
    rows = risk[risk["date"] >= pd.Timestamp(start)]
    following = returns.shift(-1).reindex(rows["date"]).to_numpy()
    loss = rows["side"].astype(str).map(loss_sign) * following
    fz0 = fz0_loss(loss, rows["var"], rows["es"], rows["tail_prob"])
    return rows.assign(loss=loss, fz0=fz0).set_index(["side", "date"])


def run_market(
    market: Market, names: Sequence[str], pace: str, start: date
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Daily FZ0 with a column for each model, and a row of counts for each model."""
    history = ReturnHistory.of(market.returns, market.ranges)
    refit, costly_refit = PACES[pace]
    plan = refits(history.dates, WINDOW, refit, start)
    fits, fit_seconds = {}, {}
    for name in {name for model in names for name in MODELS[model].filter_names}:
        began = time.process_time()
        due = [step for step in plan if applies(name, history, step)]
        fits[name] = {step.date: fit_window(name, history, step) for step in due}
        fit_seconds[name] = time.process_time() - began

    losses, counts = {}, {}
    for name in names:
        model = MODELS[name]
        if not plan or not all(fits[needed] for needed in model.filter_names):
            continue
        schedule, began = {name: schedule_of(model, refit, costly_refit)}, time.process_time()
        try:
            risk = roll_forward(
                market.returns, market.ranges, schedule, WINDOW, [TAIL_PROB], start, fits
            ).risk
        except Exception as error:  # A crash is a finding, and must not end the survey.
            print(f"{market.symbol} {name} crashed: {error!r}", file=sys.stderr)
            counts[name] = {"crashes": 1}
            continue
        seconds = time.process_time() - began + sum(map(fit_seconds.get, model.filter_names))
        rows = outcomes(risk, market.returns, start)
        losses[name] = rows["fz0"][rows["loss"].notna()]
        counts[name] = {"crashes": 0, **_faults(rows, market.returns), "cpu_seconds": seconds}
    return pd.DataFrame(losses), pd.DataFrame.from_dict(counts, orient="index")


def _faults(rows: pd.DataFrame, returns: pd.Series) -> dict[str, int]:
    # A day with no usable return repeats the last forecast, and says so for every model.
    fresh = rows[returns.reindex(rows.index.get_level_values("date")).notna().to_numpy()]
    missing = fresh[["var", "es"]].isna().any(axis=1)
    return {
        "forecasts": len(fresh),
        "missing": missing.sum(),
        "silent_nan": (missing & (fresh["status"] == OK)).sum(),
        "es_below_var": (fresh["es"] < fresh["var"]).sum(),
        "failed": fresh["status"].str.contains("failed").sum(),
        "flagged": (fresh["status"] != OK).sum(),
    }


def read_saved(folder: Path, symbol: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """What `run_market` gave. A run on the default schedule replaces a quick one."""
    paths = [folder / pace / f"{symbol}.pickle" for pace in PACES]
    runs = [(path.parent.name, *pd.read_pickle(path)) for path in paths if path.exists()]
    if not runs:
        raise SystemExit(f"{folder} has no losses for {symbol}; run benchmarks.catalogue first")
    losses = pd.concat([daily for _, daily, _ in runs], axis=1)
    counts = pd.concat([rows.assign(pace=pace) for pace, _, rows in runs])
    return losses.loc[:, ~losses.columns.duplicated()], counts[~counts.index.duplicated()]


def summary(folder: Path, markets: Sequence[Market]) -> pd.DataFrame:
    """A row for each model, best first. FZ0 is the mean over the commodities that it serves."""
    counts, means, gaps = [], [], []
    for market in markets:
        losses, rows = read_saved(folder, market.symbol)
        counts.append(rows.assign(markets=1))
        if market.is_commodity and len(losses):
            means.append(losses.groupby("side").mean())
            gaps.append(losses.sub(losses["garch-fhs"], axis=0).groupby("side").mean())
    by_model = pd.concat(counts).groupby(level=0)
    table = by_model.sum(numeric_only=True).assign(
        pace=by_model["pace"].first(),
        fz0=pd.concat(means).mean(),
        less_garch_fhs=pd.concat(gaps).mean(),
    )
    for column in "failed", "flagged":
        table[f"{column}_percent"] = 100 * table.pop(column) / table["forecasts"]
    return table.sort_values("less_garch_fhs")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("warehouse", type=Path)
    parser.add_argument("folder", type=Path, help="where the daily losses are kept")
    parser.add_argument(
        "--quick", dest="pace", action="store_const", const="quick", default="default"
    )
    parser.add_argument("--models", nargs="+", choices=MODELS, default=RIVALS, metavar="MODEL")
    parser.add_argument("--start", type=date.fromisoformat, default=START)
    parser.add_argument("--end", type=date.fromisoformat, default=date.max)
    options = parser.parse_args()

    markets = read_markets(options.warehouse, options.end)
    names = list(dict.fromkeys([*options.models, "garch-fhs"]))
    (options.folder / options.pace).mkdir(parents=True, exist_ok=True)
    for market in markets:
        path = options.folder / options.pace / f"{market.symbol}.pickle"
        losses, counts = pd.read_pickle(path) if path.exists() else (pd.DataFrame(),) * 2
        if due := [name for name in names if name not in counts.index]:
            more_losses, more_counts = run_market(market, due, options.pace, options.start)
            both = pd.concat([losses, more_losses], axis=1) if len(losses) else more_losses
            pd.to_pickle((both, pd.concat([counts, more_counts])), path)
            print(f"{market.symbol}: {time.process_time():.0f} s of CPU so far", file=sys.stderr)
    print(summary(options.folder, markets).round(4).to_string())


if __name__ == "__main__":
    main()
