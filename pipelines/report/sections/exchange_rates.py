"""Each exchange rate's forecasts, their record against the random walk, and what drives them."""

from collections.abc import Sequence
from typing import Any

from pipelines.report import charts
from pipelines.report.blocks import (
    Block,
    Cell,
    Note,
    Section,
    Table,
    choose,
    figure,
    percent,
    with_status,
)
from pipelines.report.reading import Reading

_MOST_ROWS, _MOST_LINES, _MOST_SERIES = 12, 6, 12

_LATEST = """
    SELECT f.*, s.n AS months, r2_oos, dm_p_value, cw_p_value, cw_holm_p_value
    FROM exchange_rate_forecasts f
    LEFT JOIN latest_exchange_rate_scores s USING (symbol, model, form, predictor_set)
    WHERE symbol = ? QUALIFY f.date = max(f.date) OVER ()
    ORDER BY r2_oos DESC NULLS LAST, model, form, predictor_set
"""
_GAINS = """
    SELECT concat_ws(', ', model, form, predictor_set) AS name, outcome_date,
           sum(log_return ** 2 - (log_return - forecast) ** 2) OVER so_far
               / nullif(sum(log_return ** 2) OVER variant, 0) AS gain
    FROM exchange_rate_outcomes WHERE symbol = ?
    WINDOW variant AS (PARTITION BY model, form, predictor_set), so_far AS (variant ORDER BY date)
"""
_SELECTED = f"""
    WITH fits AS (
        SELECT form, predictor_set, count(forecast) AS months FROM exchange_rate_forecasts
        WHERE symbol = $1 AND model = 'lasso' GROUP BY form, predictor_set
        ORDER BY form <> 'raw', form, predictor_set LIMIT 1
    )
    SELECT form, predictor_set, concat(block, ': ', predictor) AS name, count(*) / months AS share
    FROM exchange_rate_selections JOIN fits USING (form, predictor_set)
    WHERE symbol = $1 AND model = 'lasso' GROUP BY form, predictor_set, name, months
    ORDER BY share DESC, name LIMIT {_MOST_SERIES}
"""
_LOADINGS = """
    SELECT block, series, year(date) AS year, abs(loading) AS size FROM exchange_rate_loadings
    WHERE symbol = ? AND component = 1
    QUALIFY predictor_set = min(predictor_set) OVER (PARTITION BY block)
        AND date = max(date) OVER (PARTITION BY block, predictor_set, year(date))
"""


def section(reading: Reading) -> Section | None:
    if not reading.rows("FROM coverage WHERE starts_with(asset, 'exchange_rate') LIMIT 1"):
        return None
    found = reading.rows("SELECT DISTINCT symbol FROM exchange_rate_forecasts ORDER BY symbol")
    options = {row.symbol: _blocks(reading, row.symbol) for row in found}
    blocks = choose("Exchange rate", options, "No exchange rate has been forecast up to this date.")
    return Section(
        "Exchange rates",
        "An R\N{SUPERSCRIPT TWO} above zero beats the random walk, which forecasts no change, and "
        "only a small p-value after Holm's allowance for all the models tried makes that more "
        "than luck.",
        blocks + _verdict(reading) + reading.caveats.notes(options),
    )


def _blocks(reading: Reading, symbol: str) -> list[Block]:
    latest = reading.rows(_LATEST, symbol)
    return [
        _table(symbol, latest),
        *_gains(reading, symbol, latest),
        *_selections(reading, symbol),
        *_loadings(reading, symbol),
    ]


def _table(symbol: str, latest: Sequence[Any]) -> Table:
    headings = ["Model", "Form", "Predictors", "Forecast %", "Months scored"]
    return Table(
        f"{symbol}: forecasts for the month after {latest[0].date}, best record first",
        [*headings, "R\N{SUPERSCRIPT TWO} %", "Diebold-Mariano p", "Clark-West p", "After Holm"],
        [
            [
                with_status(row.model, row.status),
                Cell(row.form),
                Cell(row.predictor_set),
                percent(row.forecast),
                figure(row.months, ".0f"),
                percent(row.r2_oos),
                *(figure(p, ".3f") for p in (row.dm_p_value, row.cw_p_value, row.cw_holm_p_value)),
            ]
            for row in latest
        ],
        folded_after=_MOST_ROWS,
    )


def _gains(reading: Reading, symbol: str, latest: Sequence[Any]) -> list[Block]:
    gains = reading.frame(_GAINS, symbol).pivot(index="outcome_date", columns="name", values="gain")
    names = [f"{row.model}, {row.form}, {row.predictor_set}" for row in latest]
    if not (shown := [name for name in names if name in gains][:_MOST_LINES]):
        return []
    title = f"{symbol}: how the best records were earned, month by month"
    axis = charts.axis("Squared error saved; ends at R\N{SUPERSCRIPT TWO}", ".2%")
    return [charts.lines(title, gains[shown], axis, 300)]


def _selections(reading: Reading, symbol: str) -> list[Block]:
    if not (rows := reading.rows(_SELECTED, symbol)):
        return []
    title = f"{symbol}: what the lasso keeps most often ({rows[0].form}, {rows[0].predictor_set})"
    return [charts.bars(title, {row.name: row.share for row in rows}, "Share of months", ".0%")]


def _loadings(reading: Reading, symbol: str) -> list[Block]:
    blocks: list[Block] = []
    for name, rows in reading.frame(_LOADINGS, symbol).groupby("block"):
        sizes = rows.pivot(index="series", columns="year", values="size")
        largest = sizes.fillna(0).mean(axis=1).nlargest(_MOST_SERIES).index
        title = f"{symbol}: the first component of {name}, at each year's last fit"
        blocks.append(charts.heat_map(title, sizes.loc[largest], "Size of loading", ".2f"))
    return blocks


def _verdict(reading: Reading) -> list[Block]:
    [(tested, ahead, significant)] = reading.rows(
        """SELECT count(*), count(*) FILTER (r2_oos > 0), count(*) FILTER (cw_holm_p_value < 0.05)
        FROM latest_exchange_rate_scores WHERE cw_p_value IS NOT NULL"""
    )
    words = (
        f"Of the {tested} records tested, {ahead} beat the random walk's squared error, and "
        f"Clark-West finds {significant} significant at 5% once all are allowed for."
    )
    return [Note(words)] if tested else []
