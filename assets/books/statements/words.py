"""What the words in a statement's cells mean."""

import re
from typing import Final

from assets.files.names import fold, words

_SIDES: Final = {
    **dict.fromkeys(words("long l buy b bot bought kauf achat 买 多"), 1),
    **dict.fromkeys(words("short s sh sell sld sold ss sellshort verkauf vente 卖 空"), -1),
}
_SIGNS: Final = {"+": 1, "1": 1, "+1": 1, "-": -1, "-1": -1}
_RIGHTS: Final = {
    **dict.fromkeys(words("c call calls ce calloption"), "call"),
    **dict.fromkeys(words("p put puts pe putoption"), "put"),
}
_KINDS: Final = {
    "cash": r"cash((and)?(equivalents?|other|moneymarket))?|moneymarket.*|mmf|deposits?|collateral",
    "option": r"fop|oof|(futures?|fut)options?|options?onfutures?|opt|options?|o",
    "share option": r"(equity|stock|index|equityandindex)(options?|opt)|opt(idx|stk)",
    "future": r"f|futs?|(commodity|index)?futures?(contracts?)?",
    "share": r"stk|(common)?stocks?|shares?|etfs?|etps?|(mutual)?funds?|equities",
    "other": r".*(swaps?|forwards?|warrants?|swaptions?)|fwd|cfds?|war",
}
TOTAL: Final = re.compile(
    r"(?i)(?:(?:grand|sub|net|overall|account)[ -]?)?(?:totals?|summe|gesamt|合计)\b.*"
    r"|.*\b(?:sub-?)?totals?:?|sum:?"
)
CASH: Final = re.compile(
    r"(?i)(?:\w{3} |us dollar |net |total )?cash(?:\W+(?:\w{3}|and .*|sweep.*|balance|equivalents?"
    r"|collateral|other.*|investments?|at .*)\)?)?|cash ?&.*|net liq\w*.*|margin(?: balance)?"
)


def side_of(text: str) -> int | None:
    return _SIGNS.get(text) or _SIDES.get(fold(text))


def is_side_word(text: str) -> bool:
    return fold(text) in _SIDES


def right_of(text: str) -> str | None:
    return _RIGHTS.get(fold(text))


def kind_of(text: str) -> str | None:
    folded = fold(text)
    return next((kind for kind, pattern in _KINDS.items() if re.fullmatch(pattern, folded)), None)
