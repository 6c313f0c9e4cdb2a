"""What the words in a statement's cells mean."""

import re
from typing import Final

from assets.files.names import fold, words

_SIDES: Final = {
    **dict.fromkeys(words("long lng l buy b bot bought purchased buytoopen bto"), 1),
    **dict.fromkeys(words("kauf achat compra acquisto koop 买 多"), 1),
    **dict.fromkeys(words("short shrt sht s sh sell sld sold written selltoopen sto"), -1),
    **dict.fromkeys(words("ss sellshort soldshort shortsell shortsale"), -1),
    **dict.fromkeys(words("verkauf vente venta venda vendita verkoop 卖 空"), -1),
}
_SIGNS: Final = {
    **dict.fromkeys(("+", "1", "+1", "dr", "debit"), 1),
    **dict.fromkeys(("-", "-1", "v", "cr", "credit"), -1),
}
"""These tell a side only in a column that is known to hold it."""
FLAGS: Final = {
    **dict.fromkeys(words("y yes true x 1"), True),
    **dict.fromkeys(words("n no false 0"), False),
}
_SIDE_HEADING = re.compile(
    r"(?i)(?:{0} )*(long|short|bought|purchased|sold|written)s?(?: {0})*".format(
        "(?:open|positions?|futures?|holdings?|contracts?|options?|exposures?|side"
        "|commodity|equity|index|financial|currency)"
    )
)
_RIGHTS: Final = {
    **dict.fromkeys(words("c call calls ce calloption"), "call"),
    **dict.fromkeys(words("p put puts pe putoption"), "put"),
}
_KINDS: Final = {
    "cash": r"cash((and)?(equivalents?|other|moneymarket|collateral.*))?|moneymarket.*|mmf"
    r"|deposits?|collateral",
    "option": r"fop|oof|(futures?|fut)options?|options?onfutures?|opt|options?|o",
    "share option": r"(equity|stock|index|equityandindex)(options?|opt)|opt(idx|stk)",
    "future": r"f|futs?|(commodity|index)?futures?(contracts?)?",
    "share": r"stk|(common)?stocks?|shares?|etfs?|etps?|(mutual)?funds?|equities",
    "other": r".*(swaps?|forwards?|warrants?|swaptions?)|fwd|cfds?|war|physicals?|inventory",
}
TOTAL: Final = re.compile(
    r"(?i)(?:(?:grand|sub|net|overall|account)[ -]?)?(?:totals?|summe|gesamt|合计)\b.*"
    r"|.*\b(?:sub-?)?totals?:?|sum:?"
)
OF_ALL: Final = re.compile(
    r"(?i)(?:.*\b(?:sub-?)?totals?|net|all(?: accounts| months)?|combined|consolidated):?"
)
"""In place of an account or a month."""
CASH: Final = re.compile(
    r"(?i)(?:\w{3} |us dollar |net |total )?cash(?:\W+(?:\w{3}|and .*|sweep.*|balance|equivalents?"
    r"|collateral|other.*|investments?|at .*)\)?)?|cash ?&.*|net liq\w*.*|pending activity"
    r"|(?:(?:initial|maintenance|variation) )?margin(?: balance| requirement)?"
    r"|(?:account|beginning|opening|ending|closing) balance|open trade equity"
)


def side_of(text: str) -> int | None:
    return _SIGNS.get(text.casefold()) or _SIDES.get(fold(text))


def side_flagged_by(header: str) -> str | None:
    """The side that a yes stands for, under a header such as Is Short."""
    found = re.fullmatch(
        r"(?:is)?(long|short)(?:position|sale)?(?:flag|ind|indicator)?", fold(header)
    )
    return found[1] if found else None


def side_headed_by(text: str) -> str | None:
    """That of the rows under a heading such as 'Futures contracts sold:'."""
    found = _SIDE_HEADING.fullmatch(" ".join(re.findall(r"[^\W\d]+", text)))
    return found[1] if found else None


def is_side_word(text: str) -> bool:
    return fold(text) in _SIDES


def right_of(text: str) -> str | None:
    return _RIGHTS.get(fold(text))


def kind_of(text: str) -> str | None:
    folded = fold(text)
    return next((kind for kind, pattern in _KINDS.items() if re.fullmatch(pattern, folded)), None)
