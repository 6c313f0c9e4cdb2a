"""The sections in the order of the page, by their names in its menu."""

from pipelines.report.sections import (
    attention,
    books,
    dependence,
    history,
    models,
    momentum,
    portfolios,
    protection,
    risk,
)

SECTIONS = {
    "Attention": attention.section,
    "Risk": risk.section,
    "History": history.section,
    "Models": models.section,
    "Dependence": dependence.section,
    "Books": books.section,
    "Portfolios": portfolios.section,
    "Protection": protection.section,
    "Momentum": momentum.section,
}
