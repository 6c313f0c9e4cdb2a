"""Whether any model forecasts monthly exchange rates better than the random walk."""

from typing import Any

import pandas as pd

from assets.exchange_rates.example import settings_text
from assets.settings.exchange_rates import Predictors
from pipelines.report.blocks import Block, Cell, Section, choose
from pipelines.report.sections import exchange_rates as reported
from pipelines.studies.study import Study, StudyReading
from pipelines.studies.tables import beside_published, table
from pipelines.words import counted, listed

_R2 = "R\N{SUPERSCRIPT TWO}"
_SIGNIFICANCE = 0.05
_VARIANT = {"predictor_set": "Predictors", "form": "Form", "model": "Model"}
_MEASURES = {
    f"Out-of-sample {_R2} %": ("r2", ".2f"),
    "Diebold-Mariano p": ("dm_p_value", ".3f"),
    "Clark-West p": ("cw_p_value", ".3f"),
    "Clark-West p, after Holm": ("cw_holm_p_value", ".3f"),
}

# Each family's records, and what the source reports of them.
_FAMILIES = {
    "Least squares, raw": ("model == 'ols' and form == 'raw'", "From -8,611 to -139"),
    "Ridge, lasso, elastic net": (
        "model in ['ridge', 'lasso', 'elastic-net']",
        "From about -19 to 5",
    ),
    "Random forest": ("model == 'forest'", "45 of 48 below zero"),
    "Neural network": ("model == 'network'", "From -33.25 to 14.35"),
    "Ensemble": ("model == 'ensemble'", "From -4.88 to 1.96"),
    "Historical mean": ("model == 'mean'", "Not tried"),
}
_ENSEMBLE = {"AUD": 0.23, "CAD": -1.96, "GBP": -4.88, "JPY": 1.96}
_BEST_NETWORKS = pd.DataFrame(
    [(10.07, 0.196, 0.003), (14.35, 0.278, 0.034), (13.61, 0.076, 0.013)],
    ["AUD", "GBP", "JPY"],
    list(_MEASURES)[:3],
)


def _scores(reading: StudyReading) -> pd.DataFrame:
    """In the order of the settings."""
    if (own := reading.settings.exchange_rates) is None:
        return pd.DataFrame()
    return reading.frame(
        """
        SELECT *, 100 * r2_oos AS r2 FROM latest_exchange_rate_scores WHERE r2_oos IS NOT NULL
        ORDER BY list_position(?, symbol), predictor_set, list_position(?, form),
            list_position(?, model)
        """,
        *map(list, (own.symbols, own.forms, own.models)),
    )


def _named(record: Any) -> str:
    return f"{record.model} on {record.symbol} ({record.form}, {record.predictor_set})"


def _findings(reading: StudyReading) -> list[str]:
    if (scores := _scores(reading)).empty:
        return []
    best, worst = (scores.loc[row] for row in (scores["r2"].idxmax(), scores["r2"].idxmin()))
    found = [
        f"Of {counted(len(scores), 'record')}, {(scores['r2'] > 0).sum() or 'none'} beat the "
        f"random walk. The best is {_named(best)}, with an out-of-sample {_R2} of {best.r2:.2f}% "
        f"over {counted(int(best.n), 'month')}. The worst is {_named(worst)}, with {worst.r2:.2f}%."
    ]
    if not (tested := scores.dropna(subset="cw_p_value")).empty:
        alone, together = (tested[["cw_p_value", "cw_holm_p_value"]] < _SIGNIFICANCE).sum()
        found.append(
            f"The Clark-West test finds information at 5% in {alone or 'none'} of {len(tested)} "
            f"taken one at a time, and in {together or 'none'} once Holm's method allows for the "
            "number tried."
        )
    drift = scores.query("model == 'mean'").groupby("symbol")["r2"].max()
    rivals = scores.query("model != 'mean'")
    if not (lead := (rivals["r2"] - rivals["symbol"].map(drift).astype(float)).dropna()).empty:
        found.append(
            f"Of the {len(lead)} that use predictors, {(lead > 0).sum() or 'none'} did better than "
            "the window's mean return, which uses none."
        )
    return found


def _block(block: Predictors) -> str:
    source = block.path or f"the monthly returns of {listed(block.markets or ())}"
    lag = f", lagged {counted(block.lag, 'month')}" if block.lag else ""
    return f"{block.name}, from {source}{lag}"


def _design(reading: StudyReading) -> list[str]:
    if (own := reading.settings.exchange_rates) is None:
        return ["These settings have no section [exchange_rates], which this study needs."]
    window = "at least " * own.expanding + counted(own.window, "month")
    return [
        f"At each month's end from {reading.settings.start}, each model is refitted on the last "
        f"{window} and forecasts the next month's log return of {listed(own.symbols)}. The models "
        f"are {listed(own.models)}, on the forms {listed(own.forms)}. A record is one model, form "
        "and set of predictors for one exchange rate.",
        f"The predictors are: {'; '.join(map(_block, own.predictors)) or 'none'}. Scaling, "
        "components and penalties come from each window alone.",
        f"The out-of-sample {_R2} is the share of the random walk's squared error that a model "
        "saves, so a negative one does worse than forecasting no change.",
    ]


