"""The one model catalogue. A law listed here works with every filter, backtest and table."""

from collections.abc import Mapping
from difflib import get_close_matches

from riskmodels.distributions import Empirical, Law, Normal, ParetoTails, SkewedT, StudentT
from riskmodels.forecasting.filtering import FILTERS
from riskmodels.forecasting.models import HistoricalSimulation, LocationScale, Model

TAILS: Mapping[str, type[Law]] = {
    "normal": Normal,
    "t": StudentT,
    "skewt": SkewedT,
    "fhs": Empirical,
    "evt": ParetoTails,
}

MODELS: Mapping[str, Model] = {
    "hs": HistoricalSimulation(),
    **{
        f"{name}-{tail}": LocationScale(name, law)
        for name in FILTERS
        for tail, law in TAILS.items()
    },
    "headline": LocationScale("garch", ParetoTails),
}


def find_model(name: str) -> Model:
    if name not in MODELS:
        [nearest] = get_close_matches(name.lower(), MODELS, n=1, cutoff=0)
        raise ValueError(f"unknown model {name!r}; did you mean {nearest!r}?")
    return MODELS[name]
