"""Each symbol's models against one another, over the whole record up to a date."""

from warehouse.declarations import Table, count, flag, number, text
from warehouse.tables.common import MODEL, MONTH_END, SIDE, STATUS, SYMBOL, TAIL_PROB

MODEL_SCORES = Table(
    "model_scores",
    "Each symbol's leaderboard on the days that its ranked models share.",
    key=(SYMBOL, SIDE, TAIL_PROB, MONTH_END, MODEL),
    values=(
        flag("is_market", "False for derived indices and books, which the leaderboard leaves out."),
        count("n", "Days scored, the same for every ranked model. NULL if not ranked."),
        count("days_missed", "Days on which half of the models had a forecast and this had none."),
        count("days_dropped", "Such days taken from everyone, because a ranked model missed them."),
        count("breaches", "Days on which the loss exceeded VaR."),
        number("breach_rate", "breaches / n, which should be near tail_prob."),
        number("mean_fz0", "Mean FZ0 loss of VaR and ES; lower is better. Never take ratios."),
        number("excess_fz0", "mean_fz0 less that of the best model."),
        number("mean_tick_loss", "Mean quantile loss of VaR alone, a fraction."),
        count("rank", "By mean_fz0; 1 is best, and models that tie share the better rank."),
        count("rivals_beaten", "Models that are significantly worse by Diebold-Mariano."),
        count("beaten_by", "Models that are significantly better by Diebold-Mariano."),
        number("mcs_p_value", "The p-value in the model confidence set; 1 for the last left."),
        flag("in_mcs", "Whether it is in the set, at the confidence in the settings."),
        STATUS,
    ),
    checks=("mcs_p_value BETWEEN 0 AND 1",),
)

DIEBOLD_MARIANO = Table(
    "diebold_mariano",
    "The test of equal mean FZ0 for each ordered pair of the ranked models in model_scores.",
    key=(*MODEL_SCORES.key, text("rival", "The model that it is compared with.")),
    values=(
        number("mean_difference", "The model's mean FZ0 less the rival's."),
        number("statistic", "The t statistic; below 0 favours the model, above 0 the rival."),
        number("p_value", "Two-sided, with no allowance for the number of pairs."),
        STATUS,
    ),
    checks=("p_value BETWEEN 0 AND 1",),
)
