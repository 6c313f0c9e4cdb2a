"""Every backtest by name, and the one way to run them."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from numbers import Integral
from typing import Any, Final, NamedTuple

from numpy.typing import ArrayLike

from riskmodels.backtesting._breaches import Breaches
from riskmodels.backtesting._simulation import BreachTest, OnBreaches, Simulation
from riskmodels.backtesting._spans import Spans
from riskmodels.backtesting.acerbi_szekely import (
    acerbi_szekely_ridge,
    acerbi_szekely_z1,
    acerbi_szekely_z2,
)
from riskmodels.backtesting.conditional_calibration import conditional_calibration
from riskmodels.backtesting.coverage import christoffersen, christoffersen_independence, kupiec
from riskmodels.backtesting.du_escanciano import (
    du_escanciano_conditional,
    du_escanciano_unconditional,
)
from riskmodels.backtesting.duration import duration
from riskmodels.backtesting.dynamic_regression import (
    dynamic_quantile,
    generalised_residual_es,
    generalised_residual_var,
)
from riskmodels.backtesting.es_errors import es_ratio, mae, rmse
from riskmodels.backtesting.es_regression import es_regression
from riskmodels.backtesting.mcneil_frey import (
    mcneil_frey,
    mcneil_frey_standardised,
    mincer_zarnowitz,
    violation_residual,
)
from riskmodels.backtesting.mean_losses import fz0, tick_loss
from riskmodels.backtesting.record import ForecastRecord
from riskmodels.backtesting.result import BacktestResult
from riskmodels.backtesting.traffic_light import traffic_light
from riskmodels.conventions import look_up


class Backtest(NamedTuple):
    """A catalogue entry. `simulate` takes over from `evaluate` when simulations are asked for."""

    evaluate: Callable[[ForecastRecord, Spans, float], BacktestResult]
    description: str
    simulate: Callable[[ForecastRecord, Spans, float, Simulation], BacktestResult] | None = None


def _entry(test: BreachTest, description: str, **options: Any) -> Backtest:
    on_breaches = OnBreaches(test, **options)
    return Backtest(on_breaches.asymptotic, description, on_breaches.simulated)


_of_breach_days = partial(_entry, reads_forecasts=False)
_of_pits = partial(_entry, reads_forecasts=False, observe=Breaches.of_pit)
_of_forecasts = partial(_entry, reads_forecasts=True)

BACKTESTS: Final[Mapping[str, Backtest]] = {
    "kupiec": Backtest(kupiec, "VaR is breached as often as its tail probability says", kupiec),
    "christoffersen_independence": _of_breach_days(
        christoffersen_independence, "A breach is no more or less likely after a breach"
    ),
    "christoffersen": _of_breach_days(
        christoffersen, "Breaches are both as rare as promised and independent"
    ),
    "traffic_light": Backtest(
        traffic_light, "Basel zone of the breach count; a missing forecast is a breach"
    ),
    "dynamic_quantile": _of_forecasts(
        dynamic_quantile, "Neither the last four days nor VaR itself predicts a breach"
    ),
    "duration": _of_breach_days(duration, "The wait for the next breach has no memory"),
    "generalised_residual_var": _of_forecasts(
        generalised_residual_var, "Neither the last day nor VaR itself predicts a breach"
    ),
    "mcneil_frey": Backtest(
        OnBreaches(mcneil_frey, reads_forecasts=True).asymptotic,
        "Losses on breach days do not exceed ES on average",
    ),
    "mcneil_frey_standardised": Backtest(
        mcneil_frey_standardised,
        "Losses on breach days do not exceed ES, each in units of its day's volatility",
        mcneil_frey_standardised,
    ),
    "mincer_zarnowitz": _of_forecasts(
        mincer_zarnowitz, "Losses on breach days equal ES on average"
    ),
    "violation_residual": _of_forecasts(
        violation_residual, "Losses on breach days equal ES on average, each as a share of its ES"
    ),
    "du_escanciano_unconditional": _of_pits(
        du_escanciano_unconditional, "Losses reach as deep into the tail as forecast"
    ),
    "du_escanciano_conditional": _of_pits(
        du_escanciano_conditional, "Depth in the tail is uncorrelated over five lags"
    ),
    "generalised_residual_es": _of_forecasts(
        generalised_residual_es, "Neither the last day nor ES itself predicts the error of ES"
    ),
    "conditional_calibration": _of_forecasts(
        conditional_calibration, "The errors of VaR and ES both average zero"
    ),
    "es_regression": Backtest(
        es_regression, "The true ES is 0 + 1 times the forecast; in two steps, not esback's test"
    ),
    "acerbi_szekely_z1": _of_forecasts(
        acerbi_szekely_z1, "Losses on breach days do not exceed ES in proportion"
    ),
    "acerbi_szekely_z2": _of_forecasts(
        acerbi_szekely_z2, "Breaches are not too many and too large, taken together"
    ),
    "acerbi_szekely_ridge": _of_forecasts(
        acerbi_szekely_ridge, "ES is not too small, even if VaR is a little wrong"
    ),
    "fz0": Backtest(fz0, "Mean joint loss of VaR and ES; lower is better, and it tests nothing"),
    "tick_loss": Backtest(
        tick_loss, "Mean quantile loss of VaR; lower is better, and it tests nothing"
    ),
    "es_ratio": Backtest(es_ratio, "Mean of loss over ES on breach days, less 1; zero is ideal"),
    "mae": Backtest(mae, "Absolute errors of ES on breach days, averaged over all days"),
    "rmse": Backtest(
        rmse, "Root of the squared errors of ES on breach days, averaged over all days"
    ),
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
    simulations: int = 0,
    seed: int = 0,
) -> dict[str, BacktestResult]:
    """Run `tests` (default: `DEFAULT_TESTS`) on each half-open index span `[starts[i], stops[i])`.

    Spans start with the record and stop with it unless told otherwise. A span's result depends
    on its own days alone, to the last bit. A test rejects when its p-value is below `significance`.

    With `simulations`, such as 999, every test that can takes its p-value from that many records
    of a correct model, or from exact enumeration. The draws depend on `seed` and on the span alone.
    """
    if not 0 < significance <= 0.5:
        raise ValueError(f"significance lies in (0, 0.5], such as 0.05; got {significance}")
    simulation = _checked_simulation(simulations, seed, significance)
    if isinstance(tests, str):
        tests = [tests]
    names = DEFAULT_TESTS if tests is None else tests
    chosen = {name: look_up(BACKTESTS, name, "backtest") for name in names}
    spans = Spans.checked(starts, stops, len(record))
    return {
        name: test.simulate(record, spans, significance, simulation)
        if simulations and test.simulate
        else test.evaluate(record, spans, significance)
        for name, test in chosen.items()
    }


def _checked_simulation(simulations: int, seed: int, significance: float) -> Simulation:
    for name, value in ("simulations", simulations), ("seed", seed):
        if not isinstance(value, Integral) or value < 0:
            raise ValueError(f"{name} must be a whole number, 0 or more; got {value!r}")
    if simulations and 1 / (1 + simulations) >= significance:
        raise ValueError(
            f"{simulations} simulations can never reject at {significance}; "
            f"use about {round(50 / significance) - 1}, or 0 for asymptotic p-values"
        )
    return Simulation(int(simulations), int(seed))
