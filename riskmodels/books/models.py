"""The models of a book's next day. All take simple returns, which add up across positions."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial

import numpy as np

from riskmodels.books.estimates import Estimate, dcc_estimates, tail_estimates
from riskmodels.books.laws import BookLaw, Scenarios, VarianceCovariance
from riskmodels.books.sample import EstimationWindow, Margins
from riskmodels.books.simulation import CopulaDraws
from riskmodels.conventions import OK, FloatArray
from riskmodels.dcc import NormalDcc, SnpDcc, StudentDcc
from riskmodels.dcc._recursion import matrix_path
from riskmodels.dcc.student import normal_scores
from riskmodels.dependence.gas_pair import StudentGas
from riskmodels.distributions import GramCharlier, Law, Normal
from riskmodels.statuses import join_statuses

DEFAULT_DRAWS = 5000
_DECAY, _SEED_DAYS = 0.94, 250


@dataclass(frozen=True)
class Fitted:
    law_at: Callable[[int, FloatArray], BookLaw]
    """The forecast at the close of a row of the sample, for these weights."""
    status: str = OK
    parameters: Mapping[str, float] = field(default_factory=dict)
    correlations: FloatArray | None = None
    """The forecast at the close of each row, if the model makes one."""
    estimates: Callable[[FloatArray], Iterable[Estimate]] = lambda weights: ()
    """Worked out on request, since their standard errors cost time."""

    def estimated(self, weights: FloatArray) -> list[Estimate]:
        """Each estimate with the remarks on the whole fit before its own."""
        own = self.estimates(weights)
        return [one._replace(status=join_statuses(self.status, one.status)) for one in own]


def _t_copula(sample: EstimationWindow, draws: int, asymmetric: bool = True) -> Fitted:
    fit = StudentDcc.fit(sample.uniforms[sample.fitted], asymmetric)
    return _simulated(sample, draws, fit, sample.uniforms)


def _gas_copula(sample: EstimationWindow, draws: int) -> Fitted:
    fit = StudentGas.fit(sample.uniforms[sample.fitted])
    return _simulated(sample, draws, fit, sample.uniforms)


def _normal_copula(sample: EstimationWindow, draws: int) -> Fitted:
    scores = normal_scores(sample.uniforms)
    fit = NormalDcc.fit(scores[sample.fitted])
    return _simulated(sample, draws, fit, scores)


def _simulated(
    sample: EstimationWindow,
    draws: int,
    fit: NormalDcc | StudentDcc | StudentGas,
    shocks: FloatArray,
) -> Fitted:
    margins, correlations = sample.copula_margins, fit.correlations(shocks)
    nu = fit.parameters.get("nu")
    copula = CopulaDraws(sample.skewed_t, nu, draws, sample.seed(sample.window - 1))

    def law_at(row: int, weights: FloatArray) -> BookLaw:
        return copula.scenarios(weights, margins.mean[row], margins.sigma[row], correlations[row])

    return _with_dcc(law_at, margins, fit, correlations)


def _normal_dcc(sample: EstimationWindow, draws: int) -> Fitted:
    return _gaussian(sample, sample.garch)


def _normal_dcc_egarch(sample: EstimationWindow, draws: int) -> Fitted:
    return _gaussian(sample, sample.egarch)


def _gaussian(sample: EstimationWindow, margins: Margins) -> Fitted:
    fit = NormalDcc.fit(margins.z[sample.fitted])
    return _by_covariance(sample, margins, fit, fit.correlations(margins.z), lambda *_: Normal())


def _snp_dcc(sample: EstimationWindow, draws: int) -> Fitted:
    """The book's tail is fitted to what its weights would have met in the window."""
    margins, fit, window = sample.egarch, sample.snp_dcc, sample.fitted
    correlations = fit.correlations(margins.z)
    covariances = _covariances(margins, correlations)[window]
    surprises = margins.z[window] * margins.sigma[window]

    def residuals(weights: FloatArray) -> FloatArray:
        return surprises @ weights / np.sqrt(covariances @ weights @ weights)

    @lru_cache(maxsize=1)
    def shape(*weights: float) -> GramCharlier:
        return GramCharlier.fit(residuals(np.array(weights)))

    def estimates(weights: FloatArray) -> Iterator[Estimate]:
        yield from fitted.estimates(weights)
        yield from tail_estimates(shape(*weights), residuals(weights))

    fitted = _by_covariance(sample, margins, fit, correlations, lambda _, weights: shape(*weights))
    return replace(fitted, estimates=estimates)


