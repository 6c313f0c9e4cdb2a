"""The studies by name. Each is the `STUDY` of the module of that name."""

from importlib import import_module
from importlib.util import find_spec

from assets.errors import UserError, did_you_mean
from pipelines.studies.study import Study

_ALL = (
    "estimators",
    "conditional-es",
    "momentum",
    "classic-var",
    "snp-dcc",
    "combinations",
    "protection",
    "copulas",
    "portfolios",
    "news",
    "exchange-rates",
)
NAMES = tuple(name for name in _ALL if find_spec(f"{__package__}.{name.replace('-', '_')}"))


def find_study(name: str) -> Study:
    if name not in NAMES:
        raise UserError(f"There is no study {name!r}; {did_you_mean(name, NAMES)}")
    return import_module(f"{__package__}.{name.replace('-', '_')}").STUDY
