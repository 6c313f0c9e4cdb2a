"""Brings multipliers, marks and strikes to the units of a market's prices: cents or dollars.

`level` is the size of the market's price about the statement's day, or None if it has none.
"""

import math
import re
from collections.abc import Iterable
from typing import Final

from assets.books.statements.instruments import Instrument
from assets.books.statements.markets import Listed
from assets.books.statements.stated import Stated
from riskmodels.futures.specifications import CENTS, SPECIFICATIONS, Specification

_UNITS: Final = (1.0, CENTS, 1 / CENTS)
_SAME_UNIT = 4.0
"""How far a price may lie from the market's and be in its unit: another month, or another day."""
_OTHER_UNIT = 2.0
"""How near it must come once a factor of 100 is applied, for that to be certain."""
_SAME_DAY = 1.1
"""How far one day's prices of a market lie apart."""
_FARTHEST_STRIKE = 8.0
_DECIMALS_LEFT_OUT = {"NG": 1e3, "RB": 1e4, "HO": 1e4, "6E": 1e3, "ZN": 10, "ZB": 10}
"""By an option's code, where that is not two or none."""


class UnpricedError(Exception):
    """Follows a position's name: why it cannot be priced, and the remedy."""


def has_multiplier(row: Stated, one: Instrument) -> bool:
    return bool(row.multiplier or one.root or (one.market and one.market.multiplier))


def is_whole_worth(each: float, root: str, level: float | None) -> bool:
    """Whether a market value is that of a lot, or of an ounce or a barrel, and no open gain."""
    spec = SPECIFICATIONS[root]
    return spec.unit_of(each / spec.multiplier) == 1 or _is_near(each, level or each, _SAME_DAY)


def lot_terms(
    row: Stated, one: Instrument, market: Listed, level: float | None, per_lot: float | None
) -> tuple[float, float | None]:
    """The multiplier and the mark of a future or a share. `per_lot` is its stated worth."""
    multiplier = multiplier_of(row, one, market, level, abs(row.mark or 0), per_lot)
    unit = _unit(abs(row.mark or 0), level) if row.mark and level else 1.0
    if unit is None and market.multiplier is None:
        raise _misfit(f"a mark of {row.mark:g}", market, level)
    mark = _scaled(row.mark, unit) if unit and row.mark else None
    if per_lot and level and not _is_near(abs(per_lot), multiplier * level, _SAME_UNIT):
        if not _is_open_gain(row, per_lot, multiplier * (mark or 0)):
            worth = f"a worth of {abs(per_lot):,.0f} a lot and a multiplier of {multiplier:g}"
            gain = '. If its market value is an open gain, set that column "ignored" in columns'
            raise _misfit(worth, market, level, gain if row.is_market_value else "")
    elif per_lot and per_lot < 0 and (mark or 0) > 0:
        raise UnpricedError("has a quantity and a value of opposite signs. Give both their sign")
    return multiplier, mark


def marked_terms(
    row: Stated, one: Instrument, market: Listed, per_lot: float | None
) -> tuple[float, float]:
    """The same on an adjusted series, where the statement's own price is all there is."""
    spec, given = SPECIFICATIONS.get(one.root or ""), _given(one, market)
    _require_usual_size(row, spec, market)
    multiplier = given or row.multiplier or (spec.multiplier if spec else 1.0)
    by_mark = (row.mark or 0) * multiplier
    if spec and row.mark and (unit := spec.unit_of(row.mark)) and _is_standard(multiplier, spec):
        by_mark = row.mark * unit * spec.multiplier
    elif spec and row.mark and not (given or row.multiplier or per_lot):
        raise UnpricedError(
            f"has a mark of {row.mark:g}, which is no usual price of {spec.root}. Set the "
            f"multiplier of {market.symbol}"
        )
    elif given and row.mark and row.multiplier:
        by_mark = row.mark * row.multiplier
    worth = by_mark if not per_lot or _is_open_gain(row, per_lot, by_mark) else per_lot
    if worth <= 0:
        raise UnpricedError(
            f"has no traded price above 0, as {market.symbol} is an adjusted series. Give the "
            "statement a mark or a notional, or the market its contracts' prices"
        )
    if spec and row.is_market_value and not row.mark and not spec.unit_of(worth / spec.multiplier):
        raise UnpricedError("has a market value that is not its notional. Give its mark")
    return multiplier, _scaled(worth / multiplier, 1.0)


def option_terms(
    row: Stated, one: Instrument, market: Listed, level: float | None, per_lot: float | None
) -> tuple[float, float, float | None]:
    """The multiplier, the strike and the premium."""
    written = one.strike or 0.0
    if level is None:
        raise UnpricedError(f"is dated before the prices of {market.symbol}. Load earlier ones")
    multiplier = multiplier_of(row, one, market, level, 0.0, None)
    spec = SPECIFICATIONS.get(one.root or "")
    exchange_unit = 1 / (spec.unit_of(level) or 1.0) if spec else 1.0
    units = list(_UNITS)
    if one.is_strike_coded and spec and spec.family in _DECIMALS_LEFT_OUT:
        units = [exchange_unit, exchange_unit / _DECIMALS_LEFT_OUT[spec.family]]
    elif one.is_strike_coded:
        units.append(1 / CENTS**2)
    elif spec and not spec.other_unit:
        units = [1.0] if _is_near(written, level, 3 * _FARTHEST_STRIKE) else units
    unit = _nearest(written, level, units)
    if len(units) > 1 and not _is_near(written * unit, level, _FARTHEST_STRIKE):
        raise _misfit(f"a strike of {written:g}", market, level)
    strike = _scaled(written, unit)
    if one.is_strike_coded and spec and spec.family in ("ZN", "ZB"):
        strike = round(4 * strike) / 4  # C1122 is a call at 112.25.
    if per_lot and row.is_market_value:
        worth = abs(per_lot) / multiplier
        by_value = _nearest(row.mark, worth, _UNITS) if row.mark else None
        if row.mark and by_value and _is_near(row.mark * by_value, worth, 1.05):
            return multiplier, strike, _scaled(row.mark, by_value)
    if one.is_strike_coded or (spec and not spec.other_unit):
        unit = _nearest(multiplier, row.multiplier, _UNITS) if row.multiplier else exchange_unit
    return multiplier, strike, None if row.mark is None else _scaled(row.mark, unit)


