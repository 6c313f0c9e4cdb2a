"""Every view, each after those it reads. None names the catalog, whose name keeps changing."""

from warehouse.declarations import View
from warehouse.views import everyday, market_data, risk

VIEWS: tuple[View, ...] = tuple(
    declared
    for subject in (
        market_data,
        risk,
        everyday,
    )
    for declared in vars(subject).values()
    if isinstance(declared, View)
)
