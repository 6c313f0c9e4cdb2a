"""Forecasts of VaR and ES, for markets and for a book."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar, Literal

from tailmill._arguments import level
from tailmill._errors import TailmillError
from tailmill._result import Result, without_routine

if TYPE_CHECKING:
    import pandas as pd
    from plotly.graph_objects import Figure

_FORECASTS = "SELECT symbol, side, tail_prob, date, var, es, model, status FROM risk_forecasts"
_IN_MONEY = """
    SELECT symbol, 'long' AS side, tail_prob, date, var, es, var_amount, es_amount, book_value,
        model, status
    FROM book_risk_history
"""
_OWN = "WHERE list_contains($1, symbol)"
_NEWEST = "QUALIFY date = max(date) OVER (PARTITION BY symbol)"
_ORDER = "ORDER BY list_position($1, symbol), model, side, tail_prob, date"
_MOST_PANELS = 12
_NO_OUTCOME = "Too few forecasts have an outcome yet. Pass a longer history, or an earlier start=."


class Forecast(Result):
    """Out-of-sample forecasts for the next trading day, made at every close."""

    _stages: ClassVar[tuple[str, ...]] = ("risk_forecasts",)

    @property
    def latest(self) -> pd.DataFrame:
        """Columns symbol, side, tail_prob, date, var, es, model and status."""
        return self._ordered(_FORECASTS, _NEWEST)

    @property
    def history(self) -> pd.DataFrame:
        """Every forecast, with the columns of `latest`."""
        return self._ordered(_FORECASTS)

    @property
    def outcomes(self) -> pd.DataFrame:
        """Each forecast beside what followed: its outcome_date, loss and breach."""
        return self._ordered("FROM forecast_outcomes")

    def backtest(self, span: Literal["all", "250d"] = "all") -> pd.DataFrame:
        """A row for each forecast and test, with n, breaches, statistic, p_value and verdict.

        A test that cannot be computed says why in its status, and is never a pass.

        Args:
            span: All the forecasts, or those of the last 250 days.
        """
        if span not in ("all", "250d"):
            raise TailmillError(f"span is {span!r}. Pass 'all' or '250d'.")
        self._build("backtests")
        tests = self.sql(
            f"""
            SELECT symbol, side, tail_prob, model, n, breaches, fallback_days, repeated_days,
                status, statistic, test, p_value, verdict
            FROM backtests {_OWN} AND span = $2 {_NEWEST} {_ORDER}, test
            """,
            self._symbols,
            span,
        )
        if tests.empty:
            raise TailmillError(_NO_OUTCOME)
        return tests

    def plot(
        self,
        symbol: str | None = None,
        *,
        side: Literal["long", "short"] = "long",
        tail_prob: float | None = None,
        model: str | None = None,
    ) -> Figure:
        """Returns, VaR, ES and breaches, with a panel for each market.

        Args:
            symbol: Only this market. By default the first twelve.
            side: Whose losses are drawn.
            tail_prob: By default the one nearest to 0.025.
            model: By default every model, each in a panel of its own.
        """
        from pipelines.notebook import plots
        from riskmodels.conventions import REGULATORY_TAIL_PROB, risk_name

        latest, rows = self.latest, self.outcomes
        if tail_prob is None:
            tail_prob = min(latest["tail_prob"], key=lambda p: abs(p - REGULATORY_TAIL_PROB))
        wanted = {"symbol": symbol, "side": side, "tail_prob": level(tail_prob), "model": model}
        for column, value in wanted.items():
            if value is not None:
                if value not in (known := latest[column].unique().tolist()):
                    raise TailmillError(f"There is no {column} {value!r}. Choose from {known}.")
                rows = rows[rows[column] == value]
        if rows.empty:
            raise TailmillError(_NO_OUTCOME)
        groups = list(rows.groupby(["symbol", "model"], sort=False))
        title = f"{risk_name('var', tail_prob)} and ES, {side}"
        title += f": the first {_MOST_PANELS} of {len(groups)}" * (len(groups) > _MOST_PANELS)
        panels = {", ".join(key): own for key, own in groups[:_MOST_PANELS]}
        return plots.outcomes(title, panels, -1 if side == "long" else 1)

    @property
    def _symbols(self) -> list[str]:
        return [book.name for book in self._analysis.settings.books] or self._analysis.symbols

    def _ordered(self, query: str, choice: str = "") -> pd.DataFrame:
        return self.sql(f"{query} {_OWN} {choice} {_ORDER}", self._symbols)

    def _require_results(self) -> None:
        forecast = self.sql("SELECT DISTINCT symbol FROM risk_forecasts WHERE var IS NOT NULL")
        if missing := [one for one in self._symbols if one not in set(forecast["symbol"])]:
            statuses = self.latest.loc[self.latest["symbol"].isin(missing), ["symbol", "status"]]
            said = [f"{symbol}: {status}." for symbol, status in statuses.drop_duplicates().values]
            raise self._too_short(*said)

    def _parts(self) -> list[str | pd.DataFrame]:
        heading = "VaR and ES for the next trading day, as fractions: 0.02 is a loss of 2%."
        table = without_routine(self.latest).dropna(axis=1, how="all")
        return [heading, table, *self._behind(), *self._remarks()]

    def _behind(self) -> list[str]:
        """A market ends early, or its last price was withheld."""
        last, newest = self._analysis.last_date, self.latest.groupby("symbol")["date"].max()
        return [
            f"The forecast for {', '.join(own.index)} is from {day:%Y-%m-%d}, though the dates run "
            f"to {last:%Y-%m-%d}."
            for day, own in newest[newest < last].groupby(newest)
        ]


class BookForecast(Forecast):
    """The forecasts of one book, whose `symbol` is its name. Fractions are of its `book_value`."""

    _stages = ("book_forecasts", "scenario_forecasts")

    @property
    def latest(self) -> pd.DataFrame:
        """The columns of `Forecast.latest`, and var_amount, es_amount and book_value in money."""
        return self._ordered(_IN_MONEY, _NEWEST)

    @property
    def history(self) -> pd.DataFrame:
        """Every forecast, with the columns of `latest`."""
        return self._ordered(_IN_MONEY)

    @property
    def contributions(self) -> pd.DataFrame:
        """Each market's part of the latest ES. The parts add up to it."""
        return self.sql("FROM book_contributions ORDER BY model, tail_prob, contribution DESC")
