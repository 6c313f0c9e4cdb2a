"""Copulas, minimum-risk portfolios and momentum."""

from __future__ import annotations

from typing import TYPE_CHECKING

from tailmill._errors import TailmillError
from tailmill._result import Result, without_routine

if TYPE_CHECKING:
    import pandas as pd
    from plotly.graph_objects import Figure

_PLAIN = ("R1-H1", "R3-H1", "R12-H1")


class Copula(Result):
    """Copulas of each pair of markets, fitted at every month end to the window before it."""

    _stages = ("copula_fits",)

    @property
    def latest(self) -> pd.DataFrame:
        """A row for each pair and family, the best by AIC first, with its tail dependence."""
        return self.sql("""
            FROM copula_fits QUALIFY date = max(date) OVER (PARTITION BY symbol_a, symbol_b)
            ORDER BY symbol_a, symbol_b, aic_rank, family
        """)

    @property
    def history(self) -> pd.DataFrame:
        """Every month's fits."""
        return self.sql("FROM copula_fits ORDER BY symbol_a, symbol_b, family, date")

    def plot(self, family: str = "t") -> Figure:
        """Each pair's lower tail dependence through time, by one family."""
        from pipelines.notebook import plots

        fits = self.history
        if family not in (known := fits["family"].unique().tolist()):
            raise TailmillError(f"There is no family {family!r}. Choose from {known}.")
        fits = fits[fits["family"] == family].assign(
            pair=fits["symbol_a"] + ", " + fits["symbol_b"]
        )
        paths = fits.pivot(index="date", columns="pair", values="lower_tail")
        return plots.lines(
            f"Crashing together, by the {family} copula", paths, "Lower tail dependence"
        )

    def _parts(self) -> list[str | pd.DataFrame]:
        shown = ["symbol_a", "symbol_b", "date", "family", "kendall_tau", "lower_tail"]
        fits = self.latest[[*shown, "upper_tail", "aic", "status"]]
        return [
            "Copulas of the residuals, the best first.",
            without_routine(fits),
            *self._remarks(),
        ]


class Portfolio(Result):
    """Minimum-risk weights, set at every month end from the window before it."""

    _stages = ("portfolio_weights", "portfolio_returns")

    @property
    def latest(self) -> pd.DataFrame:
        """Columns strategy, symbol, date, weight, and drifted_weight at the latest prices."""
        return self.sql("SELECT * EXCLUDE portfolio FROM current_weights ORDER BY strategy, symbol")

    @property
    def history(self) -> pd.DataFrame:
        """The weights of every month end."""
        return self.sql("SELECT * EXCLUDE portfolio FROM portfolio_weights ORDER BY ALL")

    def backtest(self) -> pd.DataFrame:
        """Each strategy's record out of sample, after costs: growth, Sharpe ratio, ES and more."""
        self._build("portfolio_performance")
        return self.sql("""
            SELECT * EXCLUDE (portfolio, span, basis) FROM portfolio_performance
            WHERE span = 'all' AND basis = 'net' QUALIFY date = max(date) OVER () ORDER BY strategy
        """)

    def plot(self) -> Figure:
        """Each strategy's wealth after costs."""
        from pipelines.notebook import plots

        paths = self.sql("FROM portfolio_wealth")
        wealth = paths.pivot(index="date", columns="strategy", values="wealth")
        return plots.lines("Wealth after costs, out of sample", wealth, "Wealth, from 1")

    def _parts(self) -> list[str | pd.DataFrame]:
        latest = self.latest
        weights = latest.pivot(index="symbol", columns="strategy", values="weight").round(4)
        doubts = latest.query("status != 'ok'")[["strategy", "status"]].drop_duplicates()
        return [
            f"Weights set on {latest['date'].max():%Y-%m-%d}.",
            weights.rename_axis(columns=None).reset_index(),
            *_without_a_row(self._analysis.symbols, latest),
            *(f"{strategy}: {status}." for strategy, status in doubts.to_numpy()),
            *self._remarks(),
        ]


class Momentum(Result):
    """Momentum across the markets, rebalanced at every month end."""

    _stages = ("momentum_positions", "momentum_outlook")

    @property
    def latest(self) -> pd.DataFrame:
        """Each strategy's signal for each market: 1 is long, -1 is short and 0 is flat.

        `is_provisional` marks a month that has not ended.
        """
        return self.sql("FROM current_signals ORDER BY strategy, symbol")

    @property
    def history(self) -> pd.DataFrame:
        """The weights of every month end. A negative one is short."""
        return self.sql("FROM momentum_positions ORDER BY ALL")

    def backtest(self) -> pd.DataFrame:
        """Each strategy's long-short record after costs, with a t-test of its mean."""
        self._build("momentum_performance")
        return self.sql("""
            SELECT * EXCLUDE (leg, basis) FROM momentum_performance
            WHERE leg = 'long_short' AND basis = 'net'
            QUALIFY date = max(date) OVER () ORDER BY strategy
        """)

    def plot(self, *strategies: str) -> Figure:
        """The long-short wealth of these strategies after costs, by default of three plain ones."""
        from pipelines.notebook import plots

        rows = self.sql("FROM momentum_returns")
        returns = rows.pivot(index="date", columns="strategy", values="long_short_net_return")
        for name in set(strategies) - set(returns):
            raise TailmillError(f"There is no strategy {name!r}. Choose from {list(returns)}.")
        wealth = (1 + returns.filter(strategies or _PLAIN)).cumprod()
        return plots.lines("Long-short wealth after costs", wealth, "Wealth, from 1")

    def _parts(self) -> list[str | pd.DataFrame]:
        latest = self.latest
        signals = latest.pivot(index="symbol", columns="strategy", values="signal").filter(_PLAIN)
        return [
            f"Signals on {latest['date'].max():%Y-%m-%d}: 1 is long, and -1 is short. "
            f".latest has all {latest['strategy'].nunique()} strategies.",
            signals.rename_axis(columns=None).reset_index(),
            *_without_a_row(self._analysis.symbols, latest),
            *self._remarks(),
        ]

    def _require_results(self) -> None:
        if self.latest.empty:
            reasons = " ".join(self._analysis.gaps())
            raise TailmillError(f"Pass more markets, or more months of prices. {reasons}".strip())


def _without_a_row(symbols: list[str], latest: pd.DataFrame) -> list[str]:
    absent = ", ".join(sorted(set(symbols) - set(latest["symbol"])))
    return [f"Left out, for too short a history or no recent price: {absent}."] * bool(absent)
