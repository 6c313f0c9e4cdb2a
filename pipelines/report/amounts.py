"""Money in a cell: a desk's words on the page, and the unrounded number in a workbook."""

from dataclasses import replace

from pipelines import words
from pipelines.report.blocks import MISSING, Cell

_MINUS = "\N{MINUS SIGN}"


def money(amount: float | None, currency: str | None, fraction: float | None = None) -> Cell:
    """A book of weights with no value has only the fraction."""
    if amount is not None and currency:
        text = words.money(amount, currency)
        return Cell(text.replace("-", _MINUS), style="number", value=amount, form=_form(currency))
    text = MISSING if fraction is None else f"{fraction:z.2%}".replace("-", _MINUS)
    return Cell(text, style="number", value=fraction, form="0.00%")


def gain(amount: float | None, currency: str | None, fraction: float | None = None) -> Cell:
    """With its sign, whichever that is."""
    cell = money(amount, currency, fraction)
    is_gain = isinstance(cell.value, float) and cell.value > 0
    return replace(cell, text=f"+{cell.text}") if is_gain else cell


def change(amount: float | None, currency: str | None, fraction: float | None = None) -> Cell:
    """A change in risk. A plus would read as a gain, so it has an arrow."""
    cell = money(amount, currency, fraction)
    if not isinstance(cell.value, float) or cell.value == 0:
        return cell
    return replace(cell, text=f"{'▲' if cell.value > 0 else '▼'} {cell.text.lstrip(_MINUS)}")


def in_full(cell: Cell, currency: str | None) -> Cell:
    """For figures that may differ only in a late digit."""
    if not isinstance(cell.value, float):
        return cell
    text = f"{cell.value:.4%}" if cell.form.endswith("%") else f"{cell.value:,.2f} {currency}"
    return replace(cell, text=text)


def _form(currency: str) -> str:
    return f'#,##0 "{"".join(filter(str.isalnum, currency))}"'
