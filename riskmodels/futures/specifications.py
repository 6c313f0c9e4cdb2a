"""What a lot of each US futures contract is worth, and when its standard options expire."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cache
from typing import Final

from riskmodels.futures.delivery import first_of_month, month_number
from riskmodels.futures.expiry import (
    EXPIRY_RULES,
    first_notice_date,
    last_trade_date,
    shift_business_days,
)

CENTS: Final = 100.0


@dataclass(frozen=True)
class Specification:
    root: str
    multiplier: float
    """US dollars per lot for a move of 1 in the price, as the exchange quotes it."""
    lowest: float
    highest: float
    """Wide bounds on that price. They tell units apart, and judge no price."""
    other_unit: float | None = None
    """The exchange's price over that of vendors who write dollars for cents, or the reverse."""
    full_size: str | None = None
    """For a smaller contract, the root whose price it shares."""

    @property
    def family(self) -> str:
        return self.full_size or self.root

    def unit_of(self, price: float) -> float | None:
        """What brings a price to the exchange's unit. None if it is plausible in neither."""
        units = filter(None, (1.0, self.other_unit))
        return next((u for u in units if self.lowest <= abs(price) * u < self.highest), None)


_FULL_SIZE = {
    one.root: one
    for one in (
        Specification("CL", 1000, 5, 500),
        Specification("BZ", 1000, 5, 500),
        Specification("NG", 10_000, 0.5, 50),
        Specification("RB", 42_000, 0.2, 15, 1 / CENTS),
        Specification("HO", 42_000, 0.2, 15, 1 / CENTS),
        Specification("GC", 100, 60, 25_000),
        Specification("SI", 5000, 3, 300, 1 / CENTS),
        Specification("HG", 25_000, 0.4, 25, 1 / CENTS),
        Specification("PL", 50, 80, 8000),
        Specification("PA", 100, 60, 8000),
        Specification("ZC", 50, 80, 3000, CENTS),
        Specification("ZW", 50, 80, 3000, CENTS),
        Specification("KE", 50, 80, 3000, CENTS),
        Specification("ZO", 50, 50, 3000, CENTS),
        Specification("ZS", 50, 200, 5000, CENTS),
        Specification("ZM", 100, 50, 2000),
        Specification("ZL", 600, 8, 250, CENTS),
        Specification("SB", 1120, 2, 100, CENTS),
        Specification("KC", 375, 30, 1500, CENTS),
        Specification("CC", 10, 400, 40_000),
        Specification("CT", 500, 20, 500, CENTS),
        Specification("LE", 400, 25, 800, CENTS),
        Specification("HE", 400, 15, 500, CENTS),
        Specification("GF", 500, 25, 1000, CENTS),
        Specification("ES", 50, 90, 50_000),
        Specification("NQ", 20, 400, 200_000),
        Specification("ZN", 1000, 40, 250),
        Specification("ZB", 1000, 40, 250),
        Specification("DX", 1000, 40, 250),
        Specification("6E", 125_000, 0.5, 2.5),
    )
}
_SMALLER = {
    "MCL": ("CL", 100),
    "QM": ("CL", 500),
    "QG": ("NG", 2500),
    "MGC": ("GC", 10),
    "SIL": ("SI", 1000),
    "MHG": ("HG", 2500),
    "MES": ("ES", 5),
    "MNQ": ("NQ", 2),
    "M6E": ("6E", 12_500),
}
_A_DAY_EARLIER = ("MCL", "QM", "QG")
_SETTLED_IN_CASH = (*_A_DAY_EARLIER, "MHG")

SPECIFICATIONS: Final[Mapping[str, Specification]] = _FULL_SIZE | {
    root: replace(_FULL_SIZE[full_size], root=root, multiplier=multiplier, full_size=full_size)
    for root, (full_size, multiplier) in _SMALLER.items()
}


@cache
def contract_dates(root: str, contract: int) -> tuple[date | None, date]:
    """The first notice day, where there is one, and the last trading day."""
    family, (year, month) = SPECIFICATIONS[root].family, divmod(contract, 100)
    last = last_trade_date(family, year, month)
    if root == "MHG":
        last = shift_business_days(_last_business_day_before(contract), -2)
    elif root in _A_DAY_EARLIER:
        last = shift_business_days(last, -1)
    return None if root in _SETTLED_IN_CASH else first_notice_date(family, year, month), last


def listed_from(root: str, contract: int) -> int:
    """The first active delivery month from this one on: what a serial option is exercised into."""
    months = EXPIRY_RULES[SPECIFICATIONS[root].family].months
    year, month = divmod(contract, 100)
    return next((year * 100 + one for one in months if one >= month), (year + 1) * 100 + months[0])


def contract_expiring(root: str, expiry: date) -> int:
    """Crude that expires on 20 November is December's. A holiday can bring the day forward."""
    own = expiry.year * 100 + expiry.month
    for contract in (_later(own, months) for months in range(3)):
        if 0 <= (contract_dates(root, contract)[1] - expiry).days <= 3:
            return contract
    return own


def underlying_at(root: str, expiry: date) -> int:
    """The nearest active contract that is not yet in delivery when an option expires."""
    contract = listed_from(root, expiry.year * 100 + expiry.month)
    while min(filter(None, contract_dates(root, contract))) < expiry:
        contract = listed_from(root, _later(contract, 1))
    return contract


def option_expiry(root: str, month: int) -> date | None:
    """That of the standard option named for this month, where its rule is known."""
    rule = _OPTION_RULES.get(root)
    return rule(root, month) if rule else None


def _later(contract: int, months: int) -> int:
    first = first_of_month(month_number(contract) + months)
    return first.year * 100 + first.month


def _last_business_day_before(month: int) -> date:
    return shift_business_days(first_of_month(month_number(month)) - timedelta(1), 0)


def _before_the_future(days: int) -> Callable[[str, int], date]:
    return lambda root, month: shift_business_days(contract_dates(root, month)[1], -days)


def _metal_option(root: str, month: int) -> date:
    """The fourth last business day of the month before, but not a Friday or a holiday's eve."""
    day = shift_business_days(_last_business_day_before(month), -3)
    is_eve = shift_business_days(day, 1) != day + timedelta(1)
    return shift_business_days(day, -1) if is_eve else day


def _board_of_trade_option(root: str, month: int) -> date:
    """The last Friday that leaves two business days of the month before."""
    latest = shift_business_days(_last_business_day_before(month), -2)
    return shift_business_days(latest - timedelta((latest.weekday() - 4) % 7), 0)


_OPTION_RULES: Final = {
    **dict.fromkeys(("CL", "RB", "HO"), _before_the_future(3)),
    "NG": _before_the_future(1),
    **dict.fromkeys(("ES", "NQ", "MES", "MNQ"), _before_the_future(0)),
    **dict.fromkeys(("GC", "SI", "HG"), _metal_option),
    **dict.fromkeys(("ZC", "ZW", "KE", "ZO", "ZS", "ZM", "ZL", "ZN", "ZB"), _board_of_trade_option),
}