def _snp_dcc_implied(sample: EstimationWindow, draws: int) -> Fitted:
    """The book's tail is the one that the markets' joint density implies."""
    margins, fit = sample.egarch, sample.snp_dcc
    correlations = fit.correlations(margins.z)

    def shape(row: int, weights: FloatArray) -> GramCharlier:
        return fit.implied_law(weights * margins.sigma[row], correlations[row])

    return _by_covariance(sample, margins, fit, correlations, shape)


def _by_covariance(
    sample: EstimationWindow,
    margins: Margins,
    fit: NormalDcc | SnpDcc,
    correlations: FloatArray,
    shape: Callable[[int, FloatArray], Law],
) -> Fitted:
    covariances = _covariances(margins, correlations)

    def law_at(row: int, weights: FloatArray) -> BookLaw:
        return VarianceCovariance(weights, margins.mean[row], covariances[row], shape(row, weights))

    def estimates(weights: FloatArray) -> Iterator[Estimate]:
        return dcc_estimates(fit, margins.z[sample.fitted], list(sample.returns))

    return replace(_with_dcc(law_at, margins, fit, correlations), estimates=estimates)


def _riskmetrics(sample: EstimationWindow, draws: int) -> Fitted:
    returns = np.ascontiguousarray(sample.returns.to_numpy(float))
    early = returns[: min(_SEED_DAYS, sample.window)]
    start = early.T @ early / len(early)
    covariances = matrix_path(returns, start, 0 * start, 1 - _DECAY, _DECAY)[1:]
    return Fitted(
        lambda row, weights: VarianceCovariance(weights, 0 * weights, covariances[row], Normal())
    )


def _filtered_history(sample: EstimationWindow, draws: int) -> Fitted:
    margins = sample.garch

    def law_at(row: int, weights: FloatArray) -> BookLaw:
        shocks = margins.z[row + 1 - sample.window : row]
        return Scenarios(weights * margins.mean[row], weights * margins.sigma[row], shocks)

    return Fitted(law_at, margins.status)


def _covariances(margins: Margins, correlations: FloatArray) -> FloatArray:
    return correlations * margins.sigma[:, :, None] * margins.sigma[:, None, :]


def _with_dcc(
    law_at: Callable[[int, FloatArray], BookLaw],
    margins: Margins,
    fit: NormalDcc | StudentDcc | StudentGas | SnpDcc,
    correlations: FloatArray,
) -> Fitted:
    scores = {name: getattr(fit, name) for name in ("log_likelihood", "constant_log_likelihood")}
    status = join_statuses(margins.status, fit.status)
    return Fitted(law_at, status, fit.parameters | scores, correlations)


MODELS: Mapping[str, Callable[[EstimationWindow, int], Fitted]] = {
    "t-copula-dcc": _t_copula,
    "normal-copula-dcc": _normal_copula,
    "snp-dcc": _snp_dcc,
    "normal-dcc": _normal_dcc,
    "riskmetrics": _riskmetrics,
    "fhs": _filtered_history,
    "t-copula-symmetric-dcc": partial(_t_copula, asymmetric=False),
    "t-copula-gas": _gas_copula,
    "snp-dcc-implied": _snp_dcc_implied,
    "normal-dcc-egarch": _normal_dcc_egarch,
}

WITH_ESTIMATES = ("normal-dcc", "normal-dcc-egarch", "snp-dcc", "snp-dcc-implied")

DEFAULT_MODELS = (
    "t-copula-dcc",
    "normal-copula-dcc",
    "snp-dcc",
    "normal-dcc",
    "riskmetrics",
    "fhs",
)
