"""The one model catalogue. A law listed here works with every filter, backtest and table."""

from collections.abc import Mapping

from riskmodels import direct, distributions
from riskmodels.conventions import look_up
from riskmodels.distributions import Law
from riskmodels.estimators import ESTIMATORS
from riskmodels.forecasting.base import Model
from riskmodels.forecasting.filtering import FILTERS
from riskmodels.forecasting.headline import FirstHeadline, Headline
from riskmodels.forecasting.historical import HistoricalSimulation, SampleEstimate
from riskmodels.forecasting.location_scale import LocationScale, LogNormal, MomentT
from riskmodels.forecasting.recursive import Recursive

TAILS: Mapping[str, type[Law]] = {
    "normal": distributions.Normal,
    # Log-normal prices are normal log returns.
    "lognormal": distributions.Normal,
    "t": distributions.StudentT,
    "tk": distributions.KurtosisT,
    "skewt": distributions.SkewedT,
    "evt": distributions.ParetoTails,
    "gh": distributions.GAndH,
    "johnson": distributions.Johnson,
    "mixture": distributions.GaussianMixture,
    "kernel": distributions.Kernel,
    "gc": distributions.GramCharlier,
    "cf": distributions.CornishFisher,
    "fhs": distributions.Empirical,
    "whs": distributions.AgeWeighted,
}
_WITH_OWN_OPTIONS = {"lognormal": LogNormal, "tk": MomentT}

MODELS: Mapping[str, Model] = {
    "headline": Headline(),
    "headline-1": FirstHeadline(),
    "hs": HistoricalSimulation(distributions.Empirical),
    "whs": HistoricalSimulation(distributions.AgeWeighted),
    **{
        f"{name}-{tail}": _WITH_OWN_OPTIONS.get(tail, LocationScale)(name, law)
        for name in FILTERS
        for tail, law in TAILS.items()
    },
    "caviar": Recursive(direct.Caviar()),
    "caviar-evt": Recursive(direct.CaviarEvt()),
    "care": Recursive(direct.Care()),
    "gas-1f": Recursive(direct.GasOneFactor()),
    "gas-2f": Recursive(direct.GasTwoFactor()),
    "gas-hybrid": Recursive(direct.GasHybrid()),
    **{f"es-{name.lower()}": SampleEstimate(name) for name in ESTIMATORS},
}


def find_model(name: str) -> Model:
    return look_up(MODELS, name, "model", cutoff=0)  # There are too many to list.
