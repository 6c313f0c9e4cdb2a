"""Finds the market, the contract and the option that a stated row names."""

from datetime import date
from typing import NamedTuple

from assets.books.statements.codes import Code, exchange_root, parse_code, parse_month_cell
from assets.books.statements.markets import KnownMarkets, Listed
from assets.books.statements.stated import Stated
from assets.errors import did_you_mean
from assets.settings.markets import DEFAULT_CURRENCY
from assets.sources.contracts.names import NAME_EXAMPLES, ContractName
from riskmodels.futures.expiry import month_code
from riskmodels.futures.specifications import (
    SPECIFICATIONS,
    contract_expiring,
    listed_from,
    option_expiry,
    underlying_at,
)

_YEARS_STALE = 2
"""In 2025, CLZ4 is a contract that has expired and not that of 2034."""

_NOT_ON_A_FUTURE = (
    "is an option on a share or an index, and only options on futures are priced. Give its delta "
    "as an amount of the market"
)


class Instrument(NamedTuple):
    title: str
    """The name of the market or the contract, such as CLZ2024."""
    market: Listed | None = None
    root: str | None = None
    """One that has a specification."""
    contract: int | None = None
    expiry: date | None = None
    is_option: bool = False
    option_type: str | None = None
    strike: float | None = None
    """As written."""
    is_strike_coded: bool = False
    problem: str | None = None
    """Why it cannot be priced, and the remedy."""

    @property
    def member(self) -> str | None:
        return self.market.symbol if self.market else None

    def name(self, strike: float | None = None) -> str:
        if not self.is_option:
            return self.title
        strike, letter = strike or self.strike, (self.option_type or " ")[0].upper().strip()
        parts = (self.title, strike and f"{strike:.10g}", letter, self.expiry)
        return " ".join(map(str, filter(None, parts)))


def identify(row: Stated, markets: KnownMarkets) -> Instrument:
    own = _own_code(row, markets)
    month = parse_month_cell(row.month) if row.month else Code()
    described, under = (parse_code(text or "") for text in (row.description, row.underlying))
    if row.kind == "share":
        described = Code()
    codes = (own, month, described)
    optioned = next((code for code in codes if code.option_type), Code())
    right, strike = row.option_type or optioned.option_type, row.strike or optioned.strike
    is_option = bool(right or strike or row.kind in ("option", "share option"))
    words = [own, month, *([under] if is_option else []), described]
    found = _candidates(row, words, is_option, markets)
    market = found[0] if len(found) == 1 else None
    root = _root(row, words, is_option, market)
    expiry = row.expiry or next(filter(None, (code.expiry for code in codes)), None)
    months = [_month(code.month, row.as_of) for code in (month, own, described) if code.month]
    contract = next(iter(months), None)
    if is_option:
        expiry = expiry or _standard_expiry(words, root, contract)
        told = under.month or month.month
        contract = _underlying(root, _month(told, row.as_of) if told else contract, expiry)
    elif expiry and not contract:
        contract = contract_expiring(root, expiry) if root else expiry.year * 100 + expiry.month
    title = _title(row, own, market, root, contract, markets)
    is_coded = optioned.is_strike_coded and not row.strike
    one = Instrument(title, market, root, contract, expiry, is_option, right, strike, is_coded)
    if row.kind == "share option" or any(code.is_share_option for code in codes):
        return Instrument(" ".join(row.label.split()), is_option=True, problem=_NOT_ON_A_FUTURE)
    if own.is_spread or month.is_spread or (described.is_spread and not contract):
        return Instrument(row.label, problem="is a spread. List each leg as a position")
    if row.month and not month.month and not month.expiry:
        problem = f"has {row.month!r} for its month. {NAME_EXAMPLES[:-1]}"
        return one._replace(title=f"{title} {row.month}", problem=problem)
    if not is_option and own.month and month.month and months[0] != months[1]:
        return one._replace(problem=f"is also called {row.name}. Mend the name or the month")
    return one._replace(problem=_market_problem(one, own, found, markets))


def _own_code(row: Stated, markets: KnownMarkets) -> Code:
    """A symbol of the settings stands for its market, however much it looks like a contract."""
    code = parse_code(row.name)
    is_a_contract = row.size is None and exchange_root(code)
    if row.kind == "share" or (row.name in markets.listed and not is_a_contract):
        return Code(row.name.upper())
    return code


