"""The sections in the order of the page, by their names in its menu."""

from pipelines.report.sections import (
    attention,
    backtests,
    books,
    dependence,
    exchange_rates,
    forecasts,
    history,
    momentum,
    news,
    portfolios,
    protection,
)

SECTIONS = {
    "Attention": attention.section,
    "Risk": forecasts.section,
    "History": history.section,
    "Models": backtests.section,
    "Dependence": dependence.section,
    "Books": books.section,
    "Portfolios": portfolios.section,
    "Protection": protection.section,
    "Momentum": momentum.section,
    "News": news.section,
    "Exchange rates": exchange_rates.section,
}
