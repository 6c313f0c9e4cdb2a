"""What every result has, and how it shows itself."""

from __future__ import annotations

from collections.abc import Iterator
from html import escape
from typing import TYPE_CHECKING, Any, ClassVar

from tailmill._errors import TailmillError, plain_errors
from tailmill._queries import answer

if TYPE_CHECKING:
    import pandas as pd

    from pipelines.notebook.analysis import Analysis

_ROWS_SHOWN = 24
_DAYS_OF_A_SPREAD = 10
_SPREAD = (
    "{} is at or below zero on {:,} days, which have no returns. If it is a spread, pass its legs "
    "to tailmill.book."
)


class Shown:
    """A heading, some tables and some remarks, as text or in a notebook."""

    def _parts(self) -> list[str | pd.DataFrame]:
        raise NotImplementedError

    def _shown(self) -> Iterator[str | pd.DataFrame]:
        for part in self._parts():
            yield part
            if not isinstance(part, str) and len(part) > _ROWS_SHOWN:
                yield from _left_out(part)

    def __repr__(self) -> str:
        return "\n".join(
            part if isinstance(part, str) else f"\n{part.to_string(**_STYLE)}\n"
            for part in self._shown()
        ).strip()

    def _repr_html_(self) -> str:
        return "".join(
            f"<p>{escape(part)}</p>" if isinstance(part, str) else part.to_html(border=0, **_STYLE)
            for part in self._shown()
        )


def _left_out(table: pd.DataFrame) -> Iterator[str]:
    """The middle of a long table is not shown, but what is wrong there is."""
    yield f"{_ROWS_SHOWN} of {len(table):,} rows are shown."
    if "status" in table and "symbol" in table:
        for status, rows in table[table["status"] != "ok"].groupby("status"):
            yield f"{', '.join(rows['symbol'].unique())}: {status}."


def _figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


_STYLE: dict[str, Any] = {
    "index": False,
    "max_rows": _ROWS_SHOWN,
    "float_format": _figure,
    "na_rep": "",
}


class Result(Shown):
    """What the results of `forecast`, `book`, `copula`, `portfolio` and `momentum` share.

    Returns, VaR and ES are fractions, and VaR and ES are positive losses. A row's `date` is the
    last close that it uses.
    """

    _stages: ClassVar[tuple[str, ...]]

    def __init__(self, analysis: Analysis) -> None:
        self._analysis = analysis
        for stage in self._stages:
            self._build(stage)
        self._require_results()

    @property
    def latest(self) -> pd.DataFrame:
        """The newest figures."""
        raise NotImplementedError

    @property
    def findings(self) -> pd.DataFrame:
        """What the checks found in the prices, and which rows they withheld."""
        return self.sql("FROM quality_findings ORDER BY symbol, date, rule")

    def sql(self, query: str, *parameters: Any) -> pd.DataFrame:
        """Query the tables behind this result. They are those of a project's warehouse."""
        with plain_errors():
            return answer(self._analysis.warehouse, query, parameters)

    def _build(self, stage: str) -> None:
        with plain_errors():
            self._analysis.build(stage)

    def _require_results(self) -> None:
        if self.latest.empty:
            raise self._too_short()

    def _remarks(self) -> list[str]:
        doubts = self.findings.query("severity != 'info' or withheld and rule != 'blank'")
        rules = doubts["rule"].value_counts()
        found = ", ".join(f"{rule} ({count:,})" for rule, count in rules.items())
        checks = [f"The checks on the prices found {found}: see .findings."] * bool(found)
        below = doubts.query("rule == 'non_positive_price'")["symbol"].value_counts()
        spreads = [_SPREAD.format(*one) for one in below[below >= _DAYS_OF_A_SPREAD].items()]
        return [*checks, *self._analysis.caveats(), *spreads, *self._analysis.gaps()]

    def _too_short(self, *statuses: str) -> TailmillError:
        reasons = [*statuses, *self._remarks()] or ["No month ends after the first full window."]
        why = " ".join(reasons).replace(": see .findings", "")
        remedy = "Pass a longer history, or a shorter window=."
        if len(self._analysis.symbols) > 1:
            remedy += " Or leave out a market that is too young."
        return TailmillError(f"There is too little to go on. {why} {remedy}")


def without_routine(frame: pd.DataFrame) -> pd.DataFrame:
    """For a summary: the status is shown only where it says something."""
    return frame.drop(columns="status") if (frame["status"] == "ok").all() else frame
