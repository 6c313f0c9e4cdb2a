"""The studies by name. Each is the `STUDY` of the module of that name."""

from importlib import import_module

from assets.errors import UserError, did_you_mean
from pipelines.studies.study import Study

NAMES = (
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


def find_study(name: str) -> Study:
    if name not in NAMES:
        raise UserError(f"There is no study {name!r}; {did_you_mean(name, NAMES)}")
    return import_module(f"{__package__}.{name.replace('-', '_')}").STUDY