def _published(reading: StudyReading) -> Section | None:
    if (scores := _scores(reading)).empty:
        return None
    ensemble = scores.query("model == 'ensemble'")
    blocks = _families(scores)
    if not ensemble.empty:
        ours = ensemble.groupby("symbol", sort=False)["r2"].agg(Lowest="min", Highest="max")
        ours["Published"] = _by_symbol(pd.Series(_ENSEMBLE), ours.index)
        title = f"The ensemble's {_R2} %, over our forms and sets of predictors"
        blocks += table(title, ours.rename_axis("Exchange rate"))
    return Section(
        "Beside the published figures",
        f"Out-of-sample {_R2} in percent. The source used other predictors and years, so compare "
        "the pattern.",
        blocks + _best_networks(scores) + reading.caveats.notes(scores["symbol"]),
    )


def _families(scores: pd.DataFrame) -> list[Block]:
    rows = {}
    for name, (condition, published) in _FAMILIES.items():
        r2 = scores.query(condition)["r2"]
        below = f"{(r2 < 0).sum()} of {len(r2)}" if len(r2) else "Not run"
        rows[name] = (r2.min(), r2.max(), Cell(below), published.replace("-", "\N{MINUS SIGN}"))
    frame = pd.DataFrame(
        rows.values(), list(rows), ["Lowest", "Highest", "Below zero", "Published"]
    )
    return table(f"The range of {_R2} %, by kind of model", frame.rename_axis("Model"))


def _best_networks(scores: pd.DataFrame) -> list[Block]:
    networks = (
        scores.query("model == 'network'").sort_values("r2").drop_duplicates("symbol", keep="last")
    )
    ours = networks.set_index("symbol")[[_MEASURES[name][0] for name in _BEST_NETWORKS]]
    ours = ours.set_axis(_BEST_NETWORKS.columns, axis=1).rename_axis("Exchange rate").sort_index()
    published = _by_symbol(_BEST_NETWORKS, ours.index)
    return beside_published("Each rate's best network", ours, published, ".3f")


def _by_symbol(published: Any, symbols: pd.Index) -> Any:
    """The source's rows are currencies against the dollar. The scores hold either way round."""
    currencies = symbols.str.upper().str.replace("USD", "").str.strip("/_- ")
    return published.reindex(currencies).set_axis(symbols)


def _differences(reading: StudyReading) -> list[str]:
    own = reading.settings.exchange_rates
    if own is None or (scores := _scores(reading)).empty:
        return []
    [(most,)] = reading.rows("SELECT max(predictors) FROM exchange_rate_forecasts")
    found = [
        "The source forecasts spot rates, from 1995, with over a hundred macroeconomic series, "
        "yield curves and option quotes, the last two licensed. "
        + (
            "Here the predictors are market returns alone. To come closer, add FRED-MD as a file."
            if all(block.markets for block in own.predictors)
            else "Revised figures without their vintages flatter any backtest."
        ),
        f"Least squares breaks down as the predictors outnumber the months, which explains the "
        f"source's losses in the hundreds of percent. Here a fit has at most "
        f"{counted(most or 0, 'predictor')}, for a window of {own.window} months.",
        "The source's three headline gains are the best of 48 network runs, with no allowance for "
        "that number. Some of its gains barely move with the inputs, as a constant forecast's would"
        + (", so the mean is scored here too." if "mean" in set(scores["model"]) else "."),
    ]
    if any(
        market.is_futures for market in reading.settings.markets if market.symbol in own.symbols
    ):
        found.append("A currency future also earns the interest differential, which spot does not.")
    return found


def _wide(rows: pd.DataFrame, index: dict[str, str], column: str) -> pd.DataFrame:
    wide = rows.pivot_table(column, list(index), "symbol", sort=False)
    return wide.rename_axis(list(index.values()))


def _records(reading: StudyReading) -> Section | None:
    if (scores := _scores(reading)).empty:
        return None
    options = {}
    for name, (column, form) in _MEASURES.items():
        wide = _wide(scores, _VARIANT, column)
        marked = wide > 0 if column == "r2" else wide < _SIGNIFICANCE
        options[name] = table(name, wide, form, marked, "The tests need 12 months of forecasts.")
    return Section(
        "Every record against the random walk",
        f"An {_R2} above zero and a p-value below 5% are marked. The tests are one-sided; prefer "
        "Clark-West, since every model nests the random walk.",
        choose("Measure", options, "", prints_all=True),
    )


def _in_sample(reading: StudyReading) -> Section | None:
    fits = reading.frame(
        """
        SELECT *, 100 * adjusted_r2 AS fit FROM exchange_rate_regressions WHERE fit IS NOT NULL
        QUALIFY date = max(date) OVER (PARTITION BY symbol) ORDER BY symbol, predictor_set, form
        """
    )
    if fits.empty:
        return None
    wide = _wide(fits, {"predictor_set": "Predictors", "form": "Form"}, "fit")
    return Section(
        "In-sample fit",
        "Least squares on all months so far, those before the start too. This is "
        "hindsight, and no forecast reads it.",
        table(f"In-sample adjusted {_R2} %, up to {fits['date'].max():%Y-%m-%d}", wide),
    )


STUDY = Study(
    title="Forecasting exchange rates",
    question="Does any model forecast next month's exchange rate better than the random walk?",
    source="The study is chapter 3 of Sarkar (2021), which found no method that beat the random "
    "walk consistently.",
    settings=settings_text,
    left_out="The quick design leaves out the elastic net, the random forest, the neural network, "
    "the orthogonalised form, and each block of predictors on its own.",
    findings=_findings,
    design=_design,
    sections={
        "Published": _published,
        "Records": _records,
        "Forecasts": reported.section,
        "In-sample": _in_sample,
    },
    differences=_differences,
)
