"""Combines a book's forecasts as a market's are combined, on the book's own record."""

from assets.books.returns import BOOK_RETURNS
from assets.books.scenario_forecasts import SCENARIO_FORECASTS
from assets.engine.stage import Stage, Unit, UnitRef, unit_name
from assets.forecasts.combinations import COMBINATION_FITS, Pool, combination_jobs, fit_jobs
from assets.settings import Settings
from assets.settings.book_models import combinations_of
from riskmodels.combination import RULES
from riskmodels.combination.catalogue import model_name
from riskmodels.combination.learning import CombinationSpec
from warehouse.tables.forecasts import RISK_FORECASTS


def _members(book: str, method: CombinationSpec) -> list[UnitRef]:
    return [(SCENARIO_FORECASTS.name, unit_name(book, member)) for member in method.members]


def _fit_units(settings: Settings) -> list[Unit[Pool]]:
    tail_probs = tuple(sorted(settings.forecasts.tail_probs))
    return [
        Unit(
            {"pool": book.name, "model": model_name(method.rule)},
            Pool(method, (book.name,), tail_probs, sides=("long",)),
            _members(book.name, method),
        )
        for book in settings.books
        for method in combinations_of(settings, book)
        if RULES[method.rule].learns
    ]


BOOK_COMBINATION_FITS = Stage(
    name="book_combination_fits",
    description="The weights of each combination that a book lists, learnt from its outcomes.",
    tables=COMBINATION_FITS.tables,
    upstream=(BOOK_RETURNS, SCENARIO_FORECASTS),
    units=_fit_units,
    jobs=fit_jobs,
)


def _forecast_units(settings: Settings) -> list[Unit[CombinationSpec]]:
    units = []
    for book in settings.books:
        for method in combinations_of(settings, book):
            model, inputs = model_name(method.rule), _members(book.name, method)
            if RULES[method.rule].learns:
                inputs.append((BOOK_COMBINATION_FITS.name, unit_name(book.name, model)))
            units.append(Unit({"symbol": book.name, "model": model}, method, inputs))
    return units


COMBINED_BOOK_FORECASTS = Stage(
    name="combined_book_forecasts",
    description="Combinations of a book's forecasts, stored in risk_forecasts as combo-<rule>.",
    tables=(RISK_FORECASTS,),
    upstream=(SCENARIO_FORECASTS, BOOK_COMBINATION_FITS),
    units=_forecast_units,
    jobs=combination_jobs,
    by_symbol=True,
)
