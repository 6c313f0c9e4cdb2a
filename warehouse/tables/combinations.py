"""What the combination rules learn. Their forecasts are in risk_forecasts."""

from warehouse.declarations import Table, count, flag, number, text
from warehouse.tables.common import DATE, SIDE, STATUS, TAIL_PROB

_KEY = (
    text("pool", "The symbol whose record is learnt from, or 'all markets'."),
    text("model", "The combination, such as combo-inverse-rank."),
    SIDE,
    TAIL_PROB,
    DATE,
)

COMBINATION_FITS = Table(
    "combination_fits",
    "One refit of a combination, in force from the close of its date until the next.",
    key=_KEY,
    values=(
        count("n", "Outcomes learnt from, over all markets of the pool."),
        STATUS,
        text("network", "The layers of combo-network as JSON; NULL for every other rule."),
    ),
)

COMBINATION_WEIGHTS = Table(
    "combination_weights",
    "The members of each row of combination_fits. A network has members, but NULL weights.",
    key=(*_KEY, text("member", "A model in risk_forecasts.")),
    values=(
        number("var_weight", "The weight of the member's VaR."),
        number("es_weight", "The weight of its ES; in combo-spacing, of its ES less its VaR."),
    ),
)

COMBINATION_TUNING = Table(
    "combination_tuning",
    "What forward-only validation chose, in force until the next choice.",
    key=(*_KEY, text("parameter", "The tuning parameter, such as penalty.")),
    values=(
        number("value", "The chosen value."),
        flag("at_edge", "Whether it is the least or the greatest of those tried."),
    ),
)