def multiplier_of(
    row: Stated,
    one: Instrument,
    market: Listed,
    level: float | None,
    mark: float,
    per_lot: float | None,
) -> float:
    """From the settings, else the root, else the statement."""
    spec = SPECIFICATIONS.get(one.root or "")
    _require_usual_size(row, spec, market)
    if given := _given(one, market):
        _require_agreement(row, market, given)
        unit = spec.unit_of(level) if spec and spec.other_unit and level else None
        if spec and unit and _is_standard(given, spec) and given != spec.multiplier * unit:
            raise _misfit(f"a multiplier of {given:g}", market, level)
        return given
    if spec and (row.multiplier is None or spec.other_unit or row.multiplier == spec.multiplier):
        multiplier = _scaled(spec.multiplier, _unit_of_market(spec, market, level, mark))
        _require_agreement(row, market, multiplier)
        return multiplier
    if row.multiplier:
        price = abs(per_lot) / row.multiplier if per_lot and not mark else mark
        unit = _unit(price, level) if price and level else 1.0
        return _scaled(row.multiplier, 1 / (unit or 1.0))
    if row.kind == "share" and not market.is_futures:
        return 1.0
    raise no_multiplier(market)


def _require_usual_size(row: Stated, spec: Specification | None, market: Listed) -> None:
    """Its words may say that a row is not in lots of the market's contract."""
    if row.multiplier:
        return
    if row.kind == "other" and market.root:
        raise UnpricedError(
            "is no future by its type, so its quantity may not be lots. Give it a multiplier, or "
            'set that column "ignored" in columns'
        )
    if spec and not (spec.full_size or market.multiplier):
        smaller = "micro" if spec.root in ("ES", "NQ") else "micro|mini"
        if re.search(rf"(?i)\b(?:{smaller})\b", row.description or ""):
            raise UnpricedError(
                f"is a smaller contract than {spec.root} by its description. Write its own code, "
                "such as MCLZ4"
            )


def no_multiplier(market: Listed) -> UnpricedError:
    return UnpricedError(
        f"has no multiplier. Give {market.symbol} a contract_root or a multiplier, which is 1 for "
        "shares"
    )


def _given(one: Instrument, market: Listed) -> float | None:
    """The market's setting, cut down for a smaller contract on the same price."""
    if market.multiplier is None or one.root is None:
        return market.multiplier
    own = SPECIFICATIONS[one.root]
    usual = SPECIFICATIONS.get(market.root or market.symbol) or SPECIFICATIONS[own.family]
    return _scaled(market.multiplier, own.multiplier / usual.multiplier)


def _unit_of_market(spec: Specification, market: Listed, level: float | None, mark: float) -> float:
    if level is None and spec.other_unit:
        raise UnpricedError(
            f"is dated before the prices of {market.symbol}, which may be in cents or dollars. "
            "Set its multiplier"
        )
    if unit := 1.0 if level is None else spec.unit_of(level):
        return unit
    if mark and spec.unit_of(mark) == 1 and (to_market := _unit(mark, level)):
        return 1 / to_market
    raise UnpricedError(
        f"is in {market.symbol}, whose price of {level:g} is no usual one for {spec.root}. Set "
        "its multiplier"
    )


def _require_agreement(row: Stated, market: Listed, multiplier: float) -> None:
    if row.multiplier and not any(math.isclose(row.multiplier * u, multiplier) for u in _UNITS):
        raise UnpricedError(
            f"has a multiplier of {row.multiplier:g}, and {market.symbol} one of {multiplier:g}. "
            "Correct the market's multiplier, or add a market for this size"
        )


def _is_standard(multiplier: float, spec: Specification) -> bool:
    return any(math.isclose(multiplier, spec.multiplier * u) for u in (1, spec.other_unit or 1))


def _is_open_gain(row: Stated, per_lot: float, by_mark: float) -> bool:
    """Some statements give as a future's market value what it has gained since it was bought."""
    if not (row.is_market_value and by_mark) or abs(per_lot) > abs(by_mark) / _SAME_UNIT:
        return False
    digits = math.log10(abs(per_lot / by_mark))
    return abs(digits - round(digits)) > 1e-4


def _unit(price: float, level: float | None) -> float | None:
    """What brings a statement's price to the market's unit, if that is certain."""
    unit = _nearest(price, level or price, _UNITS)
    tolerance = _SAME_UNIT if unit == 1 else _OTHER_UNIT
    return unit if _is_near(price * unit, level or price, tolerance) else None


def _nearest(price: float, level: float, units: Iterable[float]) -> float:
    return min(units, key=lambda unit: abs(math.log(abs(price * unit / level))))


def _is_near(price: float, level: float, factor: float) -> bool:
    return level / factor <= price <= level * factor


def _scaled(number: float, unit: float) -> float:
    """Without the last bits that a factor of 100 leaves."""
    return float(f"{number * unit:.14g}")


def _misfit(what: str, market: Listed, level: float | None, more: str = "") -> UnpricedError:
    return UnpricedError(
        f"has {what}, which does not fit {market.symbol} at {level:g}. Check for cents against "
        f"dollars, and set or correct the market's multiplier{more}"
    )
