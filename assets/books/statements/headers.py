"""What the columns of a statement mean, by the words in their headers."""

import re
import unicodedata
from functools import lru_cache
from typing import Final, NamedTuple

from assets.files import names

_QUANTITY = "(?:qty|quantity|lots?|contracts|pos|positions?|shares|units|size|holdings?)"
_NET = "(?:net |open |current |total |signed |no of |number of |num |sum of )*"
_AT_THE_END = "(?:net|end|ending|close|closing|eod|final)"
_MONEY = "(?:notional|amount|exposure|market value|mv)"
_OF_MONEY = "(?: (?:value|amount|amt|exposure))?(?: (?:in )?(?:local|base)(?: currency| ccy)?)?"
_ONE_SIDE = f"(?:{_AT_THE_END} )?{_NET}(?:{_QUANTITY} )?(?:{{}})(?: {_QUANTITY}| {_MONEY}| weight)?"
_MEANINGS: Final = {
    "date": (
        "(?:report(?:ing)?|statement|positions?|valuation|business|cob|close of business|as of"
        "|as at|effective|holdings?|nav|snapshot) (?:date|day|dt)|as of|as at|asof|cob|stichtag",
        "date",
        "run (?:date|day|dt)",
    ),
    "opened": ("trade (?:date|day|dt)|trading (?:date|day)",),
    "account": (
        "(?:client |trading |clearing )?(?:account|acct|acc|a c)(?: (?:id|no|number|num|code))?",
        "(?:sub ?account|account (?:name|alias))|konto|compte",
        "portfolio(?: id| name| code)?|book|desk|fund",
    ),
    "symbol": (
        "symbol",
        "market",
        "ticker",
        "(?:local|trading|contract|instrument|security|futures?|product|bloomberg|bbg|exchange)"
        " (?:symbol|ticker|code)|sym|ric",
        "(?:financial )?(?:instrument|investment)(?: id)?|security",
        "root(?: symbol)?|commodity(?: code)?|product|futures?|code|asset|row labels|合约",
    ),
    "contract": ("contract(?: name| id)?|kontrakt|contrat",),
    "description": (
        "(?:(?:financial )?instrument |investment |security |contract |product )?"
        "(?:description|desc)",
        "(?:company |security |instrument |product |holding )?name",
    ),
    "underlying": ("underlying(?: symbol| contract| future| ticker)?|underlier",),
    "month": (
        "(?:contract |delivery |futures? |expiry |expiration |maturity |prompt |del |underlying )"
        "(?:month|mth|mo|period)(?: year| yr)?|month(?: year| yr)?|month code"
        "|mmy|mth|mo|delivery|tenor|(?:contract )?(?:year|yr) (?:month|mon|mth|mo)",
    ),
    "year": ("(?:contract |delivery |expiry )?(?:year|yr)",),
    "expiry": (
        "(?:option |contract )?(?:exp|expiry|expiration|expires|maturity)(?: date| dt| day)?",
        "last trad(?:e|ing)(?: date| day)(?: or contract month)?|ltd|prompt(?: date)?"
        "|(?:delivery|contract) date|verfall|falligkeit",
    ),
    "lots": (
        f"(?:{_AT_THE_END} )+{_QUANTITY}|(?:no of |number of |num )?(?:lots|contracts)",
        f"{_NET}(?:qty|quantity|lots|contracts|shares|positions?)(?: held| par)?"
        "|position (?:qty|quantity)|c f|carried forward",
        f"{_NET}(?:pos|positions?|units|size)(?: held| size)?|net|anzahl|menge|quantite|cantidad",
    ),
    "long": (_ONE_SIDE.format("longs?|lng"), _ONE_SIDE.format("buy|bought")),
    "short": (_ONE_SIDE.format("shorts?|shrt|sht"), _ONE_SIDE.format("sell|sold")),
    "side": (
        "(?:position )?(?:side|direction|sign)|dir|sens|kauf verkauf|achat vente|compra ven[td]a"
        "|(?:buy (?:or )?sell|long (?:or )?short|b s|l s)(?: ind| indicator| flag| code)?",
    ),
    "weight": (
        "weight",
        "(?:net |target |portfolio )?(?:weights?|weighting|wt|allocation)"
        "|(?:pct |percent )?of (?:net assets|nav|portfolio|fund)",
    ),
    "amount": (f"(?:net )?(?:amount|exposure|notional){_OF_MONEY}",),
    "market_value": (
        f"(?:net )?(?:market value|mkt val(?:ue)?|mv){_OF_MONEY}",
        f"(?:local |base )?(?:position |current |mark |market |contract )?value{_OF_MONEY}",
    ),
    "currency": (
        "(?:local |trading |trade |price |contract |position |instrument )?"
        "(?:currency|ccy|curr?|crncy)(?: primary| code)?|wahrung|devise",
    ),
    "multiplier": (
        "(?:contract |price )?(?:multiplier|mult)|(?:big )?point value|value per point|spc",
        "(?:contract|lot) size",
    ),
    "mark": (
        "(?:option )?mark(?: price| px)?",
        "option (?:price|px|settle)",
        "(?:settle|settlement|sett|sttl)(?: price| px| today)?|px settle",
        "(?:close|closing|market|mkt|mtm) (?:price|px|today)|close",
        "(?:current|last) (?:price|px)|last|px last",
        "(?:option )?premium(?: price| px)?",
        "price|px",
    ),
    "option_type": (
        "(?:put (?:or )?call|call (?:or )?put|p c|c p)(?: ind| indicator| flag| code)?"
        "|right|opt(?:ion)? (?:type|right)",
        "opt(?:ion)?",
    ),
    "strike": (
        "(?:option )?(?:strike|strk)(?: price| px)?|exercise price",
        "exercise",
    ),
    "volatility": ("(?:implied|impl?) vol(?:atility)?|iv|ivol", "volatility|vol"),
    "kind": (
        "(?:asset|security|sec|instrument|product|contract|position) (?:class|category|type)",
        "type|class|category|kind",
    ),
    "detail": (
        "level of detail|data discriminator|(?:row|record) (?:type|code)"
        "|(?:position )?status|open (?:or )?closed",
    ),
    "trade": (
        "(?:trade|deal|lot|ticket|position|transaction|order) (?:id|no|number|ref)|id|ref|ticket"
        "|(?:trade|open|opening|entry|purchase|cost|fill|avg|average) (?:price|px)"
        "|(?:open|opening|entry|purchase|acquisition|deal|execution|fill) date(?: time)?"
        "|(?:date )?(?:opened|acquired|entered|purchased|traded)",
    ),
}
_PATTERNS = [
    (meaning, rank, re.compile(pattern.replace(" ", " ?")))
    for meaning, patterns in _MEANINGS.items()
    for rank, pattern in enumerate(patterns)
]
NAMES: Final = ("symbol", "contract", "underlying", "description")
SIZES: Final = ("lots", "long", "short", "weight", "amount", "market_value")

