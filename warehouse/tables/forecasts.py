"""The forecasts, and what their models and combinations estimate."""

from warehouse.declarations import Table, count, flag, number, text
from warehouse.tables.common import (
    DATE,
    ESTIMATE,
    MODEL,
    PARAMETER,
    SIDE,
    STATUS,
    SYMBOL,
    TAIL_PROB,
)

RISK_FORECASTS = Table(
    "risk_forecasts",
    "VaR and ES made at a day's close for the market's next trading day.",
    key=(SYMBOL, MODEL, SIDE, TAIL_PROB, DATE),
    values=(
        number("var", "Value at risk: a positive fraction, in log return (simple for a book)."),
        number("es", "Expected shortfall: the mean loss beyond VaR, a fraction."),
        STATUS,
    ),
    checks=(
        "var > 0 AND es >= var AND isfinite(es)",
        "status <> 'ok' OR (var IS NOT NULL AND es IS NOT NULL)",
    ),
)

SIMPLE_FORECASTS = Table(
    "simple_forecasts",
    "The rows of risk_forecasts from log-normal variants with simple_returns, in simple returns.",
    key=RISK_FORECASTS.key,
    values=(
        number("var", "Value at risk: a positive fraction of the position's value."),
        number("es", "Expected shortfall: the mean loss beyond VaR, a fraction of that value."),
        STATUS,
    ),
    checks=RISK_FORECASTS.checks,
)

MODEL_PARAMETERS = Table(
    "model_parameters",
    "What each model estimates beyond its filter, such as the shape of its tail, by refit date.",
    key=(SYMBOL, MODEL, DATE, PARAMETER),
    values=(ESTIMATE,),
)

FORECAST_PITS = Table(
    "forecast_pits",
    "Where each day's return fell in the distribution forecast the day before.",
    key=(SYMBOL, MODEL, DATE),
    values=(number("pit", "Forecast probability of a return no higher than the one seen."),),
    checks=("pit BETWEEN 0 AND 1",),
)

_REFIT = (
    text("pool", "The symbol whose record is learnt from, or 'all markets'."),
    text("model", "The combination, such as combo-inverse-rank."),
    SIDE,
    TAIL_PROB,
    DATE,
)

COMBINATION_FITS = Table(
    "combination_fits",
    "One refit of a combination, in force from the close of its date until the next.",
    key=_REFIT,
    values=(
        count("n", "Outcomes learnt from, over all markets of the pool."),
        STATUS,
        text("network", "The layers of combo-network as JSON; NULL for every other rule."),
    ),
)

COMBINATION_WEIGHTS = Table(
    "combination_weights",
    "The members of each row of combination_fits. A network has members, but NULL weights.",
    key=(*_REFIT, text("member", "A model in risk_forecasts.")),
    values=(
        number("var_weight", "The weight of the member's VaR."),
        number("es_weight", "The weight of its ES; in combo-spacing, of its ES less its VaR."),
        number("importance", "In a network, the rise in the window's mean FZ0 if it is shuffled."),
    ),
)

COMBINATION_TUNING = Table(
    "combination_tuning",
    "What forward-only validation chose, in force until the next choice.",
    key=(*_REFIT, text("parameter", "The tuning parameter, such as penalty.")),
    values=(
        number("value", "The chosen value."),
        flag("at_edge", "Whether it is the least or the greatest of those tried."),
    ),
)
