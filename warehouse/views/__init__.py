"""Every view, each after those it reads. None names the catalog, whose name keeps changing."""

from warehouse.declarations import View
from warehouse.views import (
    books,
    comparisons,
    dependence,
    everyday,
    market_data,
    momentum,
    portfolios,
    protection,
    risk,
)

VIEWS: tuple[View, ...] = tuple(
    declared
    for subject in (
        market_data,
        risk,
        books,
        comparisons,
        portfolios,
        protection,
        momentum,
        everyday,
        dependence,
    )
    for declared in vars(subject).values()
    if isinstance(declared, View)
)
