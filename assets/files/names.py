"""What vendors call their columns, best name first."""

import re
import unicodedata
from functools import lru_cache
from typing import Final


def _words(text: str) -> tuple[str, ...]:
    return tuple(text.split())


DATE: Final = _words(
    "tradingday tradedate tradingdate date dates day datum data fecha observationdate pricedate "
    "asofdate businessdate exchangedate dtyyyymmdd datetime timestamp time period дата 日付 日期"
)
SYMBOL: Final = _words("symbol ticker symbols tickers ric instrument security")
FIELDS: Final = {
    "adjusted": _words("adjclose adjustedclose closeadj adjusted adjcloseprice adjustedcloseprice"),
    "close": _words(
        "settle settlement settleprice settlementprice pxsettle close closelast closeprice "
        "closingprice closing pxclose pxlast last lastprice latest zamkniecie ostatnio schluss "
        "schlusskurs zuletzt cloture dernier cierre ultimo chiusura fechamento slot slotkoers "
        "закрытие 終値 收盘 收盘价 price kurs preis prix cours precio prezzo preco цена value"
    ),
    "open": _words(
        "open openprice pxopen otwarcie eroffnung eroffnungskurs erster ouverture apertura "
        "abertura открытие 始値 开盘 开盘价"
    ),
    "high": _words(
        "high highprice pxhigh najwyzszy hoch hochstkurs haut plushaut maximo massimo maxima "
        "高値 最高 最高价"
    ),
    "low": _words(
        "low lowprice pxlow najnizszy tief tiefstkurs bas plusbas minimo minima 安値 最低 最低价"
    ),
    "volume": _words("volume vol pxvolume totalvolume wolumen volumen объем 出来高 成交量"),
    "open_interest": _words(
        "openinterest openint oi prevdayopeninterest previousdayopeninterest lop 持仓量"
    ),
}
_NOT_A_PRICE = re.compile(
    r"%|(?<![a-z])(change|chg|pct|(?<!total.)(?<!excess.)returns?|ret|dividends?|splits?|unnamed"
    r"|prev|previous|prior)(?![a-z])|^(index|id|no|row|year|month|week|weekday|#)$"
)
_UNIT = re.compile(r"(?<=\S)\s*(\((?!adj)[^()]*\)|\[[^\[\]]*\]|\s(in )?(usd|eur|gbp|jpy|chf))$")


def fold(name: str) -> str:
    """Letters and digits only, without case or accents."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name.casefold())))


@lru_cache(maxsize=4096)
def stem(name: str) -> str:
    """Folded, and without a unit: `Close (USD)` is `close`."""
    return fold(_UNIT.sub("", name.casefold()))


def field_of(name: str) -> str | None:
    if "%" in name:
        return None
    return next((field for field, aliases in FIELDS.items() if stem(name) in aliases), None)


def could_be_price(name: str) -> bool:
    return not _NOT_A_PRICE.search(name.casefold())


def split_market(name: str) -> tuple[str, str] | None:
    """The market and the field in names like `GLD.Close` and `Adj Close_GC=F`."""
    name = name.strip("()").replace("'", "")
    cuts = [(name[: gap.start()], name[gap.end() :]) for gap in re.finditer(r"[ ._:,|]+", name)]
    readings = [*cuts, *((after, before) for before, after in reversed(cuts))]
    return next(((market, label) for market, label in readings if market and field_of(label)), None)
