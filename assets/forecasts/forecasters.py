"""The stages that write risk_forecasts. Whatever is listed here gets backtested and ranked."""

from assets.books.combinations import COMBINED_BOOK_FORECASTS
from assets.books.forecasts import BOOK_FORECASTS
from assets.books.scenario_forecasts import SCENARIO_FORECASTS
from assets.engine.stage import Stage, Unit
from assets.forecasts.combinations import COMBINED_FORECASTS
from assets.forecasts.risk_forecasts import RISK_FORECASTS
from assets.settings import Settings

FORECASTERS: tuple[Stage, ...] = (
    RISK_FORECASTS,
    COMBINED_FORECASTS,
    BOOK_FORECASTS,
    SCENARIO_FORECASTS,
    COMBINED_BOOK_FORECASTS,
)


def forecast_units(settings: Settings) -> list[Unit]:
    """A unit for each symbol and model that has forecasts, depending on them."""
    return [unit for stage in FORECASTERS for unit in stage.following_units(settings)]
