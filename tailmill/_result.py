"""What every result has, and how it shows itself."""

from __future__ import annotations

from html import escape
from typing import TYPE_CHECKING, Any, ClassVar

from tailmill._errors import TailmillError, plain_errors

if TYPE_CHECKING:
    import pandas as pd

    from pipelines.notebook.analysis import Analysis

_ROWS_SHOWN = 24


class Shown:
    """A heading, some tables and some remarks, as text or in a notebook."""

    def _parts(self) -> list[str | pd.DataFrame]:
        raise NotImplementedError

    def __repr__(self) -> str:
        return "\n".join(
            part if isinstance(part, str) else f"\n{part.to_string(**_STYLE)}\n"
            for part in self._parts()
        ).strip()

    def _repr_html_(self) -> str:
        return "".join(
            f"<p>{escape(part)}</p>" if isinstance(part, str) else part.to_html(border=0, **_STYLE)
            for part in self._parts()
        )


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
            return self._analysis.frame(query, *parameters)

    def _build(self, stage: str) -> None:
        with plain_errors():
            self._analysis.build(stage)

    def _require_results(self) -> None:
        if self.latest.empty:
            raise too_short(self._analysis.gaps())

    def _remarks(self) -> list[str]:
        rules = self.findings.query("severity != 'info' or withheld and rule != 'blank'")[
            "rule"
        ].value_counts()
        found = ", ".join(f"{rule} ({count:,})" for rule, count in rules.items())
        doubts = [f"The checks on the prices found {found}: see .findings."] * bool(found)
        return doubts + self._analysis.gaps()


def without_routine(frame: pd.DataFrame) -> pd.DataFrame:
    """For a summary: the status is shown only where it says something."""
    return frame.drop(columns="status") if (frame["status"] == "ok").all() else frame


def too_short(reasons: list[str]) -> TailmillError:
    why = " ".join(reasons) or "No month ends after the first full window."
    return TailmillError(
        f"There is too little to go on. {why} Pass a longer history, or a shorter window=."
    )
