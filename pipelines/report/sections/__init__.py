"""The sections in the order of the page, by their names in its menu.

One that has nothing to say for a project gives None.
"""

from pipelines.report.sections import (
    attention,
    backtests,
    breaches,
    changes,
    contributions,
    dependence,
    exchange_rates,
    forecasts,
    gains,
    history,
    limits,
    momentum,
    news,
    portfolios,
    protection,
    reported,
    scenarios,
    summary,
)

MORNING = {
    "Books": summary.section,
    "Attention": attention.section,
    "Reported": reported.section,
    "Limits": limits.section,
    "Changes": changes.section,
    "Contributions": contributions.section,
    "Scenarios": scenarios.section,
    "Gains": gains.section,
    "Risk": forecasts.section,
    "History": history.section,
    "Breaches": breaches.section,
}

RESEARCH = {
    "Models": backtests.section,
    "Dependence": dependence.section,
    "Portfolios": portfolios.section,
    "Protection": protection.section,
    "Momentum": momentum.section,
    "News": news.section,
    "Exchange rates": exchange_rates.section,
}