def _candidates(
    row: Stated, codes: list[Code], is_option: bool, markets: KnownMarkets
) -> list[Listed]:
    if row.name in markets.listed:
        return [markets.listed[row.name]]
    by_root = row.kind != "share"
    if found := markets.named(row.name, by_root):
        return found
    # A description stands in only for a name that says nothing, such as an internal number.
    for code in codes if is_option or not codes[0].month else codes[:1]:
        if code is codes[0] or code.month or code.expiry or (is_option and code is codes[2]):
            for word in filter(None, (exchange_root(code, is_option), code.root)):
                if found := markets.named(word, by_root):
                    return found
    return []


def _root(row: Stated, codes: list[Code], is_option: bool, market: Listed | None) -> str | None:
    """The row's own, which may be a smaller contract than the market's, or else the market's."""
    is_dollar = market is None or market.currency == DEFAULT_CURRENCY
    if row.kind in ("share", "other") or not is_dollar:
        return None
    if any(code.month and code.month.is_in_digits for code in codes):
        return None
    is_a_contract = row.expiry or any(code.month or code.expiry for code in codes)
    is_bare_future = row.kind == "future" and row.size is None
    for code in codes[:2] + [code for code in codes[2:] if code.month or code.expiry or is_option]:
        is_symbol = market is not None and market.symbol.upper() == code.root
        if is_symbol and market and (market.root or not (is_a_contract or is_bare_future)):
            continue
        if root := exchange_root(code, is_option):
            told = (exchange_root(other, is_option) for other in codes if other.month)
            smaller = (one for one in told if one and SPECIFICATIONS[one].full_size == root)
            return root if code.month else next(smaller, root)
    return market.root if market and market.root in SPECIFICATIONS else None


def _month(name: ContractName, day: date) -> int:
    name = name.settled(day)
    if len(name.year) > 1:
        return name.contract(day)
    earliest = day.year - _YEARS_STALE
    return (earliest + (int(name.year) - earliest) % 10) * 100 + name.month


def _standard_expiry(codes: list[Code], root: str | None, month: int | None) -> date | None:
    """A weekly option has a root of its own, and no rule here."""
    is_standard = not codes[0].month or exchange_root(codes[0], True) or not codes[0].root
    return option_expiry(root, month) if root and month and is_standard else None


def _underlying(root: str | None, month: int | None, expiry: date | None) -> int | None:
    if root is None:
        return month
    alive = underlying_at(root, expiry) if expiry else 0
    return max(listed_from(root, month) if month else 0, alive) or None


def _title(
    row: Stated,
    own: Code,
    market: Listed | None,
    root: str | None,
    contract: int | None,
    markets: KnownMarkets,
) -> str:
    code = root or (market.root if market else own.root)
    if market and not contract:
        return market.symbol if root in (None, market.root, market.symbol) else f"{root}"
    if not contract:
        return " ".join((code if own.option_type and code else row.name).split())
    month = month_code(contract)
    if market and (not code or markets.named(code) not in ([market], [])):
        return f"{market.symbol} {code if code != market.root else ''}{month}"
    return f"{code or ''}{'' if (code or '').isalnum() else ' '}{month}".strip()


def _market_problem(
    one: Instrument, own: Code, found: list[Listed], markets: KnownMarkets
) -> str | None:
    market, word = one.market, one.root or own.root or one.title
    if not markets.listed:  # A statement is being looked at without a project.
        return None
    if len(found) > 1:
        symbols = " or ".join(other.symbol for other in found)
        return f"could be {symbols}. Write the symbol, or give only one of them that contract_root"
    if market is None and one.is_option and not (one.root or markets.named(word)):
        return f"is an option on {word}, which is no future in the settings. Add its market"
    if market is None:
        if one.root or one.contract:
            family = SPECIFICATIONS[one.root].family if one.root else word
            return f'has no market. Add one with contract_root = "{family}"'
        return f"has no market. Add it to the settings, or {did_you_mean(word, markets.listed)}"
    if one.root and market.root and market.root in SPECIFICATIONS:
        families = {SPECIFICATIONS[root].family for root in (one.root, market.root)}
        if len(families) > 1:
            return f"is no contract of {market.symbol}, whose root is {market.root}. Mend the row"
    is_future = (
        market.is_futures or one.root or (one.contract and market.multiplier not in (None, 1))
    )
    return _NOT_ON_A_FUTURE if one.is_option and not is_future else None