_WEIGHTY = re.compile(
    r"\b(?:strike|multiplier|side|expir\w+|maturity|notional|qty|quantity)\b|^(?:scale|factor)$"
    r"|^(?:exit (?:price|date)|close date|end (?:month|period)|delivery end)$"
)
_HARMLESS = re.compile(
    r"\b(?:days?|dte|time|prior|prev|previous|change|chg|gross|delta|pct|start|beginning|opening"
    r"|available|traded|limit|currency|ccy)\b"
)
_SCALES = {
    **dict.fromkeys(("%", "pct", "percent"), 0.01),
    **dict.fromkeys(("bp", "bps"), 1e-4),
    **dict.fromkeys(("k", "000", "000s", "thousand", "thousands", "tsd"), 1e3),
    **dict.fromkeys(("m", "mm", "mn", "mln", "mio", "mil", "million", "millions"), 1e6),
    **dict.fromkeys(("bn", "billion", "billions"), 1e9),
    "lakh": 1e5,
    "lakhs": 1e5,
    "crore": 1e7,
    "cr": 1e7,
}
_CURRENCIES = names.words(
    "usd eur gbp jpy chf cad aud nzd cny cnh hkd sgd sek nok dkk pln inr brl zar mxn krw myr twd "
    "thb try rub czk huf ils aed sar idr"
)
CURRENCIES: Final = frozenset(map(str.upper, _CURRENCIES))
SIGNS: Final = {"€": "EUR", "£": "GBP", "¥": "JPY", "₹": "INR", "₩": "KRW"}
_UNDERSTOOD = names.words(
    "lots contracts shares units net signed long short local base currency ccy nav portfolio "
    "fraction decimal notional market value assets quantity qty"
)
_GLUED = re.compile(rf"\b({'|'.join(_CURRENCIES)})(k|m|mm|mn|bn|000s?)\b")


