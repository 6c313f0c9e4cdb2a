"""Frames as the report's tables."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from pipelines.report.blocks import MISSING, Block, Cell, Table, dated, figure, nothing

_ROWS_SHOWN = 25


def table(
    title: str,
    frame: pd.DataFrame,
    forms: str | Mapping[str, str] = ".2f",
    best: pd.DataFrame | None = None,
    if_empty: str = "",
) -> list[Block]:
    """The frame's named index levels and columns are the headings. Cells may be given as such.

    `forms` is a Python format, such as .1%, for every number or by column. `best` is true where a
    figure is to be marked. An empty frame gives the sentence `if_empty`, or nothing.
    """
    if frame.empty:
        return nothing(if_empty) if if_empty else []
    flat = frame.reset_index() if any(frame.index.names) else frame
    marks = pd.DataFrame(False, frame.index, flat.columns)
    if best is not None:
        marks = best.reindex(frame.index, columns=flat.columns, fill_value=False)
    columns = [
        [_cell(value, form, is_best) for value, is_best in zip(values, marks[name], strict=True)]
        for name, values in flat.items()
        for form in [_form(values, forms if isinstance(forms, str) else forms.get(name, ".2f"))]
    ]
    rows = list(zip(*columns, strict=True))
    return [Table(title, [str(name) for name in flat.columns], rows, _ROWS_SHOWN)]


def beside_published(
    title: str, ours: pd.DataFrame, published: pd.DataFrame, form: str | Mapping[str, str] = ".2f"
) -> list[Block]:
    """Our frame, with the published figure in brackets wherever it has that row and column."""
    theirs = published.astype(float).reindex_like(ours)

    forms = dict.fromkeys(ours, form) if isinstance(form, str) else form
    cells = {name: bracketed(ours[name], theirs[name], forms.get(name, ".2f")) for name in ours}
    return table(f"{title}: ours (published)", pd.DataFrame(cells, ours.index))


def with_p_values(
    statistics: pd.Series, p_values: pd.Series, significance: float = 0, form: str = ".2f"
) -> list[Cell]:
    """Each statistic with its p-value in brackets, and a star where the test rejects."""
    return [
        number(statistic, form, "" if pd.isna(p) else f"({p:.3f}){'*' * bool(p < significance)}")
        for statistic, p in zip(statistics, p_values, strict=True)
    ]


def bracketed(values: pd.Series, others: pd.Series, form: str, other_form: str = "") -> list[Cell]:
    """Each value with another in brackets, such as its standard error."""
    return [
        number(value, form, "" if pd.isna(other) else f"({figure(other, other_form or form).text})")
        for value, other in zip(values, others, strict=True)
    ]


def number(value: Any, form: str = ".2f", detail: str = "") -> Cell:
    """A figure from a frame, where NaN stands for a missing one."""
    return figure(None if pd.isna(value) else float(value), form, detail)


def span(values: pd.Series, form: str) -> str:
    """Such as "3 to 8", or one figure where both ends read the same."""
    return " to ".join(dict.fromkeys(number(end, form).text for end in values.agg(["min", "max"])))


def _form(values: pd.Series, form: str) -> str | None:
    """None for a column that does not hold numbers."""
    if pd.api.types.is_integer_dtype(values):
        return ".0f" if values.between(1900, 2100).all() else ",.0f"
    has_figures = any(isinstance(value, Cell) and value.style == "number" for value in values)
    return form if has_figures or pd.api.types.is_float_dtype(values) else None


def _cell(value: Any, form: str | None, is_best: bool) -> Cell:
    if isinstance(value, Cell):
        cell = value
    elif form is not None and not isinstance(value, str):
        cell = number(value, form)
    elif isinstance(value, pd.Timestamp):
        cell = dated(value.date())
    else:
        cell = Cell(MISSING if pd.isna(value) else str(value))
    return replace(cell, zone="best") if is_best else cell
