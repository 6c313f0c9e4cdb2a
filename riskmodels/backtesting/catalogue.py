"""Every backtest by name, and the one way to run them."""

from collections.abc import Callable, Iterable, Mapping
from difflib import get_close_matches
from typing import Final, NamedTuple

from numpy.typing import ArrayLike

from riskmodels.backtesting._spans import Spans
from riskmodels.backtesting.coverage import christoffersen, christoffersen_independence, kupiec
from riskmodels.backtesting.du_escanciano import (
    du_escanciano_conditional,
    du_escanciano_unconditional,
)
from riskmodels.backtesting.fz0 import fz0
from riskmodels.backtesting.mcneil_frey import mcneil_frey
from riskmodels.backtesting.record import ForecastRecord
from riskmodels.backtesting.result import BacktestResult
from riskmodels.backtesting.tick_loss import tick_loss
from riskmodels.backtesting.traffic_light import traffic_light


class Backtest(NamedTuple):
    """A catalogue entry, listed under the name of its function."""

    evaluate: Callable[[ForecastRecord, Spans, float], BacktestResult]
    description: str


BACKTESTS: Final[Mapping[str, Backtest]] = {
    test.evaluate.__name__: test
    for test in (
        Backtest(kupiec, "VaR is breached as often as its tail probability says"),
        Backtest(christoffersen_independence, "A breach is no more or less likely after a breach"),
        Backtest(christoffersen, "Breaches are both as rare as promised and independent"),
        Backtest(traffic_light, "Basel zone of the breach count; a missing forecast is a breach"),
        Backtest(mcneil_frey, "Losses on breach days do not exceed ES on average"),
        Backtest(du_escanciano_unconditional, "Losses reach as deep into the tail as forecast"),
        Backtest(du_escanciano_conditional, "Depth in the tail is uncorrelated over five lags"),
        Backtest(fz0, "Mean joint loss of VaR and ES; lower is better, and it tests nothing"),
        Backtest(tick_loss, "Mean quantile loss of VaR; lower is better, and it tests nothing"),
    )
}

DEFAULT_TESTS: Final = (
    "kupiec",
    "christoffersen_independence",
    "christoffersen",
    "traffic_light",
    "mcneil_frey",
    "du_escanciano_unconditional",
    "du_escanciano_conditional",
    "fz0",
    "tick_loss",
)


def run_backtests(
    record: ForecastRecord,
    starts: ArrayLike | None = None,
    stops: ArrayLike | None = None,
    *,
    tests: Iterable[str] | None = None,
    significance: float = 0.05,
) -> dict[str, BacktestResult]:
    """Run `tests` (default: `DEFAULT_TESTS`) on each half-open index span `[starts[i], stops[i])`.

    Spans start with the record and stop with it unless told otherwise. A span's result depends
    on its own days alone, to the last bit. A test rejects when its p-value is below `significance`.
    """
    if not 0 < significance <= 0.5:
        raise ValueError(f"significance lies in (0, 0.5], such as 0.05; got {significance}")
    if isinstance(tests, str):
        tests = [tests]
    chosen = {name: _look_up(name) for name in (DEFAULT_TESTS if tests is None else tests)}
    spans = Spans.checked(starts, stops, len(record))
    return {name: test.evaluate(record, spans, significance) for name, test in chosen.items()}


def _look_up(name: str) -> Backtest:
    if name not in BACKTESTS:
        nearest = get_close_matches(name, BACKTESTS, n=1)
        hint = f"did you mean {nearest[0]!r}?" if nearest else f"choose from {', '.join(BACKTESTS)}"
        raise ValueError(f"unknown backtest {name!r}; {hint}")
    return BACKTESTS[name]
