"""Short answers to the questions that come up every morning."""

from warehouse.declarations import Column, View, count, day, number, text
from warehouse.tables.common import DATE, MODEL, RUN_ID, SIDE, SYMBOL, TAIL_PROB
from warehouse.tables.market_data import MARKETS, SOURCE_STATUS
from warehouse.tables.operations import BUILDS, RUNS
from warehouse.tables.risk import RISK_FORECASTS

_LATELY = "(SELECT max(through_date) FROM coverage) - 30"

TRAFFIC_LIGHTS = View(
    "traffic_lights",
    "The Basel zone, over the last 250 days, of each forecast in latest_risk.",
    (
        SYMBOL,
        SIDE,
        TAIL_PROB,
        DATE,
        MODEL,
        count("n", "Days counted."),
        count("breaches", "Losses above VaR among them."),
        text("zone", "green, amber, red or not computable."),
    ),
    """
    SELECT symbol, side, tail_prob, date, model, n, breaches, verdict
    FROM backtests SEMI JOIN latest_risk USING (symbol, model, side, tail_prob)
    WHERE test = 'traffic_light' AND span = '250d'
    QUALIFY date = max(date) OVER (PARTITION BY symbol)
    """,
)

RECENT_BREACHES = View(
    "recent_breaches",
    "Losses above VaR among forecasts of the last 30 days, for the models in latest_risk.",
    (
        SYMBOL,
        SIDE,
        TAIL_PROB,
        day("breach_date", "The day of the loss."),
        MODEL,
        RISK_FORECASTS["var"],
        RISK_FORECASTS["es"],
        number("loss", "The loss, a fraction."),
    ),
    f"""
    SELECT symbol, side, tail_prob, outcome_date, model, var, es, loss
    FROM forecast_outcomes SEMI JOIN latest_risk USING (symbol, model)
    WHERE breach AND date >= {_LATELY}
    """,
)

DATA_HEALTH = View(
    "data_health",
    "Each source at a glance: whether it is current, and what validation has found.",
    (
        SYMBOL,
        *(SOURCE_STATUS[name] for name in ("origin", "last_price_date", "days_late", "failure")),
        Column("recent_warnings", "BIGINT", "Warnings and errors of the last 30 days."),
        Column("warnings", "BIGINT", "Warnings and errors in all its history."),
        MARKETS["caveat"],
    ),
    f"""
    SELECT symbol, origin, last_price_date, days_late, failure,
           count(f.date) FILTER (f.date >= {_LATELY}), count(f.date), caveat
    FROM source_status
    JOIN markets USING (symbol)
    LEFT JOIN (FROM quality_findings WHERE severity <> 'info') f USING (symbol)
    GROUP BY symbol, origin, last_price_date, days_late, failure, caveat
    """,
)

PROVENANCE = View(
    "provenance",
    "Where rows came from. Of the entries that span a row's date, the latest built is its origin.",
    (
        *(BUILDS[name] for name in ("asset", "unit", "first_date", "last_date", "built_at")),
        RUN_ID,
        BUILDS["fingerprint"],
        RUNS["code_version"],
        text("origin", "The file or ticker, for a unit of one market."),
        RUNS["settings"],
    ),
    """
    SELECT asset, unit, first_date, last_date, built_at, run_id, fingerprint, code_version,
           origin, settings
    FROM builds
    JOIN coverage USING (asset, unit, fingerprint)
    JOIN runs USING (run_id)
    LEFT JOIN source_status ON symbol = json_extract_string(scope, '$.symbol')
    """,
)
