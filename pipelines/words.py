"""Figures as a desk writes them: $1.2m, 40 lots, 99% VaR."""

from collections.abc import Iterable

from riskmodels.conventions import risk_name as risk_name

_SIGNS = {"USD": "$", "EUR": "€", "GBP": "£", "JPY": "¥"}
_UNITS = ((1e9, "bn"), (1e6, "m"), (1e3, "k"))


def money(amount: float, currency: str, digits: int = 3) -> str:
    """To this many significant digits: $1.23m, -€250k, CHF 950."""
    size = float(f"{abs(amount):.{digits}g}")
    unit, suffix = next(((unit, suffix) for unit, suffix in _UNITS if size >= unit), (1, ""))
    number = f"{round(size / unit, digits if suffix else 2):,.15g}"
    minus = "-" if amount < 0 and number != "0" else ""
    return f"{minus}{_SIGNS.get(currency, f'{currency} ')}{number}{suffix}"


def listed(names: Iterable[object], most: int = 8) -> str:
    """Such as "a, b and c", or beyond `most` names, "a, b and 7 more"."""
    words = [str(name) for name in names]
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]])) or "none"


def counted(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'' if number == 1 else 's'}"


def lots(count: float) -> str:
    """An option's delta makes fractions of a lot."""
    number = f"{round(count, 2):,.15g}"
    return f"{number} lot{'s' * (abs(round(count, 2)) != 1)}"


def used_and_allowed(used: float, allowed: float, measure: str, currency: str) -> tuple[str, str]:
    """With enough digits to tell a narrow breach from the limit."""
    if measure == "lots":
        return lots(used), lots(allowed)
    pairs = [(money(used, currency, n), money(allowed, currency, n)) for n in range(3, 10)]
    return next((pair for pair in pairs if pair[0] != pair[1]), pairs[0])


def limit_use(share: float | None, used: float, allowed: float, measure: str, currency: str) -> str:
    """Such as "$1.2m against a limit of $1m (120%)"."""
    if share is None:
        return "unknown"
    figure, limit = used_and_allowed(used, allowed, measure, currency)
    return f"{figure} against a limit of {limit} ({share_used(share)})"


def share_used(share: float) -> str:
    """Reads 100% only at the limit itself."""
    whole = round(100 * share)
    return f"{whole + (whole == 100) * ((share > 1) - (share < 1)):,}%"
