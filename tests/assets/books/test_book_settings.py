from datetime import date
from pathlib import Path

import pytest

from assets.books.delivery import options_of
from assets.books.statements.reading import read_statement
from assets.errors import SourceError, UserError
from assets.settings import parse_settings
from assets.settings.books import BookSettings, markets_of, quotes_of, with_inherited
from assets.settings.templates import ready_markets, settings_text
from riskmodels.books import Rate
from warehouse.span import BEGINNING

SAMPLE = settings_text("", date(2019, 1, 2), ready_markets("sample"))
MAY_1, MAY_4 = date(2020, 5, 1), date(2020, 5, 4)


def parse(keys):
    return parse_settings(f'{SAMPLE}\n[[books]]\nname = "mine"\n{keys}', Path("tailmill.toml"))


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("weights = { GOLDD = 1 }", r"books\[mine\]: unknown market 'GOLDD'; did you mean 'GOLD'"),
        ("weights = { GOLD = 1, RAPESEED = 1 }", "RAPESEED is in EUR and the book in USD"),
        ('weights = { GOLD = 1 }\ncurrency = "EUR"', "GOLD is in USD and the book in EUR"),
        ('weights = { RAPESEED = 1 }\nrates = { EUR = "1/EURUSD" }', "with currency = 'EUR'"),
        ("weights = { TM_AGRICULTURE = 1 }", "mixes CAD and EUR and GBP and USD"),
        ("weights = { GOLD = 60, WTI = 40 }", "Write 0.25 for 25%"),
        ('weights = { GOLD = 1 }\ncopula_filters = { GOLD = "aprach" }', "did you mean 'aparch'"),
        ('weights = { GOLD = 1 }\ncopula_filters = { GOLD = "har" }', "needs highs and lows"),
        ('weights = { GOLD = 1 }\ncopula_filters = { WTI = "gjr" }', "copula_filters: 'WTI'"),
        ("weights = { GOLD = nan }", "weights: GOLD needs a finite number"),
        ('weights = { GOLD = 1 }\npath = "p.csv"', "in one way"),
        ("weights.2020-01-02.GOLD = 1\nweights.2020-02-03.WTI = 1", "2020-02-03 leaves out GOLD"),
    ],
)
def test_a_doubtful_book_is_refused_with_the_cause(keys, words):
    with pytest.raises(UserError, match=words):
        parse(keys)


def test_a_rate_serves_the_markets_in_its_currency():
    settings = parse('weights = { GOLD = 1 }\ncurrency = "eur"\nrates = { USD = "1/EURUSD" }')
    rates = settings.books[-1].conversions(quotes_of(settings.markets, ()))
    assert rates["GOLD"] == Rate("EURUSD", inverted=True, futures=True)
    assert "RAPESEED" not in rates


def test_only_the_sample_comes_with_books():
    yahoo = settings_text("", date(2019, 1, 2), ready_markets("yahoo"))
    assert [len(parse_settings(text, Path()).books) for text in (SAMPLE, yahoo)] == [2, 0]


def read(tmp_path, text, **keys):
    (tmp_path / "p.csv").write_text(text)
    book = BookSettings(name="mine", path="p.csv", **keys)
    sizes = {}
    for row in read_statement(tmp_path / "p.csv", options_of(book, ())).rows.values():
        sizes.setdefault(row.date, {})[row.name] = row.size
    return book.complete(sizes, row.unit), row.unit


LONG = "Date,Symbol,Amount\n2020-05-01,A,5\n2020-05-01,B,-2\n2020-05-04,A,6\n"
WIDE = "Date,A,B\n2020-05-01,5,-2\n2020-05-04,6,\n"


@pytest.mark.parametrize("text", [LONG, WIDE])
@pytest.mark.parametrize(("omitted", "rest"), [("closed", {}), ("kept", {"B": -2})])
def test_dated_files(tmp_path, text, omitted, rest):
    sizes, _ = read(tmp_path, text, omitted=omitted, unit="amount")
    assert sizes == {MAY_1: {"A": 5, "B": -2}, MAY_4: {"A": 6} | rest}


def test_an_undated_file_in_percent(tmp_path):
    found = read(tmp_path, "Market;Weight\nA;62,5%\nB;-25%\n")
    assert found == ({BEGINNING: {"A": 0.625, "B": -0.25}}, "weight")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (LONG + "2020-05-04,A,1\n", "line 5: A is given twice"),
        (LONG + "2020-05-04,B,\n", "line 5: no amount"),
        (LONG.replace("Amount", "Score"), "headed weight or amount"),
        (WIDE, "set unit"),
    ],
)
def test_a_doubtful_file_is_refused(tmp_path, text, words):
    with pytest.raises(SourceError, match=words):
        read(tmp_path, text)


def firm(*includes, **desks):
    books = "".join(f'\n[[books]]\nname = "{name}"\n{keys}' for name, keys in desks.items())
    return parse(f"includes = {list(includes)}{books}")


GOLD, IN_EUROS = "amounts = { GOLD = 1 }", "amounts = { RAPESEED = 1 }"


@pytest.mark.parametrize(
    ("includes", "desks", "words"),
    [
        (["a"], {"a": 'includes = ["mine"]'}, "a loop, mine > a > mine"),
        (["metal"], {"metals": GOLD}, "did you mean 'metals'"),
        (["a", "b"], {"a": 'includes = ["b"]', "b": GOLD}, "b would count twice"),
        (["a"], {"a": "weights = { GOLD = 1 }"}, "a has weights.*set its value"),
        (["a", "b"], {"a": GOLD, "b": IN_EUROS}, "in EUR and USD; set its own currency"),
    ],
)
def test_a_doubtful_book_of_books_is_refused(includes, desks, words):
    with pytest.raises(UserError, match=words):
        firm(*includes, **desks)


def test_a_book_of_books_takes_their_rates_and_markets():
    settings = firm("a", "b", a=GOLD, b=f'{IN_EUROS}\nrates = {{ EUR = "EURUSD" }}')
    book = with_inherited(settings.books[-3], settings.books, quotes_of(settings.markets, ()))
    assert (book.currency, book.rates) == ("USD", {"EUR": "EURUSD"})
    assert markets_of(book, settings.books) == ["GOLD", "RAPESEED"]
