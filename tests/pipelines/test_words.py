import pytest

from pipelines.words import lots, money, share_used, used_and_allowed


@pytest.mark.parametrize(
    ("amount", "currency", "words"),
    [
        (1_200_000, "USD", "$1.2m"),
        (-253_456, "EUR", "-€253k"),
        (999_600, "USD", "$1m"),
        (4.2e12, "JPY", "¥4,200bn"),
        (950, "CHF", "CHF 950"),
        (-0.001, "USD", "$0"),
    ],
)
def test_money(amount, currency, words):
    assert money(amount, currency) == words


def test_a_narrow_breach_never_reads_as_the_limit():
    assert used_and_allowed(250_040, 250_000, "var", "USD") == ("$250.04k", "$250k")
    assert [share_used(x) for x in (0.9999, 1, 1.0001, 0.84)] == ["99%", "100%", "101%", "84%"]
    assert [lots(x) for x in (1, 1200, 12.3456)] == ["1 lot", "1,200 lots", "12.35 lots"]
