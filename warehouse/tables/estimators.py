"""Simulations that compare sample estimators of ES."""

from warehouse.declarations import Table, count, day, number, text
from warehouse.tables.common import TAIL_PROB

_CASE = (
    text("experiment", "The name of an entry of [[estimators]]."),
    text("setting", "The law of the losses, from a to e. Each has mean 0 and variance 1."),
    count("n", "Losses in each sample."),
    TAIL_PROB,
    text("estimator", "Its name, such as H1 or POT."),
)
_START = day("date", "The project's start: a simulation uses no prices.")

ESTIMATOR_SCORES = Table(
    "estimator_scores",
    "The errors of each estimator of ES. All of them see the same simulated samples.",
    key=(*_CASE, _START),
    values=(
        number("true_es", "The ES of the law."),
        number("mean", "The mean estimate."),
        number("mape", "The mean absolute error, as a fraction of the true ES."),
        number("mpe", "The mean error, as a fraction of the true ES. Negative understates risk."),
        number("rsd", "The standard deviation of the estimates, as a fraction of their mean."),
        number("mean_se", "The Monte Carlo standard error of mean."),
        number("mape_se", "The Monte Carlo standard error of mape."),
        count("undefined", "Samples without an estimate, which the other columns leave out."),
        count("samples", "Samples drawn."),
        count("seed", "What chose them."),
    ),
)

ESTIMATOR_PROFILES = Table(
    "estimator_profiles",
    "How often each of the ten classic estimators comes close to the best of them.",
    key=(*_CASE, number("ratio", "A multiple of the smallest absolute error."), _START),
    values=(number("share", "The share of samples in which its error is at most that."),),
)