class Heading(NamedTuple):
    meaning: str | None
    rank: int = 0
    """Lower is better, where two columns have one meaning."""
    scale: float = 1.0
    currency: str | None = None
    """'' for the book's own."""
    unknown_unit: str | None = None
    """What stands in brackets and is not understood."""
    unit: str | None = None
    """For a column of longs or of shorts, 'weight' or 'amount' if it holds no lots."""
    is_weighty: bool = False
    """Whether it has no meaning here, but a word that could change a position."""


@lru_cache(maxsize=4096)
def read_heading(header: str) -> Heading:
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", unicodedata.normalize("NFKC", header))
    text = _GLUED.sub(r"\1 \2", re.sub(r"basis points?", "bps", text.casefold()))
    text = re.sub(r"\b(?:x ?)?1[,.']?000\b", " 000 ", text).replace("us$", "usd ")
    text = re.sub(r"\b000[,.']?000s?\b", "m", text)
    words = _words(text)
    units = [w for w in words if w in _SCALES or w in ("$", *SIGNS) or w.upper() in CURRENCIES]
    bracketed = [w for part in re.findall(r"[(\[](.*?)[)\]]", text) for w in _words(part)]
    others = [w for w in bracketed if w not in units and w not in ("in", "of", "s")]
    whole = [word for word in words if word not in units and word != "in"]
    outside = [w for w in _words(re.sub(r"[(\[].*?[)\]]", " ", text)) if w in whole]
    meaning, rank = _meaning(" ".join(whole)) or _meaning(" ".join(outside)) or (None, 0)
    if re.fullmatch(r"long\W*\(short\)", text):  # Shorts stand in brackets.
        meaning, rank = "lots", 1
    if meaning is None and names.stem(header) in names.DELIVERY:
        meaning = "month"
    scale = next((_SCALES[word] for word in units if word in _SCALES), 1.0)
    currencies = [SIGNS.get(word, word.upper()) for word in units if word not in _SCALES]
    currency = next((one for one in currencies if one != "$"), "" if "base" in words else None)
    if meaning in ("lots", "amount", "market_value") and scale < 1:
        meaning, rank = "weight", 1
    elif meaning == "lots" and currencies:
        meaning, rank = "amount", 1
    if meaning in ("amount", "market_value") and currency == "":
        rank += 1
    unknown = " ".join(word for word in others if word not in _UNDERSTOOD) or None
    phrase = " ".join(whole)
    is_weighty = meaning is None and bool(_WEIGHTY.search(phrase)) and not _HARMLESS.search(phrase)
    unit = None
    if meaning in ("long", "short"):
        is_money = currencies or re.search(_MONEY, phrase)
        unit = "weight" if scale < 1 or "weight" in words else "amount" if is_money else None
    return Heading(meaning, rank, scale, currency, unknown, unit, is_weighty)


def _words(text: str) -> list[str]:
    found = re.findall(r"[%$€£¥₹₩]|[^\W_]+", text)
    return [names.fold(word) or word for word in found]


def _meaning(phrase: str) -> tuple[str, int] | None:
    return next(((m, rank) for m, rank, pattern in _PATTERNS if pattern.fullmatch(phrase)), None)
